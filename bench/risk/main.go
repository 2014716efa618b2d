// Command risk times outages beside solving each case afresh with our own Dijkstra.
package main

import (
	"context"
	"encoding/json"
	"fmt"
	"log"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/formats"
	"github.com/reoptd/reoptd/internal/kinds/risk"
	"github.com/reoptd/reoptd/internal/testkit/dataset"
	"github.com/reoptd/reoptd/internal/view"
	"github.com/reoptd/reoptd/reopt/anytime"
	"github.com/reoptd/reoptd/reopt/graph"
	"github.com/reoptd/reoptd/reopt/tree"
)

const timeLimit = 20 * time.Second

var random = rand.New(rand.NewPCG(1, 16))

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

func main() {
	log.SetFlags(0)
	for _, nodes := range []int{500, 1000} {
		for _, failures := range []int{1, 5} {
			var times []float64
			var fresh float64
			for i := range 30 {
				g := planar(nodes)
				from, to := g.Nearest(0, 0, 1)[0].Node, g.Nearest(1, 1, 1)[0].Node
				var zones []string
				for z := range 100 {
					zones = append(zones, zone(z, 0.1+0.8*random.Float64(), 0.1+0.8*random.Float64(), 0.01*float64(1+i%15)))
				}
				times, fresh = append(times, newRisk(g, from, to, zones, failures).solve()), fresh+dijkstra(g, from)/30
			}
			fmt.Printf("%d nodes, 100 zones, %d down: %s; a fresh solve for each zone %.1f ms\n", nodes, failures, summary(times), 1e5*fresh)
		}
	}
	dir, err := dataset.Dir()
	check(err)
	roads(read(filepath.Join(dir, "tntp", "Sydney_net.tntp"), filepath.Join(dir, "tntp", "Sydney_node.tntp")), "Sydney", 1000, 10)
	roads(read(filepath.Join(dir, "roads", "FLA.gr.gz")), "FLA", 0, 3)
}

func zone(name int, x, y, radius float64) string {
	return fmt.Sprintf(`"%d":{"x":%v,"y":%v,"radius":%v}`, name, x, y, radius)
}

func summary(seconds []float64) string {
	slices.Sort(seconds)
	return fmt.Sprintf("median %.2f ms, slowest %.1f ms", 1e3*seconds[len(seconds)/2], 1e3*seconds[len(seconds)-1])
}

func read(paths ...string) *graph.Graph {
	g := graph.New(events.DefaultDecimals)
	check(formats.Read(paths, formats.Options{Geographic: len(paths) > 1}, func(item formats.Item) error {
		defer g.Commit()
		return g.Apply(item.Event.Op)
	}))
	if len(paths) > 1 {
		check(g.SetGeographic())
	}
	return g.Renumbered()
}

func dijkstra(g *graph.Graph, from graph.Node) float64 {
	t, w := tree.New(false), new(tree.Workspace)
	t.Solve(g, from, w)
	start := time.Now()
	t.Solve(g, from, w)
	return time.Since(start).Seconds()
}

// roads tries trips between random junctions, with zones of 500 m around other nodes.
// An end on a dead-end road would make every answer a trivial cut.
func roads(g *graph.Graph, name string, zones, trips int) {
	arcs := slices.Collect(g.Arcs())
	times := map[string][]float64{}
	var fresh float64
	for len(times["1 down"]) < trips {
		from, to := arcs[random.IntN(len(arcs))].From, arcs[random.IntN(len(arcs))].From
		var list []string
		for z := range zones {
			x, y, _ := g.Position(arcs[random.IntN(len(arcs))].From)
			list = append(list, zone(z, x, y, 500))
		}
		one := newRisk(g, from, to, list, 1)
		took := one.solve()
		if one.isCut() {
			continue
		}
		times["1 down"], times["3 down"] = append(times["1 down"], took), append(times["3 down"], newRisk(g, from, to, list, 3).solve())
		fresh += dijkstra(g, from) / float64(trips)
		for range 30 {
			arc := arcs[random.IntN(len(arcs))]
			check(g.SetCost(arc.From, arc.To, arc.Key, int64(float64(arc.Cost)*(0.5+1.5*random.Float64()))))
			g.Commit()
			times["a cost change"] = append(times["a cost change"], one.solve())
		}
	}
	fmt.Printf("%s, %d zones; one fresh solve %.1f ms\n", name, zones, 1e3*fresh)
	for _, what := range []string{"1 down", "3 down", "a cost change"} {
		fmt.Printf("  %s: %s\n", what, summary(times[what]))
	}
}

type subject struct {
	g      *graph.Graph
	spec   anytime.Spec
	solver anytime.Solver
	last   anytime.Result
}

func newRisk(g *graph.Graph, from, to graph.Node, zones []string, failures int) *subject {
	fields := fmt.Sprintf(`"from":%q,"to":%q,"failures":%d`, g.ID(from), g.ID(to), failures)
	if zones != nil {
		fields += `,"zones":{` + strings.Join(zones, ",") + "}"
	}
	spec, err := risk.Kind.Create(&view.Env{Graph: g}, &events.ViewOp{Params: events.Params("{" + fields + "}")})
	check(err)
	return &subject{g: g, spec: spec.(*view.Searched).Spec, solver: risk.Kind.Search.NewSolver(nil)}
}

// solve times a proof, from a copy of the graph to the JSON.
func (s *subject) solve() float64 {
	problem, start := s.spec.Problem(s.g), time.Now()
	var err error
	s.last, err = view.Search(context.Background(), s.solver, problem, timeLimit)
	check(err)
	if s.last.Status == anytime.Feasible {
		log.Printf("one is not proven in %v", timeLimit)
	}
	return time.Since(start).Seconds()
}

func (s *subject) isCut() bool {
	var answer struct{ Path []string }
	check(json.Unmarshal(s.last.Document, &answer))
	return len(answer.Path) == 0
}
