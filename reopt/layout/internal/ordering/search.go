package ordering

import "iter"

// A Method is a way to search.
type Method uint8

// The methods.
const (
	Anneal Method = iota
	GRASP
	Tabu
)

// A Search improves one order, a short step at a time. It is seeded and counts
// work, not time, so the same input always meets the same orders.
type Search struct {
	best   solution
	bound  int64
	resume func() (struct{}, bool)
	stop   func()
}

// A run is the inside of a Search.
type run struct {
	*state
	*Search
	first Order // where the search began
}

// NewSearch prepares a search from start, a valid order with the given
// crossings that nobody writes to. Close the Search when it is no longer needed.
func NewSearch(g *Graph, start Order, crossings int64, method Method) *Search {
	search := &Search{best: solution{start, crossings}}
	search.resume, search.stop = iter.Pull(func(yield func(struct{}) bool) {
		r := run{newState(g, start, func() bool { return yield(struct{}{}) }), search, start}
		r.cost = crossings
		r.prepare()
		r.bound = r.count(g.oldOnly(start))
		switch {
		case r.finished():
		case g.box != nil: // the paper's methods know no boxes
			r.anneal()
		case method == GRASP:
			r.grasp()
		case method == Tabu:
			r.tabu()
		default:
			r.anneal()
		}
	})
	return search
}

// Step searches for some tens of microseconds, and reports whether another step
// could help.
func (s *Search) Step() bool {
	_, more := s.resume()
	return more
}

// Best returns the best order so far and its crossings. Do not write to it.
func (s *Search) Best() (Order, int64) { return s.best.order, s.best.cost }

// Proven reports whether no valid order has fewer crossings than the best.
func (s *Search) Proven() bool { return s.best.cost == s.bound }

// Close ends the search.
func (s *Search) Close() { s.stop() }

func (r run) finished() bool { return r.stopped || r.Proven() }

// keep records the present order if it is the best so far.
func (r run) keep() bool {
	if r.cost >= r.best.cost {
		return false
	}
	r.best = r.snapshot()
	return true
}

func (s *state) freeItems() (n int) {
	for _, free := range s.free {
		n += len(free)
	}
	return n
}
