package web

import (
	"context"
	"fmt"
	"net/http"
	"strconv"
	"sync"
	"sync/atomic"
	"time"

	"github.com/reoptd/reoptd/reopt"
)

const (
	// stallFactor keeps copying to 2% of a network's time, however many pages are open.
	stallFactor = 49
	// linger is how long a copy outlives the last request for it.
	linger = 20 * time.Second
	// patience is how long a page waits for a busy network.
	patience = 10 * time.Second
	// The page draws no more than this, since a browser could not hold it.
	maxNodes, maxArcs = 3_000_000, 12_000_000
)

var lastVersion atomic.Int64

// newVersion follows the clock, so a page that has outlived a daemon never
// mistakes the next one's copy for its own.
func newVersion() int64 {
	lastVersion.CompareAndSwap(0, time.Now().UnixMicro())
	return lastVersion.Add(1)
}

// A mirror is the pages' copy of one network.
type mirror struct {
	// users and expiry belong to mirrors.mu, and the rest to whoever holds turn.
	users  int
	expiry *time.Timer

	turn chan struct{}
	// rested is when the next turn may start.
	rested time.Time
	shape  *shape
	trees  map[string]*treeCopy
	// looked says when each tree was copied. The bare map is "".
	looked map[string]time.Time
	spare  labels
}

type mirrors struct {
	mu     sync.Mutex
	byName map[string]*mirror
}

func (all *mirrors) open(name string) *mirror {
	all.mu.Lock()
	defer all.mu.Unlock()
	if all.byName == nil {
		all.byName = map[string]*mirror{}
	}
	m := all.byName[name]
	if m == nil {
		m = &mirror{turn: make(chan struct{}, 1), trees: map[string]*treeCopy{}, looked: map[string]time.Time{}}
		m.expiry = time.AfterFunc(linger, func() {
			all.mu.Lock()
			defer all.mu.Unlock()
			if m.users == 0 && all.byName[name] == m {
				delete(all.byName, name)
			}
		})
		all.byName[name] = m
	}
	m.users++
	return m
}

func (all *mirrors) close(m *mirror) {
	all.mu.Lock()
	defer all.mu.Unlock()
	m.users--
	m.expiry.Reset(linger)
}

// frame brings a page's map and tree up to date. The parameters "shape" and
// "version" say what it has.
func (s *server) frame(r *http.Request) (*reply, error) {
	parameters := []string{"network"}
	tree := r.FormValue("tree")
	if tree != "" {
		parameters = append(parameters, "tree")
	}
	name, err := names(r, parameters...)
	if err != nil {
		return nil, err
	}
	ctx, cancel := context.WithTimeout(r.Context(), patience)
	defer cancel()
	m := s.mirrors.open(name[0])
	defer s.mirrors.close(m)
	if !m.awaitTurn(ctx) {
		return nil, fmt.Errorf("network %q is busy: %w", name[0], ctx.Err())
	}
	defer func() { <-m.turn }()

	var copied *sample
	if time.Since(m.looked[tree]) >= fresh {
		if err := s.Inspect(ctx, name[0], func(core *reopt.Network, _ int64) { copied = m.sample(core, tree) }); err != nil {
			if ctx.Err() != nil {
				return nil, fmt.Errorf("network %q is busy: %w", name[0], ctx.Err())
			}
			return nil, refusal{err, http.StatusConflict}
		}
	}
	var stall time.Duration
	defer func(started time.Time) {
		m.rested = time.Now().Add(min(max(stallFactor*stall, restFactor*time.Since(started)), maxRest))
	}(time.Now())
	if copied != nil {
		stall = copied.took
		if copied.err != nil {
			return nil, copied.err
		}
		m.absorb(copied, tree)
	}
	// A page that has nothing sends no number, which reads as 0.
	hasShape, _ := strconv.ParseInt(r.FormValue("shape"), 10, 64)
	hasVersion, _ := strconv.ParseInt(r.FormValue("version"), 10, 64)
	return encodeFrame(m.shape, m.trees[tree], hasShape, hasVersion)
}

func (m *mirror) awaitTurn(ctx context.Context) bool {
	select {
	case m.turn <- struct{}{}:
	case <-ctx.Done():
		return false
	}
	select {
	case <-time.After(time.Until(m.rested)):
		return true
	case <-ctx.Done():
		<-m.turn
		return false
	}
}

// A sample is what one look at a network has copied.
type sample struct {
	// shape is nil if the mirror's is current.
	shape  *shape
	labels labels
	took   time.Duration
	err    error
}

// sample runs on the network's goroutine, so it only copies.
func (m *mirror) sample(core *reopt.Network, tree string) *sample {
	s, started, g := new(sample), time.Now(), core.Graph()
	t := core.Tree(tree)
	switch {
	case t == nil && tree != "":
		s.err = refusal{fmt.Errorf("unknown tree %q", tree), http.StatusNotFound}
		return s
	case g.NumNodes() > maxNodes || g.NumArcs() > maxArcs:
		s.err = refusal{fmt.Errorf("the page draws up to %d nodes and %d arcs", maxNodes, maxArcs), http.StatusUnprocessableEntity}
		return s
	case m.shape == nil || !m.shape.matches(g):
		s.shape = copyShape(g)
	}
	if t != nil {
		s.labels, m.spare = copyLabels(m.spare, g, t), labels{}
	}
	s.took = time.Since(started)
	return s
}

func (m *mirror) absorb(s *sample, tree string) {
	if s.shape != nil {
		m.shape = s.shape.finish()
	}
	for name, looked := range m.looked {
		if s.shape != nil || time.Since(looked) > linger {
			delete(m.looked, name)
			delete(m.trees, name)
		}
	}
	m.looked[tree] = time.Now()
	if tree == "" {
		return
	}
	if m.trees[tree] == nil {
		m.trees[tree] = new(treeCopy)
	}
	m.spare = m.trees[tree].advance(s.labels)
}
