package design_test

import (
	"context"
	"fmt"
	"testing"
	"time"

	"github.com/reoptd/reoptd/internal/highstest"
	"github.com/reoptd/reoptd/reopt/anytime"
	"github.com/reoptd/reoptd/reopt/design"
	"github.com/reoptd/reoptd/reopt/highs"
)

// exactModels make a referee for each seed, by turns of each kind that a model has.
var exactModels = map[string]func(seed int) referee{
	"locational": func(seed int) referee {
		return &locationalReferee{customers: []int{0, 2, 5}[seed%3], rooted: seed%2 == 0}
	},
	"prize": func(seed int) referee {
		return &prizeReferee{limit: []string{"", "budget", "quota"}[seed%3], rooted: seed%2 == 0}
	},
}

// eachStream fails if there is an engine and no stream came to need it.
func eachStream(t *testing.T, engine *highs.Engine, seeds, nodes, links int, test func(s *robustStream)) {
	for name, newReferee := range exactModels {
		t.Run(name, func(t *testing.T) {
			branched := 0
			for seed := range seeds * *robustSeeds {
				t.Run(fmt.Sprint(seed), func(t *testing.T) {
					s := newRobustStream(t, engine, newReferee(seed), seed, nodes, links)
					test(s)
					branched += s.branched
				})
			}
			if t.Log(branched, "designs came from branch-and-cut"); engine != nil && branched == 0 {
				t.Error("no stream reached the branch-and-cut")
			}
		})
	}
}

func TestRobustStreamsMatchEnumeration(t *testing.T) {
	eachStream(t, highstest.Engine(t), 18, 8, 18, func(s *robustStream) { s.run(12, func() { s.matchEnumeration(true) }) })
}

func TestRobustStreamsWithoutHiGHS(t *testing.T) {
	eachStream(t, nil, 12, 7, 10, func(s *robustStream) { s.run(12, func() { s.matchEnumeration(false) }) })
}

func TestRobustWarmEqualsCold(t *testing.T) {
	eachStream(t, highstest.Engine(t), 6, 24, 55, func(s *robustStream) { s.run(8, s.matchCold) })
}

func TestRobustResumesAfterEveryCancellation(t *testing.T) {
	eachStream(t, highstest.Engine(t), 3, 24, 60, func(s *robustStream) {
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
			if cancel(); err != nil {
				s.Fatal(err)
			}
			s.solver.Save()
		}
		s.expect(s.last, want.Status, want.Cost)
		if s.restart(); s.begin().Estimate != want {
			s.Fatalf("a restart lost the proof: %s", s.result.Document)
		}
	})
}

func TestRobustDamagedWarmStateCostsOnlyTime(t *testing.T) {
	eachStream(t, highstest.Engine(t), 3, 20, 50, func(s *robustStream) {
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
			if s.matchEnumeration(false); r.method == "center" {
				return
			}
			if got, want := r.standIn(s.last.Edges), r.least(s.network.Graph(), s.last, r.standIn); got != want {
				t.Fatalf("seed %d: the tree costs %d under %s, and %d is possible", seed, got, r.method, want)
			}
		})
	}
}
