package regret

import (
	"math"
	"slices"

	"github.com/reoptd/reoptd/reopt/design/internal/arbor"
	"github.com/reoptd/reoptd/reopt/design/internal/driver"
	"github.com/reoptd/reoptd/reopt/design/internal/steiner"
)

const (
	// maxColumns is the largest core that gets an LP, whose cuts are dense.
	maxColumns = 5000
	// The rounds of fictitious play, and the swaps tried for each node of the core.
	firstRounds, lastRounds = 200, 2000
	firstSwaps, lastSwaps   = 30, 300
)

type search struct {
	*instance
	r *driver.Run[[]int32]
	// floor is the cheapest tree's cost when all edges are low.
	floor int64
	// useless marks the edges of no tree that beats the best.
	useless []bool
}

func (in *instance) Search(r *driver.Run[[]int32]) error {
	if in.tooLarge {
		return nil
	}
	s := &search{instance: in, r: r, floor: steiner.Total(in.low, steiner.Forest(in.Graph, in.byLow)), useless: make([]bool, len(in.Edges))}
	s.anneal(r.Best(), min(firstSwaps*len(in.IDs), 20_000_000/len(in.Edges)))
	s.play(firstRounds)
	if r.HasEngine() && len(in.Edges) <= maxColumns {
		return s.prove()
	}
	s.anneal(r.Best(), firstSwaps*len(in.IDs))
	s.play(lastRounds)
	s.anneal(r.Best(), lastSwaps*len(in.IDs))
	return nil
}

func (s *search) offer(tree []int32) { s.r.Offer(tree, s.regret(tree)) }

// anneal swaps edges, so many times. A swap that adds regret may pass, less and less often.
func (s *search) anneal(tree []int32, swaps int) {
	tree = slices.Clone(tree)
	regret := s.regret(tree)
	heat := float64(regret) / float64(len(tree)) / 8
	for step := range swaps {
		s.r.Pause()
		i := s.r.Rand.IntN(len(tree))
		e, after := s.bestSwap(tree, i)
		if e == steiner.None || float64(after-regret) > heat*float64(swaps-step)/float64(swaps)*s.r.Rand.ExpFloat64() {
			continue
		}
		tree[i], regret = e, after
		if regret < s.r.Cost() {
			s.r.Offer(slices.Clone(tree), regret)
		}
	}
}

// bestSwap finds the best other edge for one place in a tree, and the regret with it, in
// near linear time. The new edge turns high. If the adversary's tree has it, that tree
// pays the rise, up to the cost of its replacement.
func (n *network) bestSwap(tree []int32, place int) (best int32, regret int64) {
	rest := slices.Delete(slices.Clone(tree), place, place+1)
	worst := n.scenario(steiner.Mark(len(n.Edges), rest))
	replacement := n.replacements(worst)
	side, _ := arbor.Tree{Edges: rest}.Orient(n.Graph)
	near, used := steiner.Mark(len(n.IDs), side), steiner.Mark(len(n.Edges), worst.cheapest)
	best, regret = steiner.None, math.MaxInt64
	for e, edge := range n.Edges {
		if near[edge.U] == near[edge.V] || int32(e) == tree[place] {
			continue
		}
		added := n.high[e]
		if f := replacement[e]; f != steiner.None {
			added -= min(n.high[e], worst.cost[f]) - n.low[e]
		} else if used[e] {
			added = n.low[e]
		}
		if added < regret {
			best, regret = int32(e), added
		}
	}
	if best == steiner.None {
		return best, 0
	}
	return best, regret + steiner.Total(n.high, rest) - steiner.Total(worst.cost, worst.cheapest)
}

// play is fictitious play, a bound that needs no LP. The adversary answers the planner's
// mean tree with rises, each of which gives every edge a price such that a tree's regret is
// at least its total less the floor. The planner answers the mean prices by Kruskal.
func (s *search) play(rounds int) {
	share, price := make([]float64, len(s.Edges)), make([]int64, len(s.Edges))
	tree := s.r.Best()
	for round := range int64(rounds) {
		// Later rounds weigh more, which converges faster than the plain mean.
		parts := 1 + round/2
		for e := range share {
			share[e] -= share[e] / float64(parts)
		}
		for _, e := range tree {
			share[e] += 1 / float64(parts)
		}
		for e, rise := range s.rises(support(share), s.r.Pause) {
			// This rounds down, so the mean is never too high.
			step := s.high[e] - rise - price[e]
			price[e] += (step - (step%parts+parts)%parts) / parts
		}
		tree = steiner.Forest(s.Graph, steiner.SortedBy(len(price), func(e int32) int64 { return price[e] }))
		s.offer(tree)
		s.r.Raise(steiner.Total(price, tree) - s.floor)
	}
	s.exclude(price, tree)
}

// exclude marks the edges whose price alone rules them out: with one of them, the cheapest
// tree at these prices is too dear.
func (s *search) exclude(price []int64, cheapest []int32) {
	room := s.r.Cost() - (steiner.Total(price, cheapest) - s.floor)
	joined := steiner.NewSets(s.NumNodes())
	for _, e := range steiner.SortedBy(len(price), func(e int32) int64 { return price[e] }) {
		for ; len(cheapest) > 0 && price[cheapest[0]] <= price[e]-room; cheapest = cheapest[1:] {
			joined.Join(s.Edges[cheapest[0]].U, s.Edges[cheapest[0]].V)
		}
		s.useless[e] = joined.Find(s.Edges[e].U) == joined.Find(s.Edges[e].V)
	}
}

// support lists the edges that a fractional tree has, by falling share.
func support(share []float64) []int32 {
	order := steiner.SortedBy(len(share), func(e int32) float64 { return -share[e] })
	return slices.DeleteFunc(order, func(e int32) bool { return share[e] < 1e-9 })
}
