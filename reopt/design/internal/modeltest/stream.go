package modeltest

import (
	"context"
	"encoding/json"
	"flag"
	"fmt"
	"iter"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"

	"github.com/reoptd/reoptd/reopt/anytime"
	"github.com/reoptd/reoptd/reopt/design"
	"github.com/reoptd/reoptd/reopt/graph"
	"github.com/reoptd/reoptd/reopt/highs"
)

var moreSeeds = flag.Int("seeds", 1, "multiplies the number of random streams")

// A Referee knows one model from its definition, and nothing of its solver.
type Referee interface {
	// Create and Change make random events about the design. They may be invalid.
	Create(s *Stream) string
	Change(s *Stream) string
	// Follow sees every event that was accepted, as JSON.
	Follow(kind, node string, event []byte) error
	// Price checks that a version is a solution, and returns what it costs.
	Price(g *graph.Graph, d Design) (float64, error)
	// Optimum is found by enumeration. The search began at before and ended at final.
	Optimum(g *graph.Graph, before, final Design) (float64, error)
}

// A Recipe describes random streams.
type Recipe struct {
	Engine  *highs.Engine
	Referee func(seed int) Referee
	// Each of Seeds networks starts with Nodes and about Roads, and takes Steps.
	Seeds, Nodes, Roads, Steps int
	// OneWay is the share of roads that are one arc.
	OneWay float64
}

// A Stream sends random events to a network with one design.
type Stream struct {
	*Desk
	*rand.Rand
	recipe  Recipe
	referee Referee
}

// Run calls check after each step of each stream. Now and then it restarts, or abandons
// a search at its first news.
func (r Recipe) Run(t *testing.T, check func(*Stream)) {
	for seed := range r.Seeds * *moreSeeds {
		t.Run(strconv.Itoa(seed), func(t *testing.T) {
			s := &Stream{NewDesk(t, r.Engine, ""), rand.New(rand.NewPCG(uint64(seed), 18)), r, r.Referee(seed)}
			for v := range r.Nodes {
				_ = s.offer(Event("node.add", Fields{"node": strconv.Itoa(v)}))
			}
			for range r.Roads {
				_ = s.offer(s.Road()) // the pair may have one
			}
			s.insist(func() string { return s.referee.Create(s) })
			for range r.Steps {
				check(s)
				if s.IntN(5) == 0 {
					s.Restart()
				}
				for s.insist(s.change); s.IntN(4) == 0; s.insist(s.change) {
					s.interrupt()
				}
			}
		})
	}
}

// Node is a random id. The node may have been removed.
func (s *Stream) Node() string { return strconv.Itoa(s.IntN(s.recipe.Nodes)) }

// Some picks each of the network's nodes with a given chance. It is never nil.
func (s *Stream) Some(chance float64) []string {
	return slices.DeleteFunc(IDs(s.Graph()), func(string) bool { return s.Float64() >= chance })
}

// IDs lists a graph's nodes.
func IDs(g *graph.Graph) []string {
	ids := []string{}
	for v := range g.Nodes() {
		ids = append(ids, g.ID(v))
	}
	return ids
}

// Amount is a random number of halves, so that ties are common.
func (s *Stream) Amount(below int) float64 { return float64(s.IntN(2*below)) / 2 }

// Amounts gives some nodes an Amount each.
func (s *Stream) Amounts(nodes []string, below int) map[string]float64 {
	amounts := map[string]float64{}
	for _, id := range nodes {
		amounts[id] = s.Amount(below)
	}
	return amounts
}

// Road adds a random arc, or a pair of them.
func (s *Stream) Road() string {
	return Event("arc.add", Fields{"from": s.Node(), "to": s.Node(), "cost": s.Amount(s.recipe.Nodes), "both": s.Float64() >= s.recipe.OneWay})
}

func (s *Stream) change() string {
	g := s.Graph()
	arcs := slices.Collect(g.Arcs())
	if len(arcs) == 0 {
		return s.Road()
	}
	arc := arcs[s.IntN(len(arcs))]
	from, to := g.ID(arc.From), g.ID(arc.To)
	switch s.IntN(18) {
	case 0, 1, 2:
		return s.Road()
	case 3, 4, 5, 6:
		return Event("arc.cost", Fields{"from": from, "to": to, "cost": s.Amount(s.recipe.Nodes)})
	case 7, 8:
		return Event("arc.cost", Fields{"from": from, "to": to, "cost": "inf", "both": s.IntN(2) == 0})
	case 9:
		return Event("arc.remove", Fields{"from": from, "to": to})
	case 10:
		return Event("node.remove", Fields{"node": s.Node()})
	case 11:
		return Event("node.update", Fields{"node": s.Node(), "through": s.IntN(3) == 0})
	}
	return s.referee.Change(s)
}

func (s *Stream) offer(fields string) error {
	if err := s.try(fields); err != nil {
		return err
	}
	var head struct{ Type, Node string }
	event := []byte("{" + fields + "}")
	s.must(json.Unmarshal(event, &head))
	s.must(s.referee.Follow(head.Type, head.Node, event))
	return nil
}

// insist sends events until one is accepted.
func (s *Stream) insist(event func() string) {
	err := s.offer(event())
	for tries := 0; err != nil && tries < 100; tries++ {
		err = s.offer(event())
	}
	s.must(err)
}

func (s *Stream) interrupt() {
	s.verify(s.Begin())
	ctx, cancel := context.WithCancel(s.Context())
	defer cancel()
	_, err := s.solver.Improve(ctx, func(r anytime.Result) {
		s.publish(r)
		cancel()
	})
	s.must(err)
	s.verify(s.Last)
}

func (s *Stream) verify(d Design) {
	s.Helper()
	cost, err := s.referee.Price(s.Graph(), d)
	optimal := d.Bound == d.Cost && len(d.Unreachable) == 0 && !math.IsInf(d.Cost, 1)
	if err != nil || cost != d.Cost || optimal != (d.Status == anytime.Optimal) {
		s.must(fmt.Errorf("the referee finds the cost %v and the error %w in %s", cost, err, d.Document))
	}
}

// MatchEnumeration solves, and checks that the optimum lies between each version's bound
// and cost.
func (s *Stream) MatchEnumeration() {
	s.Helper()
	before, versions := s.Last, s.Solve()
	optimum, err := s.referee.Optimum(s.Graph(), before, s.Last)
	s.must(err)
	for _, d := range versions {
		s.verify(d)
		if d.Bound > optimum || d.Cost < optimum {
			s.must(fmt.Errorf("the optimum %v is outside [%v, %v]", optimum, d.Bound, d.Cost))
		}
	}
}

// Prove is MatchEnumeration, and also demands a proof.
func (s *Stream) Prove() {
	s.Helper()
	s.MatchEnumeration()
	if s.Last.Bound != s.Last.Cost {
		s.must(fmt.Errorf("no proof: the bound is %v", s.Last.Bound))
	}
}

// MatchCold solves, and checks that a new solver proves the same cost.
func (s *Stream) MatchCold() {
	s.Helper()
	for _, d := range s.Solve() {
		s.verify(d)
	}
	warm, cold := s.Last, *s.Desk
	cold.solver = design.NewSolver(s.engine)
	defer cold.solver.Close()
	cold.Solve()
	// If the sites cannot reach all customers at once, the two may leave out different ones.
	alike := slices.Equal(cold.Last.Unreachable, warm.Unreachable)
	if cold.Last.Status != warm.Status || warm.Bound != warm.Cost || alike && (cold.Last.Cost != warm.Cost || cold.Last.Bound != warm.Cost) {
		s.must(fmt.Errorf("a cold solve gives %.2000s", cold.Last.Document))
	}
}

// Check runs small streams against enumeration, with and without HiGHS, and larger ones
// against cold solves. Small and large need only their sizes.
func Check(t *testing.T, engine *highs.Engine, referee func(seed int) Referee, small, large Recipe) {
	small.Referee, large.Referee, large.Engine = referee, referee, engine
	t.Run("without HiGHS", func(t *testing.T) { small.Run(t, (*Stream).MatchEnumeration) })
	small.Engine = engine
	t.Run("with HiGHS", func(t *testing.T) { small.Run(t, (*Stream).Prove) })
	t.Run("warm equals cold", func(t *testing.T) { large.Run(t, (*Stream).MatchCold) })
}

// Subsets yields every subset of some items.
func Subsets[T any](items []T) iter.Seq[[]T] {
	return func(yield func([]T) bool) {
		for mask := range 1 << len(items) {
			var subset []T
			for k, item := range items {
				if mask>>k&1 == 1 {
					subset = append(subset, item)
				}
			}
			if !yield(subset) {
				return
			}
		}
	}
}

// Without returns ids less one of them. It is nil only if ids is.
func Without(ids []string, id string) []string {
	return slices.DeleteFunc(slices.Clone(ids), func(each string) bool { return each == id })
}
