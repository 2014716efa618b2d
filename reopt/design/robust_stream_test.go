package design_test

import (
	"context"
	"fmt"
	"testing"
	"time"

	"github.com/reoptd/reoptd/internal/testkit/highstest"
	"github.com/reoptd/reoptd/reopt/anytime"
	"github.com/reoptd/reoptd/reopt/design"
	"github.com/reoptd/reoptd/reopt/highs"
)

// A recipe makes a stream's referee for each seed, by turns of each kind that a model
// has, and gives the size of its random network.
type recipe struct {
	referee      func(seed int) referee
	nodes, links int
}

func anyLocational(seed int) referee {
	return &locationalReferee{customers: []int{0, 2, 5}[seed%3], rooted: seed%2 == 0}
}

func anyPrize(seed int) referee {
	return &prizeReferee{limit: []string{"", "budget", "quota"}[seed%3], rooted: seed%2 == 0}
}

var (
	// Tiny networks can be enumerated, and hard ones often need the branch-and-cut.
	tiny = map[string]recipe{"locational": {anyLocational, 8, 18}, "prize": {anyPrize, 8, 18}}
	hard = map[string]recipe{"locational": {newGridReferee, 36, 0}, "prize": {anyPrize, 20, 40}}
)

// eachStream fails if there is an engine and no stream came to need it.
func eachStream(t *testing.T, engine *highs.Engine, recipes map[string]recipe, seeds int, test func(s *robustStream)) {
	for name, r := range recipes {
		t.Run(name, func(t *testing.T) {
			branched := 0
			for seed := range seeds * *robustSeeds {
				t.Run(fmt.Sprint(seed), func(t *testing.T) {
					s := newRobustStream(t, engine, r.referee(seed), seed, r.nodes, r.links)
					test(s)
					branched += s.branched
				})
			}
			t.Log(branched, "designs came from branch-and-cut")
			if engine != nil && branched == 0 {
				t.Error("no stream reached the branch-and-cut")
			}
		})
	}
}

func TestRobustStreamsMatchEnumeration(t *testing.T) {
	eachStream(t, highstest.Engine(t), tiny, 18, func(s *robustStream) { s.run(12, func() { s.matchEnumeration(true) }) })
}

func TestRobustStreamsWithoutHiGHS(t *testing.T) {
	eachStream(t, nil, tiny, 6, func(s *robustStream) { s.run(12, func() { s.matchEnumeration(false) }) })
}

func TestRobustWarmEqualsCold(t *testing.T) {
	eachStream(t, highstest.Engine(t), hard, 6, func(s *robustStream) { s.run(4, s.matchCold) })
}

func TestLocationalMatchesDynamicProgram(t *testing.T) {
	eachStream(t, highstest.Engine(t), map[string]recipe{"grid": {newGridReferee, 49, 0}}, 3, func(s *robustStream) {
		s.run(3, func() { s.matchEnumeration(true) })
	})
}

func TestRobustResumesAfterEveryCancellation(t *testing.T) {
	eachStream(t, highstest.Engine(t), hard, 5, func(s *robustStream) {
		s.solveAll()
		want := s.last.Estimate
		s.solver.Close()
		s.solver = design.NewSolver(s.engine)
		s.begin()
		for slice, done := 20*time.Microsecond, false; !done; slice += slice / 16 {
			ctx, cancel := context.WithTimeout(s.Context(), slice)
			var err error
			done, err = s.solver.Improve(ctx, func(r anytime.Result) {
				s.publish(r)
				s.verify(s.last)
			})
			cancel()
			if err != nil {
				s.Fatal(err)
			}
			s.solver.Save()
		}
		s.expect(s.last, want.Status, want.Cost)
		s.restart()
		if s.begin().Estimate != want {
			s.Fatalf("a restart lost the proof: %s", s.result.Document)
		}
	})
}

func TestRobustDamagedWarmStateCostsOnlyTime(t *testing.T) {
	eachStream(t, highstest.Engine(t), hard, 5, func(s *robustStream) {
		s.solveAll()
		want, saved := s.last.Estimate, s.solver.Save()
		for i, b := range saved {
			if i > 40 && '1' <= b && b <= '8' && s.IntN(40) == 0 {
				saved[i]++
			}
		}
		s.solver.Close()
		s.solver = design.NewSolver(s.engine)
		if err := s.solver.Restore(s.result.Memo[:len(s.result.Memo)-1], nil); err == nil {
			s.Error("a truncated memo was accepted")
		}
		if err := s.solver.Restore(nil, saved); err != nil {
			s.Fatal(err)
		}
		s.solveAll()
		s.expect(s.last, want.Status, want.Cost)
	})
}

func TestLocationalMethodsSolveTheirStandIns(t *testing.T) {
	engine := highstest.Engine(t)
	for seed := range 18 * *robustSeeds {
		r := &locationalReferee{method: []string{"worst", "avg", "center"}[seed%3], customers: seed % 7}
		s := newRobustStream(t, engine, r, seed, 8, 18)
		s.run(6, func() {
			s.matchEnumeration(false)
			if r.method == "center" {
				return
			}
			if got, want := r.standIn(s.last.Edges), r.least(s.network.Graph(), s.last, r.standIn); got != want {
				t.Fatalf("seed %d: the tree costs %d under %s, and %d is possible", seed, got, r.method, want)
			}
		})
	}
}
