package center

import (
	"slices"

	"github.com/reoptd/reoptd/reopt/design/internal/siting"
	"github.com/reoptd/reoptd/reopt/graph"
)

const (
	// The GRASP ends after graspRounds, or when it has scanned graspWork arcs and
	// customers. The set covers that follow are the stronger method.
	graspRounds = 3
	graspWork   = 4_000_000
	// maxCandidates is how many sites one step of the plateau search tries.
	maxCandidates = 24
)

// grasp is the GRASP of Ferone, Festa, Napoletano and Resende: it opens a share
// of the sites at random and the rest greedily, and then searches across
// plateaus. Unlike theirs it has no matrix of distances. So the greedy step goes
// to the farthest customer, and the search tries a sample of the swaps.
func (s *search) grasp() {
	work := graspWork
	for round := 0; round < graspRounds && work > 0; round++ {
		open := s.Best.Open
		if round > 0 {
			open = nil
			for range (s.P + 3) / 4 {
				if j := s.Rand.Int32N(int32(len(s.Sites))); !slices.Contains(open, j) {
					open = append(open, j)
				}
			}
		}
		plan := s.complete(open)
		for plan.Cost < siting.Inf && work > 0 && s.swap(plan.Open, &work) {
			plan = s.complete(plan.Open)
			work -= 2 * len(s.Out.Links)
		}
		s.Offer(plan)
	}
}

// A level is a radius and the number of critical customers, those at exactly that
// distance. Fewer of them make a plan better, although its radius is the same.
type level struct {
	radius   int64
	critical int
}

func (a level) join(b level) level {
	switch {
	case a.radius > b.radius:
		return a
	case a.radius < b.radius:
		return b
	}
	return level{a.radius, a.critical + b.critical}
}

func (a level) less(b level) bool {
	return a.radius < b.radius || a.radius == b.radius && a.critical < b.critical
}

// swap replaces one site of open so that the level falls, if it finds a way. The
// territories must be those of open.
func (s *search) swap(open []int32, work *int) bool {
	t := &s.territories
	var best level
	for _, v := range s.Customers {
		best = best.join(level{t.Dist[v], 1})
	}
	// Only a site that is nearer to a critical customer can help.
	var candidates []int32
	s.Reversed().Explore(&s.paths, []graph.Node{farthest(s.Problem, t)}, best.radius-1, func(v graph.Node) bool {
		if s.SiteAt[v] >= 0 {
			candidates = append(candidates, s.SiteAt[v])
		}
		return true
	})
	s.Rand.Shuffle(len(candidates), func(a, b int) { candidates[a], candidates[b] = candidates[b], candidates[a] })
	second, in, out := t.Second(), int32(-1), -1
	for _, j := range candidates[:min(len(candidates), maxCandidates)] {
		s.Pause()
		*work -= s.Closer(&s.paths, s.Sites[j], second) + len(s.Customers)
		if k, after := s.bestToClose(second); after.less(best) && !slices.Contains(open, j) {
			in, out, best = j, k, after
		}
	}
	if in >= 0 {
		open[out] = in
	}
	return in >= 0
}

// bestToClose returns which open site should make way for the one whose
// distances are in s.paths, and the level that results.
func (s *search) bestToClose(second []int64) (out int, best level) {
	// These are the levels of each territory if its site stays, and if it goes.
	stays, goes := make([]level, s.P), make([]level, s.P)
	for _, v := range s.Customers {
		owner, dist := s.territories.Owner[v], s.paths.Dist[v]
		stays[owner] = stays[owner].join(level{min(dist, s.territories.Dist[v]), 1})
		goes[owner] = goes[owner].join(level{min(dist, second[v]), 1})
	}
	later := make([]level, s.P+1)
	for k := s.P - 1; k >= 0; k-- {
		later[k] = later[k+1].join(stays[k])
	}
	var earlier level
	for k := range s.P {
		if after := earlier.join(goes[k]).join(later[k+1]); k == 0 || after.less(best) {
			out, best = k, after
		}
		earlier = earlier.join(stays[k])
	}
	return out, best
}
