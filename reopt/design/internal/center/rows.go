package center

import (
	"slices"

	"github.com/reoptd/reoptd/reopt/design/internal/setcover"
	"github.com/reoptd/reoptd/reopt/design/internal/siting"
	"github.com/reoptd/reoptd/reopt/graph"
)

// maxEntries limits the distances that the rows hold together, at 12 bytes each.
const maxEntries = 16_000_000

// A row is a customer that the covers must reach. It lists the sites that were
// within the best radius when it was made, the nearest first.
type row struct {
	customer graph.Node
	sites    []int32
	dists    []int64
}

// within is the number of sites at most radius away.
func (r *row) within(radius int64) int {
	count, _ := slices.BinarySearch(r.dists, radius+1)
	return count
}

// rows are the growing set of customers.
type rows struct {
	list []row
	// weights are the local search's, by row.
	weights []int64
	entries int
}

// addRow finds a customer's sites by one bounded search against the arcs.
func (s *search) addRow(customer graph.Node) {
	s.Pause()
	sites, dists := s.rowSites[:0], s.rowDists[:0]
	s.Reversed().Explore(&s.paths, []graph.Node{customer}, s.Best.Cost, func(v graph.Node) bool {
		if s.SiteAt[v] >= 0 {
			sites, dists = append(sites, s.SiteAt[v]), append(dists, s.paths.Dist[v])
		}
		return true
	})
	s.rowSites, s.rowDists = sites, dists
	s.rows.add(row{customer, slices.Clone(sites), slices.Clone(dists)}, 1)
}

func (r *rows) add(next row, weight int64) {
	r.list, r.weights = append(r.list, next), append(r.weights, weight)
	r.entries += len(next.sites)
}

// addMissed adds the farthest customer of each territory if it is beyond radius,
// and a random few of the others that are.
func (s *search) addMissed(radius int64) {
	t := &s.territories
	// Those that are not reached at all make up territory 0.
	worst := slices.Repeat([]graph.Node{graph.None}, s.P+1)
	var missed []graph.Node
	for _, v := range s.Customers {
		if t.Dist[v] <= radius {
			continue
		}
		missed = append(missed, v)
		if w := &worst[t.Owner[v]+1]; *w == graph.None || t.Dist[v] > t.Dist[*w] {
			*w = v
		}
	}
	for range len(s.rows.list) / 16 {
		worst = append(worst, missed[s.Rand.IntN(len(missed))])
	}
	slices.Sort(worst)
	for _, v := range slices.Compact(worst) {
		if v != graph.None {
			s.addRow(v)
			s.Hints = append(s.Hints, siting.Hint{Customer: v})
		}
	}
}

// instance asks whether P sites reach all rows within radius.
func (s *search) instance(radius int64, required []int32) *setcover.Instance {
	lists := make([][]int32, len(s.rows.list))
	for i, r := range s.rows.list {
		lists[i] = r.sites[:r.within(radius)]
	}
	return setcover.New(len(s.Sites), lists, s.P, required, s.Pause)
}

// nextRadius is the least radius above the given one at which a row gains a site.
func (r *rows) nextRadius(radius int64) int64 {
	next := siting.Inf
	for _, each := range r.list {
		if k := each.within(radius); k < len(each.dists) {
			next = min(next, each.dists[k])
		}
	}
	return next
}

// dropImplied forgets the rows that others imply just below the best radius, so
// that the set does not grow for ever along a stream of changes.
func (s *search) dropImplied() {
	var kept rows
	for _, i := range s.instance(s.Best.Cost-1, nil).Essential() {
		kept.add(s.rows.list[i], s.rows.weights[i])
	}
	s.rows, s.Hints = kept, nil
	for _, r := range kept.list {
		s.Hints = append(s.Hints, siting.Hint{Customer: r.customer})
	}
}
