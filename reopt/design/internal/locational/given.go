package locational

import (
	"errors"
	"slices"

	"github.com/reoptd/reoptd/reopt/design/internal/arbor"
	"github.com/reoptd/reoptd/reopt/design/internal/driver"
	"github.com/reoptd/reoptd/reopt/design/internal/model"
	"github.com/reoptd/reoptd/reopt/graph"
)

// A survey is the method given. It chooses nothing, and finds the worst case of all edges.
// Until it has, the cost is a length that no scenario passes, and the bound is that of the
// worst scenario known. Its solutions are empty trees.
type survey struct {
	in    *instance
	worst scenario
	// refusal says why the worst case cannot be found, or is nil.
	refusal error
}

func (s *survey) total(placed scenario) (length int64) {
	for e := range int32(len(s.in.Edges)) {
		length += s.in.edgeLength(placed, e)
	}
	return length
}

// First finds the worst case at once if that is little work.
func (s *survey) First(model.Solution) (_ arbor.Tree, cost, bound int64) {
	const littleWork = 1 << 20
	in := s.in
	s.worst = in.firstSites()
	// The slack covers the rounding of an edge's length, and of these three.
	const slack = 3
	middle, radius := in.discs()
	for _, e := range in.Edges {
		cost += in.length(middle[e.U], middle[e.V]) + radius[e.U] + radius[e.V] + slack
		if cost > graph.MaxTotalCost {
			s.refusal = errors.New("the edges' lengths add up to more than 18 digits; give the network fewer decimals")
			return arbor.Tree{}, model.NoSolution, 0
		}
	}
	if len(in.Edges) < littleWork/1024 {
		if steps, work, err := in.planElimination(func() {}); err == nil && work < littleWork {
			s.worst = in.eliminate(steps, func() {})
			cost = s.total(s.worst)
		}
	}
	return arbor.Tree{}, cost, s.total(s.worst)
}

func (s *survey) Search(r *driver.Run[arbor.Tree]) error {
	if r.Cost() == model.NoSolution {
		return nil
	}
	in := s.in
	steps, _, err := in.planElimination(r.Pause)
	if err == nil {
		s.worst = in.eliminate(steps, r.Pause)
		r.Stage(model.DynamicProgram)
		r.Replace(arbor.Tree{}, s.total(s.worst))
		r.Raise(r.Cost())
		return nil
	}
	// No scenario is longer than all edges at their own longest.
	var most int64
	all := make([]int32, len(in.Edges))
	for e, edge := range in.Edges {
		r.Pause()
		longest, _ := in.span(in.sites[edge.U], in.sites[edge.V])
		all[e], most = int32(e), most+longest
	}
	found := in.bestResponse(all, slices.Repeat([]float64{1}, len(all)), nil, r.Pause)
	if s.total(found) > s.total(s.worst) {
		for v, site := range found {
			s.worst[v] = max(site, min(s.worst[v], 0))
		}
	}
	s.refusal = err
	r.Raise(s.total(s.worst))
	r.Replace(arbor.Tree{}, most)
	return nil
}

func (s *survey) Answer(_ arbor.Tree, a *model.Answer) {
	a.Edges, a.Scenarios = []model.Edge{}, map[string]model.Recovery{}
	for _, e := range s.in.Edges {
		a.Edges = append(a.Edges, model.Edge{From: s.in.IDs[e.U], To: s.in.IDs[e.V]})
	}
	s.in.describe(s.worst, a)
	if s.refusal != nil {
		a.Set("reason", s.refusal.Error())
	}
}
