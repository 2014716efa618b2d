package design_test

import (
	"cmp"
	"context"
	"flag"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"
	"time"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/internal/testkit/highstest"
	"github.com/reoptd/reoptd/reopt/anytime"
	"github.com/reoptd/reoptd/reopt/design"
	"github.com/reoptd/reoptd/reopt/highs"
)

var streams = flag.Int("streams", 12, "how many random streams each two-level test runs")

// A stream makes random events on a few nodes. Many are rejected, as they should be.
type stream struct {
	*desk
	rng          *rand.Rand
	nodes, links int
}

func newStream(t *testing.T, engine *highs.Engine, seed, nodes, links int) *stream {
	s := &stream{newDesk(t, engine, ""), rand.New(rand.NewPCG(uint64(seed), uint64(nodes))), nodes, links}
	for v := 1; v < nodes; v++ {
		s.must(s.link(strconv.Itoa(s.rng.IntN(v)), strconv.Itoa(v), ""))
	}
	for len(s.oracle.openLinks()) < links-1 {
		_ = s.apply(s.link(s.node(), s.node(), ""))
	}
	create := &events.DesignCreate{Design: "d", Root: "0", Scenarios: map[string][]string{}}
	if seed%2 == 0 {
		create.Customers = s.some(nodes / 2)
	}
	for k := range seed % 4 {
		create.Scenarios[strconv.Itoa(k)] = s.some(3)
	}
	s.must(create)
	return s
}

func (s *stream) must(op events.Op) {
	if err := s.apply(op); err != nil {
		s.Fatal(err)
	}
}

func (s *stream) node() string     { return strconv.Itoa(s.rng.IntN(s.nodes)) }
func (s *stream) scenario() string { return strconv.Itoa(s.rng.IntN(4)) }

func (s *stream) some(n int) (nodes []string) {
	for range n {
		nodes = append(nodes, s.node())
	}
	return nodes
}

// cost ends in .5 for a keyed arc, so that parallel arcs never tie.
func (s *stream) cost(key string) float64 { return float64(s.rng.IntN(12)) + float64(len(key))/2 }

func decimal(f float64) events.Decimal { return events.Decimal(fmt.Sprint(f)) }

func (s *stream) link(from, to, key string) *events.ArcAdd {
	b, upgrade := s.cost(key), s.cost("")
	op := &events.ArcAdd{From: from, To: to, Key: key, Both: true, Cost: decimal(b)}
	switch s.rng.IntN(4) {
	case 0:
		op.PrimaryCost, op.RecoveryCost.All = decimal(b+upgrade), decimal(upgrade+s.cost(""))
	case 1:
		op.PrimaryCost = decimal(b + upgrade)
		op.RecoveryCost.ByScenario = map[string]events.Decimal{s.scenario(): decimal(upgrade + s.cost(""))}
	}
	return op
}

// step sends events until one is accepted.
func (s *stream) step(commits bool) {
	for {
		pairs := slices.SortedFunc(maps.Keys(s.oracle.arcs), func(a, b pair) int { return cmp.Compare(a[0]+" "+a[1], b[0]+" "+b[1]) })
		p := pair{"0", "1"}
		if len(pairs) > 0 {
			p = pairs[s.rng.IntN(len(pairs))]
		}
		choices := []events.Op{
			&events.ArcCost{From: p[0], To: p[1], Both: true, Cost: decimal(s.cost(""))},
			&events.ArcCost{From: p[0], To: p[1], Both: true, Cost: decimal(s.cost(""))},
			&events.ArcCost{From: p[0], To: p[1], Both: true, Cost: events.Inf},
			&events.ArcRemove{From: p[0], To: p[1], Both: true},
			&events.CustomerAdd{Design: "d", Node: s.node()},
			&events.CustomerAdd{Design: "d", Node: s.node(), Primary: true},
			&events.CustomerAdd{Design: "d", Node: s.node(), Primary: true, Scenarios: []string{s.scenario()}},
			&events.CustomerRemove{Design: "d", Node: s.node(), Primary: s.rng.IntN(2) == 0},
			&events.CustomerRemove{Design: "d", Node: s.node(), Primary: s.rng.IntN(2) == 0},
			&events.ScenarioSet{Design: "d", Scenario: s.scenario(), Primary: s.some(s.rng.IntN(4))},
			&events.ScenarioRemove{Design: "d", Scenario: s.scenario()},
		}
		if len(s.oracle.openLinks()) < s.links {
			choices = append(choices, s.link(s.node(), s.node(), ""), s.link(s.node(), s.node(), ""), s.link(s.node(), s.node(), ""), s.link(p[0], p[1], "k"))
		} else if s.rng.IntN(3) == 0 {
			choices = append(choices, &events.NodeRemove{Node: s.node()})
		}
		if commits {
			choices = append(choices, &events.DesignCommit{Design: "d"})
		}
		if s.apply(choices[s.rng.IntN(len(choices))]) == nil {
			return
		}
	}
}

func TestTwoLevelStreamsMatchEnumeration(t *testing.T) {
	for seed := range *streams {
		t.Run(strconv.Itoa(seed), func(t *testing.T) {
			var engine *highs.Engine
			if seed%5 > 0 {
				engine = highstest.Engine(t)
			}
			s := newStream(t, engine, seed, 6, 8)
			for range 20 {
				optimum, first, last := s.oracle.optimum(nil), s.begin(), s.solve()
				if number(first.Bound) > optimum || number(last.Bound) > optimum || engine != nil && last.Bound != last.Cost {
					t.Fatalf("the optimum is %v, the first bound %s, and the design %s", optimum, first.Bound, s.result.Document)
				}
				if free := last.Redesign; (free != nil) != (s.oracle.built != nil) || free != nil && engine != nil && number(free.Bound) != s.oracle.freeOptimum() {
					t.Fatalf("a redesign costs %v: %s", s.oracle.freeOptimum(), s.result.Document)
				}
				if s.rng.IntN(5) == 0 {
					s.restart()
				}
				s.step(seed%3 == 0)
			}
		})
	}
}

func TestTwoLevelWarmEqualsCold(t *testing.T) {
	engine := highstest.Engine(t)
	for seed := range *streams / 3 {
		s := newStream(t, engine, seed, 16, 34)
		for step := range 10 {
			// Some searches are cut short, as the next event would.
			s.begin()
			ctx, cancel := context.WithTimeout(t.Context(), time.Duration(s.rng.IntN(8))*time.Millisecond)
			_, err := s.solver.Improve(ctx, s.publish)
			cancel()
			if err != nil {
				t.Fatal(err)
			}
			if step%4 == 3 {
				s.restart()
			}
			s.step(false)
			warm, kept := s.solve(), s.solver
			s.solver = design.NewSolver(engine)
			cold := s.solve()
			s.solver.Close()
			s.solver = kept
			if warm.Cost != cold.Cost || warm.Bound != cold.Cost || cold.Bound != cold.Cost {
				t.Fatalf("seed %d, step %d: warm is %+v, and cold %+v", seed, step, warm.Estimate, cold.Estimate)
			}
			s.step(false)
		}
	}
}

func TestGainOfRecoveryMatchesEnumeration(t *testing.T) {
	type upgrades = map[string]map[pair]float64
	nothingLate := func(_ map[pair]bool, late upgrades) bool {
		return !slices.ContainsFunc(slices.Collect(maps.Values(late)), func(links map[pair]float64) bool { return len(links) > 0 })
	}
	nothingEarly := func(primary map[pair]bool, _ upgrades) bool {
		return !slices.Contains(slices.Collect(maps.Values(primary)), true)
	}
	for seed := range *streams {
		s := newStream(t, highstest.Engine(t), seed, 6, 9)
		if seed%8 == 0 {
			s.must(&events.CustomerAdd{Design: "d", Node: "5", Primary: true})
		}
		gain, err := design.GainOfRecovery(t.Context(), s.engine, s.problem())
		if err != nil {
			t.Fatal(err)
		}
		optimum := s.oracle.optimum(nil)
		for i, got := range []design.Alternative{{Estimate: gain.Recoverable}, gain.AbsoluteRobust, gain.WaitAndSee} {
			want := s.oracle.optimum([]func(map[pair]bool, upgrades) bool{nil, nothingLate, nothingEarly}[i])
			if got.Status != anytime.Optimal || number(got.Cost) != want || math.Abs(got.Gain*want-(want-optimum)) > 1e-9 {
				t.Errorf("seed %d, plan %d: got %+v, want the cost %v beside %v", seed, i, got, want, optimum)
			}
		}
	}
}
