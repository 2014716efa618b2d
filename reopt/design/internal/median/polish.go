package median

import (
	"cmp"
	"slices"

	"github.com/reoptd/reoptd/reopt/design/internal/siting"
)

// A swap opens a site in place of the one at some index of the best plan.
type swap struct {
	in     int32
	out    int
	saving float64
}

// polish is a local search on the network itself, which needs no lists of
// distances. It goes on until a round with so many candidates for each open
// site saves next to nothing.
func (s *search) polish(candidates int) {
	for {
		before := s.Best.Cost
		s.apply(s.findSwaps(candidates))
		if before-s.Best.Cost <= before/20_000 {
			return
		}
	}
}

// findSwaps returns the best swap that it finds for each open site, if that saves
// anything. It tries sites of each territory, mostly near the open one.
func (s *search) findSwaps(candidates int) []swap {
	t := &s.pricer.territories
	t.Draw(s.Network, s.NodesOf(s.Best.Open))
	second := t.Second()
	// No customer is left without a site, as that would cost more than the plan.
	spare := func(v int32) float64 {
		if second[v] == siting.Inf {
			return float64(t.Dist[v]) + float64(s.Best.Cost)
		}
		return float64(second[v])
	}
	loss := make([]float64, s.P)
	for _, v := range s.Customers {
		loss[t.Owner[v]] += float64(s.weight[v]) * (spare(v) - float64(t.Dist[v]))
	}
	best, regained := make([]swap, s.P), make([]float64, s.P)
	for _, site := range s.nearbySites(candidates) {
		s.Pause()
		s.Closer(&s.paths, s.Sites[site], second)
		gain := 0.0
		clear(regained)
		for _, v := range s.paths.Reached {
			// A customer whom the plan leaves unreachable has a weight, but no owner.
			if weight := float64(s.weight[v]); weight > 0 && t.Owner[v] >= 0 {
				dist := s.paths.Dist[v]
				gain += weight * float64(max(0, t.Dist[v]-dist))
				regained[t.Owner[v]] += weight * (spare(v) - float64(max(dist, t.Dist[v])))
			}
		}
		found := swap{in: site}
		for k := range loss {
			if saving := gain + regained[k] - loss[k]; saving > found.saving {
				found.out, found.saving = k, saving
			}
		}
		if found.saving > best[found.out].saving {
			best[found.out] = found
		}
	}
	return slices.DeleteFunc(best, func(m swap) bool { return m.saving == 0 })
}

// nearbySites draws about count closed sites from each territory. Their ranks by
// distance are spread evenly on a logarithmic scale.
func (s *search) nearbySites(count int) (sites []int32) {
	t := &s.pricer.territories
	within := make([][]int32, s.P)
	for j, v := range s.Sites {
		if owner := t.Owner[v]; owner >= 0 && s.Best.Open[owner] != int32(j) {
			within[owner] = append(within[owner], int32(j))
		}
	}
	for _, list := range within {
		s.Pause()
		slices.SortFunc(list, func(a, b int32) int { return cmp.Compare(t.Dist[s.Sites[a]], t.Dist[s.Sites[b]]) })
		for rank := 0; rank < len(list); rank += 1 + s.Rand.IntN(1+rank*12/count) {
			sites = append(sites, list[rank])
		}
	}
	return sites
}

// apply makes all the swaps at once, since most are far apart. If that is worse
// than the best one alone, it tries the better half.
func (s *search) apply(swaps []swap) {
	slices.SortFunc(swaps, func(a, b swap) int { return cmp.Compare(b.saving, a.saving) })
	for ; len(swaps) > 0; swaps = swaps[:len(swaps)/2] {
		open := slices.Clone(s.Best.Open)
		for _, m := range swaps {
			open[m.out] = m.in
		}
		plan := s.complete(open)
		if len(swaps) == 1 || float64(s.Best.Cost-plan.Cost) >= swaps[0].saving {
			s.Offer(plan)
			return
		}
	}
}
