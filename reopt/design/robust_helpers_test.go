package design_test

import (
	"cmp"
	"encoding/json"
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/reopt/anytime"
	"github.com/reoptd/reoptd/reopt/design"
	"github.com/reoptd/reoptd/reopt/graph"
	"github.com/reoptd/reoptd/reopt/highs"
)

var robustSeeds = flag.Int("robust.seeds", 1, "multiplies the seeds of the locational and prize tests")

// A referee knows one model from its definition, and nothing of its solver.
type referee interface {
	// create and mutate make random operations, and follow sees those accepted.
	create(s *robustStream) []events.Op
	mutate(s *robustStream) events.Op
	follow(op events.Op)
	// verify checks a design's tree and figures, but not that it is good.
	verify(g *graph.Graph, d *design.Document) error
	// optimum is found by enumeration, in units.
	optimum(g *graph.Graph, d *design.Document) int64
}

// A robustStream sends random events to a network with one design.
type robustStream struct {
	*desk
	*rand.Rand
	referee referee
	nodes   int
	// branched counts the designs that the branch-and-cut published.
	branched int
}

func robustDesk(t *testing.T, engine *highs.Engine, script string) *desk {
	d := newDesk(t, engine, "")
	d.unchecked = true
	d.send(script)
	return d
}

func newRobustStream(t *testing.T, engine *highs.Engine, r referee, seed, nodes, links int) *robustStream {
	s := &robustStream{desk: robustDesk(t, engine, ""), Rand: rand.New(rand.NewPCG(uint64(seed), 8)), referee: r, nodes: nodes}
	for v := range nodes {
		s.insist(&events.NodeAdd{Node: strconv.Itoa(v)})
	}
	for range links {
		_ = s.offer(s.anyLink()) // A repeat may be rejected.
	}
	s.insist(r.create(s)...)
	return s
}

func (s *robustStream) insist(ops ...events.Op) {
	s.Helper()
	for _, op := range ops {
		if err := s.offer(op); err != nil {
			s.Fatal(err)
		}
	}
}

func (s *robustStream) anyNode() string { return strconv.Itoa(s.IntN(s.nodes)) }

func (s *robustStream) amount(below int) events.Decimal {
	return events.Decimal(fmt.Sprint(float64(s.IntN(4*below)) / 4))
}

func (s *robustStream) anyLink() events.Op {
	op := &events.ArcAdd{From: s.anyNode(), To: s.anyNode(), Cost: s.amount(10), Both: s.IntN(2) == 0}
	if s.IntN(4) > 0 {
		op.Deviation = s.amount(8)
	}
	return op
}

func (s *robustStream) offer(op events.Op) error {
	err := s.apply(op)
	if err == nil {
		s.referee.follow(op)
	}
	return err
}

// step sends events until one is accepted.
func (s *robustStream) step() {
	for {
		g, op := s.network.Graph(), s.referee.mutate(s)
		if arcs := slices.Collect(g.Arcs()); len(arcs) > 0 {
			arc := arcs[s.IntN(len(arcs))]
			from, to := g.ID(arc.From), g.ID(arc.To)
			switch s.IntN(24) {
			case 0, 1, 2:
				op = s.anyLink()
			case 3, 4, 5:
				op = &events.ArcCost{From: from, To: to, Cost: s.amount(10)}
			case 6:
				op = &events.ArcCost{From: from, To: to, Cost: events.Inf}
			case 7:
				op = &events.ArcRemove{From: from, To: to}
			case 8:
				op = &events.NodeRemove{Node: s.anyNode()}
			case 9, 10:
				op = &events.CustomerRemove{Design: "d", Node: s.anyNode()}
			}
		}
		if s.offer(op) == nil {
			return
		}
	}
}

// solveAll returns every version of the design, each verified.
func (s *robustStream) solveAll() (versions []*design.Document) {
	s.Helper()
	versions = append(versions, s.begin())
	done, err := s.solver.Improve(s.Context(), func(r anytime.Result) {
		s.publish(r)
		if r.Algorithm == "branch-and-cut" {
			s.branched++
		}
		versions = append(versions, s.last)
	})
	if !done || err != nil {
		s.Fatalf("Improve returned %v and %v", done, err)
	}
	for _, d := range versions {
		s.verify(d)
	}
	return versions
}

func (s *robustStream) verify(d *design.Document) {
	s.Helper()
	err := s.referee.verify(s.network.Graph(), d)
	if proven := d.Bound == d.Cost && len(d.Unreachable) == 0; proven != (d.Status == anytime.Optimal) {
		err = cmp.Or(err, fmt.Errorf("the status is %s", d.Status))
	}
	if err != nil {
		text, _ := json.Marshal(d)
		s.Fatalf("at offset %d: %v\n%s", s.offset, err, text)
	}
}

// matchEnumeration checks that the optimum lies between each version's bound and cost.
func (s *robustStream) matchEnumeration(proof bool) {
	s.Helper()
	versions := s.solveAll()
	optimum := s.referee.optimum(s.network.Graph(), s.last)
	for _, d := range versions {
		if micros(d.Bound) > optimum || micros(d.Cost) < optimum {
			s.Fatalf("at offset %d: the optimum %d is outside [%s, %s]", s.offset, optimum, d.Bound, d.Cost)
		}
	}
	if proof && s.last.Bound != s.last.Cost {
		s.Fatalf("at offset %d: no proof: %s", s.offset, s.result.Document)
	}
}

// matchCold checks the solver against a new one.
func (s *robustStream) matchCold() {
	s.Helper()
	s.solveAll()
	warm, cold := s.last, *s.desk
	cold.solver = design.NewSolver(s.engine)
	defer cold.solver.Close()
	if got := cold.solve(); got.Estimate != warm.Estimate || got.Bound != got.Cost {
		s.Fatalf("at offset %d: warm gives %v, and cold %v", s.offset, warm.Estimate, got.Estimate)
	}
}

// run checks after each of some steps. It skips problems and restarts at times.
func (s *robustStream) run(steps int, check func()) {
	for range steps {
		check()
		if s.IntN(5) == 0 {
			s.restart()
		}
		for s.step(); s.IntN(5) == 0; s.step() {
			if s.IntN(2) == 0 {
				s.verify(s.begin())
			}
		}
	}
}

func micros[T ~string](amount T) int64 {
	units, _ := events.Decimal(cmp.Or(amount, "0")).Scale(6)
	return units
}

// An outlay is what an edge costs or a customer is worth.
type outlay struct{ cost, deviation int64 }

// outlaysOf takes the cheapest open arc between two nodes.
func outlaysOf(g *graph.Graph) map[pair]outlay {
	outlays := map[pair]outlay{}
	for arc := range g.Arcs() {
		ends, w := pairOf(g.ID(arc.From), g.ID(arc.To)), outlay{cost: arc.Cost}
		if arc.Attrs != nil {
			w.deviation = max(arc.Attrs.Deviation, 0)
		}
		old, ok := outlays[ends]
		if arc.Cost != graph.Inf && arc.From != arc.To && (!ok || cmp.Or(cmp.Compare(w.cost, old.cost), cmp.Compare(w.deviation, old.deviation)) < 0) {
			outlays[ends] = w
		}
	}
	return outlays
}

// treeNodes checks that a design's edges exist and lead away from one node, which
// is the root if there is one.
func treeNodes(d *design.Document, outlays map[pair]outlay, root string) (nodes []string, err error) {
	for _, e := range d.Edges {
		if nodes == nil {
			nodes = []string{cmp.Or(root, e.From)}
		}
		if _, ok := outlays[pairOf(e.From, e.To)]; !ok || !slices.Contains(nodes, e.From) || slices.Contains(nodes, e.To) {
			return nil, fmt.Errorf("the edge %v does not extend the tree", e)
		}
		nodes = append(nodes, e.To)
	}
	return nodes, nil
}

// rejects takes lines of an event's fields, " => " and part of the reason.
func rejects(d *desk, table string) {
	d.Helper()
	for line := range strings.Lines(strings.TrimSpace(table)) {
		fields, reason, _ := strings.Cut(strings.TrimSpace(line), " => ")
		if err := d.try(fields); err == nil || !strings.Contains(err.Error(), reason) {
			d.Errorf("%s: want %q, got %v", fields, reason, err)
		}
	}
}
