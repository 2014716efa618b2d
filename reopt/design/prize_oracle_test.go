package design_test

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/reopt/design"
	"github.com/reoptd/reoptd/reopt/graph"
)

type prizeReferee struct {
	// limit is "budget", "quota" or "".
	limit  string
	rooted bool

	root                   string
	stakes                 map[string]outlay
	gammaEdges, gammaNodes int
	allowed                int64
}

func (r *prizeReferee) limits(s *robustStream) (l events.PrizeLimits) {
	if s.IntN(3) > 0 {
		l.GammaEdges = new(s.IntN(1 + s.nodes/2))
	}
	if s.IntN(3) > 0 {
		l.GammaNodes = new(s.IntN(4))
	}
	switch r.limit {
	case "budget":
		l.Budget = s.amount(2 * s.nodes)
	case "quota":
		l.Quota = s.amount(3 * s.nodes)
	}
	return l
}

func (r *prizeReferee) create(s *robustStream) []events.Op {
	op := &events.DesignCreate{Design: "d", Model: "prize", PrizeLimits: r.limits(s),
		Prizes: map[string]events.Decimal{}, Deviations: map[string]events.Decimal{}}
	for range s.nodes {
		id := s.anyNode()
		op.Prizes[id], op.Deviations[id] = s.amount(12), s.amount(8)
	}
	if r.rooted {
		op.Root = s.anyNode()
	}
	return []events.Op{op}
}

func (r *prizeReferee) mutate(s *robustStream) events.Op {
	switch s.IntN(4) {
	case 0:
		return &events.DesignUpdate{Design: "d", PrizeLimits: r.limits(s)}
	case 1:
		return &events.CustomerAdd{Design: "d", Node: s.anyNode(), Deviation: s.amount(8)}
	}
	return &events.CustomerAdd{Design: "d", Node: s.anyNode(), Prize: s.amount(12)}
}

func (r *prizeReferee) follow(op events.Op) {
	var limits events.PrizeLimits
	switch op := op.(type) {
	case *events.DesignCreate:
		r.root, r.stakes, limits = op.Root, map[string]outlay{}, op.PrizeLimits
		for id, prize := range op.Prizes {
			r.stakes[id] = outlay{micros(prize), micros(op.Deviations[id])}
		}
	case *events.DesignUpdate:
		limits = op.PrizeLimits
	case *events.CustomerAdd:
		stake := r.stakes[op.Node]
		if op.Prize != "" {
			stake.cost = micros(op.Prize)
		}
		if op.Deviation != "" {
			stake.deviation = micros(op.Deviation)
		}
		r.stakes[op.Node] = stake
	case *events.CustomerRemove:
		delete(r.stakes, op.Node)
	case *events.NodeRemove:
		delete(r.stakes, op.Node)
	}
	r.gammaEdges, r.gammaNodes = *cmp.Or(limits.GammaEdges, &r.gammaEdges), *cmp.Or(limits.GammaNodes, &r.gammaNodes)
	if amount := cmp.Or(limits.Budget, limits.Quota); amount != "" {
		r.allowed = micros(amount)
	}
}

func worstOf(items []outlay, gamma int) (total int64) {
	for i, item := range slices.SortedFunc(slices.Values(items), func(a, b outlay) int { return cmp.Compare(b.deviation, a.deviation) }) {
		total += item.cost
		if i < gamma {
			total += item.deviation
		}
	}
	return total
}

func (r *prizeReferee) losses(nodes []string) (lost []outlay) {
	for id, stake := range r.stakes {
		if !slices.Contains(nodes, id) {
			lost = append(lost, stake)
		}
	}
	return lost
}

// judge returns the objective, and by how much the limit is broken.
func (r *prizeReferee) judge(spent, lost int64) (cost, excess int64) {
	switch r.limit {
	case "budget":
		return lost, max(spent-r.allowed, 0)
	case "quota":
		return spent, max(lost-r.allowed, 0)
	}
	return spent + lost, 0
}

func (r *prizeReferee) verify(g *graph.Graph, d *design.Document) error {
	outlays := outlaysOf(g)
	nodes, err := treeNodes(d, outlays, r.root)
	if err != nil {
		return err
	}
	if nodes == nil {
		nodes = []string{r.root}
		if r.root == "" {
			nodes = d.Served[:min(1, len(d.Served))]
		}
	}
	var bought []outlay
	for _, e := range d.Edges {
		bought = append(bought, outlays[pairOf(e.From, e.To)])
	}
	for id := range r.stakes {
		if served := slices.Contains(nodes, id); served != slices.Contains(d.Served, id) || served == slices.Contains(d.LeftOut, id) {
			return fmt.Errorf("customer %s is listed wrongly", id)
		}
	}
	losses := r.losses(nodes)
	spent, lost := worstOf(bought, r.gammaEdges), worstOf(losses, r.gammaNodes)
	cost, excess := r.judge(spent, lost)
	want := []int64{cost, worstOf(bought, 0), spent, worstOf(losses, 0), lost, int64(len(r.stakes))}
	got := []int64{micros(d.Cost), micros(d.EdgeCost.Nominal), micros(d.EdgeCost.Worst),
		micros(d.LostPrizes.Nominal), micros(d.LostPrizes.Worst), int64(len(d.Served) + len(d.LeftOut))}
	if !slices.Equal(got, want) || (excess > 0) != (len(d.Unreachable) > 0) || excess > 0 && r.limit == "budget" {
		return fmt.Errorf("want the figures %v, with the limit broken by %d", want, excess)
	}
	return nil
}

// optimum tries every set of nodes. The least worst case of a tree on them is that of
// a minimum spanning tree for one of the thresholds (Bertsimas and Sim). If no tree
// meets the quota, it is the cheapest of those that come nearest.
func (r *prizeReferee) optimum(g *graph.Graph, d *design.Document) int64 {
	outlays := outlaysOf(g)
	type edge struct {
		u, v int
		outlay
	}
	var edges []edge
	thresholds, last := map[int64]bool{0: true}, 0
	for ends, w := range outlays {
		u, _ := strconv.Atoi(ends[0])
		v, _ := strconv.Atoi(ends[1])
		edges, thresholds[w.deviation] = append(edges, edge{u, v, w}), true
	}
	for v := range g.Nodes() {
		id, _ := strconv.Atoi(g.ID(v))
		last = max(last, id)
	}
	spent := slices.Repeat([]int64{math.MaxInt64}, 2<<last)
	for threshold := range maps.Keys(thresholds) {
		price := func(e edge) int64 { return e.cost + max(e.deviation-threshold, 0) }
		slices.SortFunc(edges, func(a, b edge) int { return cmp.Compare(price(a), price(b)) })
		for set := range spent {
			reached, total := set&-set, int64(r.gammaEdges)*threshold
			for i := 0; i < len(edges); i++ {
				if ends := 1<<edges[i].u | 1<<edges[i].v; ends&set == ends && ends&reached != 0 && ends&reached != ends {
					reached, total, i = reached|ends, total+price(edges[i]), -1
				}
			}
			if reached == set {
				spent[set] = min(spent[set], total)
			}
		}
	}
	best, leastExcess := int64(0), int64(math.MaxInt64)
	for set := range spent {
		var nodes []string
		for v := range last + 1 {
			if set>>v&1 == 1 {
				nodes = append(nodes, strconv.Itoa(v))
			}
		}
		if spent[set] == math.MaxInt64 || r.root != "" && !slices.Contains(nodes, r.root) {
			continue
		}
		cost, excess := r.judge(spent[set], worstOf(r.losses(nodes), r.gammaNodes))
		if excess < leastExcess || excess == leastExcess && cost < best {
			best, leastExcess = cost, excess
		}
	}
	if _, excess := r.judge(micros(d.EdgeCost.Worst), micros(d.LostPrizes.Worst)); excess != leastExcess {
		return -1
	}
	return best
}
