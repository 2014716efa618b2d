package reopt_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/reoptd/reoptd/internal/base/budget"
	"github.com/reoptd/reoptd/reopt"
	"github.com/reoptd/reoptd/reopt/graph"
)

func wholeLoad(bodies ...string) string {
	return `"type":"network.load","load":"x","part":0,"last":true,"events":[{` + strings.Join(bodies, "},{") + `}]`
}

func (s *subject) wantParked(names ...string) {
	s.t.Helper()
	var got []string
	for _, p := range s.Parked() {
		got = append(got, p.Name)
	}
	if !slices.Equal(got, names) {
		s.t.Fatalf("parked: %v; want %v", s.Parked(), names)
	}
}

func TestAParkedTreeResumes(t *testing.T) {
	s := newSubject(t, arc(1, 2, "1"), treeFrom1, wholeLoad(arc(2, 3, "1")))
	s.restart()
	s.wantParked("t")
	if s.Tree("t") != nil {
		t.Fatal("a parked tree is served")
	}
	s.must(arc(1, 3, "4"))
	s.wantParked()
	s.want("3=4<1", "2=inf")

	s.must(wholeLoad(arc(2, 3, "1")), `"type":"tree.root","tree":"t","root":2`)
	s.want("3=1<2")
	s.must(wholeLoad(arc(4, 5, "1")), `"type":"tree.create","tree":"t","root":4`)
	s.want("5=1<4")
}

func TestCostsThatChangeDuringALoadReachTheNewGraph(t *testing.T) {
	s := newSubject(t, arc(1, 2, "1"), arc(1, 3, "1"), arc(1, 4, "1"), treeFrom1)
	s.must(`"type":"network.load","load":"x","part":0,"events":[{`+arc(1, 2, "1")+`}]`,
		cost(1, 2, `"inf"`), cost(1, 3, "5"), cost(1, 3, "7"), cost(1, 4, "2"), arc(1, 9, "1"))
	s.restart()
	s.must(`"type":"network.load","load":"x","part":1,"last":true,"events":[{` + arc(1, 3, "1") + `}]`)
	s.want("2=inf", "3=7<1")
	if warnings := s.LastLoad().Warnings; len(warnings) != 1 || !strings.HasPrefix(warnings[0], "2 changes") {
		t.Errorf("the load reports %q", warnings)
	}
}

func TestViewsPastTheBudgetWaitForRoom(t *testing.T) {
	s, memory := newSubject(t), budget.New(1<<20)
	s.SetAccount(memory.Open())
	for i := range 1000 {
		s.must(arc(i, i+1, "1"))
	}
	for i := range 100 {
		s.must(fmt.Sprintf(`"type":"tree.create","tree":"t%02d","root":1`, i))
		if err := s.Reserve(50); err != nil {
			t.Fatal(err)
		}
	}
	parked := s.Parked()
	if len(parked) == 0 || s.Tree("t00") == nil || !parked[0].ForMemory || memory.Reserved() > memory.Limit() {
		t.Fatalf("%d trees are parked, and %d bytes reserved", len(parked), memory.Reserved())
	}
	s.must(`"type":"tree.root","tree":"` + parked[0].Name + `","root":5`)
	for i := range 5 {
		s.must(fmt.Sprintf(`"type":"tree.delete","tree":"t%02d"`, i))
	}
	if tree := s.Tree(parked[0].Name); tree == nil || tree.Root() != "5" {
		t.Errorf("the oldest parked tree did not resume: %v", s.Parked()[0])
	}
	s.Close()
	if memory.Reserved() != 0 {
		t.Errorf("%d bytes are still reserved", memory.Reserved())
	}
}

func TestDeferredProblemsAreThoseOfTheirMoment(t *testing.T) {
	s := newSubject(t, arc(1, 2, "1"), `"type":"design.create","design":"d","root":1`)
	var later []func() int64
	for i := range 20 {
		s.must(cost(1, 2, fmt.Sprint(i)))
		s.rejects(`"type":"batch","events":[{`+cost(1, 2, "99")+`},{`+cost(7, 8, "1")+`}]`, "does not exist")
		problem := s.DeferredProblem(s.View(reopt.Design, "d"))
		later = append(later, func() int64 {
			solver, _ := s.View(reopt.Design, "d").NewSolver(nil)
			defer solver.Close()
			result, err := solver.Begin(t.Context(), problem())
			got := graph.Inf
			if _, rest, ok := strings.Cut(string(result.Document), `"cost":`); ok && err == nil {
				_, _ = fmt.Sscan(rest, &got)
			}
			return got
		})
	}
	for _, i := range []int{7, 19, 0, 8, 3} {
		if got := later[i](); got != int64(i) {
			t.Errorf("the problem of step %d costs %d", i, got)
		}
	}
}
