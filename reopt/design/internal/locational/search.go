package locational

import (
	"slices"

	"github.com/reoptd/reoptd/reopt/design/internal/arbor"
	"github.com/reoptd/reoptd/reopt/design/internal/steiner"
)

// The rounds of a game of fictitious play: before a branch-and-cut, against the best
// tree alone, and in place of a branch-and-cut.
const firstRounds, pinnedRounds, lastRounds = 16, 2, 100

// rewirings is how many go with each guess.
const rewirings = 8

// A search is the work on one instance.
type search struct {
	*instance
	run *arbor.Run
	// longest and mean are the edges' costs under the methods worst and avg.
	longest, mean []int64
	customers     []int32
}

func (in *instance) Search(r *arbor.Run) error {
	s := &search{instance: in, run: r, longest: make([]int64, len(in.Edges)), mean: make([]int64, len(in.Edges))}
	for e, edge := range in.Edges {
		r.Pause()
		s.longest[e], s.mean[e] = in.span(in.sites[edge.U], in.sites[edge.V])
	}
	for v := range in.NumNodes() {
		if in.customer[v] {
			s.customers = append(s.customers, v)
		}
	}
	if in.method != exact {
		return s.approximate()
	}

	shape := s.newShape()
	r.Raise(s.ascend(shape, s.mean, r.Best().Cost))
	for _, cost := range [][]int64{s.longest, s.mean} {
		if r.Required() == nil {
			s.offer(steiner.Improve(s.Graph, cost, r.Best().Edges, s.root, s.customer, r.Pause))
		}
		if !r.Warm() {
			s.offer(s.descend(cost, cost))
		}
	}
	first := s.reduce(shape)
	var err error
	if r.CanProve(shape.OpenArcs()) {
		err = s.prove(shape, first)
		if err == nil {
			return nil
		}
	}
	s.explore()
	s.play(shape, lastRounds, nil, s.offer, r.Raise)
	return err
}

// reduce plays games while they close arcs, and returns the last scenarios. A new game
// forgets the moves that were aimed at arcs now closed. After each come some rounds
// with the best tree held at its worst case, since no other bound can reach its cost.
func (s *search) reduce(shape *arbor.Shape) []scenario {
	for {
		before := shape.OpenArcs()
		played := s.play(shape, firstRounds, nil, s.offer, s.run.Raise)
		_, pinned := s.worstCase(s.run.Best(), s.run.Pause)
		played = append(played, s.play(shape, pinnedRounds, pinned, s.offer, s.run.Raise)...)
		if 20*shape.OpenArcs() >= 19*before {
			return played
		}
	}
}

func (s *search) newShape() *arbor.Shape {
	shape := arbor.NewShape(s.Graph, s.root, s.customer)
	shape.Required = steiner.Mark(len(s.IDs), slices.Concat(s.customers, s.run.Required()))
	return shape
}

func (s *search) offer(edges []int32) { s.run.Offer(s.tree(edges, s.run.Pause)) }

// descend builds a tree under guiding costs, from a random customer, and takes it
// to a local optimum of other costs.
func (s *search) descend(guide, cost []int64) []int32 {
	edges := steiner.Connect(s.Graph, guide, s.customers[s.run.Rand.IntN(len(s.customers))], s.customer)
	return steiner.Improve(s.Graph, cost, edges, s.root, s.customer, s.run.Pause)
}

// blend returns costs at a random place between the mean and the longest.
func (s *search) blend() []int64 {
	cost, share := make([]int64, len(s.mean)), s.run.Rand.Float64()
	for e, mean := range s.mean {
		cost[e] = mean + int64(share*float64(s.longest[e]-mean))
	}
	return cost
}

// guess tries a tree under guiding costs, and its local optimum.
func (s *search) guess(guide, cost []int64) {
	edges := steiner.Connect(s.Graph, guide, s.customers[s.run.Rand.IntN(len(s.customers))], s.customer)
	s.offer(edges)
	s.offer(steiner.Improve(s.Graph, cost, edges, s.root, s.customer, s.run.Pause))
}

// rewire tries taking out the best tree's edges around a random node, and joining the
// parts anew under noisy costs. The worst case is no sum over edges, so this finds
// gains that local search under fixed costs cannot see.
func (s *search) rewire(tries int) {
	cost, random := s.blend(), s.run.Rand
	for range tries {
		best := s.run.Best().Edges
		kept := steiner.Mark(len(s.Edges), best)
		near := []int32{s.Head(2*best[random.IntN(len(best))] + int32(random.IntN(2)))}
		for i, size := 0, 1+random.IntN(1+random.IntN(6)); i < min(size, len(near)); i++ {
			for _, a := range s.Out(near[i]) {
				if kept[a>>1] {
					kept[a>>1], near = false, append(near, s.Head(a))
				}
			}
		}
		guide := s.run.Discount(cost, func(e int32) float64 {
			if kept[e] {
				return 1
			}
			return random.Float64() / 3
		})
		s.offer(steiner.Connect(s.Graph, guide, s.root, s.customer))
	}
}

// explore stands in for the branch-and-cut, until it has long found nothing.
func (s *search) explore() {
	const patience = 100
	for idle := 0; idle < patience; idle++ {
		before, cost := s.run.Best().Cost, s.blend()
		s.guess(s.run.Perturb(cost), cost)
		s.rewire(rewirings)
		if s.run.Best().Cost < before {
			idle = 0
		}
	}
}

// openEdges lists those that a better tree could have.
func openEdges(shape *arbor.Shape) (edges []int32) {
	for e := range int32(len(shape.Edges)) {
		if !shape.Closed[2*e] || !shape.Closed[2*e+1] {
			edges = append(edges, e)
		}
	}
	return edges
}

// play is fictitious play between the planner and the adversary: each answers the
// mean of the other's moves so far. No tree is shorter at its worst than on average
// over some scenarios, so a dual ascent on their mean lengths gives a bound, and
// closes arcs. The adversary keeps any pinned sites. It returns the scenarios.
func (s *search) play(shape *arbor.Shape, rounds int, pinned scenario, offer func(edges []int32), raise func(int64)) (played []scenario) {
	const baseWeight = 0.05
	weight := slices.Repeat([]float64{baseWeight}, len(s.Edges))
	mean, edges := make([]int64, len(s.Edges)), s.run.Best().Edges
	for round := range int64(rounds) {
		for e := range weight {
			weight[e] *= float64(round+1) / float64(round+2)
		}
		for _, e := range edges {
			weight[e] += (1 - baseWeight) / float64(round+2)
		}
		open := openEdges(shape)
		answer := s.bestResponse(open, weight, pinned, s.run.Pause)
		played = append(played, answer)
		cost := slices.Clone(s.longest)
		for _, e := range open {
			// This rounds down, so the mean is never too high.
			if rise := s.edgeLength(answer, e) - mean[e]; rise >= 0 {
				mean[e] += rise / (round + 1)
			} else {
				mean[e] += (rise - round) / (round + 1)
			}
			cost[e] = mean[e]
		}
		edges = s.descend(cost, cost)
		offer(edges)
		raise(s.ascend(shape, cost, s.run.Best().Cost))
	}
	return played
}

// ascend bounds the trees of a shape under fixed costs, and closes the arcs that are
// in none cheaper than best.
func (s *search) ascend(shape *arbor.Shape, cost []int64, best int64) int64 {
	reduced := steiner.NewReduced(cost)
	for a, closed := range shape.Closed {
		if closed {
			reduced[a] = steiner.Far
		}
	}
	var required []int32
	for v := range s.NumNodes() {
		if shape.Required[v] {
			required = append(required, v)
		}
	}
	shape.ForgetAscentCuts()
	keep := func(_ int, set []int32) { shape.KeepAscentCut(set) }
	bound := min(best, steiner.Ascend(s.Graph, s.root, steiner.Demands(0, required), reduced, keep, s.run.Pause))
	shape.Reduce(reduced, steiner.Excludable(s.Graph, s.root, s.customers, reduced, best-1-bound))
	shape.Tighten(s.run.Pause)
	return bound
}
