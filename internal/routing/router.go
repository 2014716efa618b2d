// Package routing answers routes and tables between any nodes of a network, on
// the caller's goroutine.
//
// A Router reads its own copy of the graph. The network's goroutine only hands it
// the operations that it has accepted, and so never waits for a reader. Readers
// apply them when they next come.
package routing

import (
	"errors"
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/internal/cch"
	"github.com/reoptd/reoptd/internal/view"
	"github.com/reoptd/reoptd/reopt/graph"
)

var (
	// ErrClosed says that a Router has ended, and that Open will give a new one. It
	// ends with its graph, and when many changes have gone by with no reader.
	ErrClosed = errors.New("the router is closed")
	// ErrNoMemory is Open's answer when the budget has no room for a Router.
	ErrNoMemory = errors.New("the daemon's memory budget has no room for routes; raise --memory, or delete views or networks")
)

// A Router answers for one network. Any number of goroutines may call Read.
type Router struct {
	// accepted is for the network's goroutine: the operations since the last Advance.
	accepted []events.Op
	// longestLog is the number of unread operations that costs more than a new copy.
	longestLog int

	inbox  inbox
	closed atomic.Bool
	// latest is the offset of the last Advance.
	latest atomic.Int64

	// mu is held for writing while the copy catches up.
	mu      sync.RWMutex
	graph   *graph.Graph
	offset  int64
	readers sync.Pool
	// hierarchy has no Shared if the budget has no room for it. metric is nil until it
	// is built, and readers look for it again at nextLook.
	hierarchy cch.Index
	metric    *cch.Metric
	nextLook  time.Time
}

// An inbox holds the operations that lead from the copy to offset.
type inbox struct {
	sync.Mutex
	ops    []events.Op
	offset int64
}

// holder is the network's index. It outlives the routers that it holds.
type holder struct {
	router        *Router
	observed      *graph.Graph
	withHierarchy bool
}

// Open returns the network's Router, advanced to offset. It is for the network's
// goroutine, between events. Making a Router copies the graph; returning the one
// that is there takes constant time.
func Open(env *view.Env, offset int64) (*Router, error) {
	h := view.Shared[holder](env)
	if !h.isOpen() {
		if !env.Reserve(h, estimateBytes(env.Graph)) {
			return nil, ErrNoMemory
		}
		h.router = &Router{graph: env.Graph.Clone(), offset: offset, longestLog: 4096 + env.Graph.NumArcs()/8}
		if env.Reserve(h, estimateBytes(env.Graph)+cch.Bytes(env.Graph)) {
			h.router.hierarchy.Shared = env.Topologies()
		}
		h.observed, h.withHierarchy = env.Graph, h.router.hierarchy.Shared != nil
		h.observed.Observe(h.record)
	}
	h.router.Advance(offset)
	return h.router, nil
}

func estimateBytes(g *graph.Graph) int64 {
	const searchBytes = 32 // for each node
	return g.Bytes() + searchBytes*int64(g.NumSlots())
}

func (h *holder) isOpen() bool { return h.router != nil && !h.router.closed.Load() }

func (h *holder) record(ops []events.Op) {
	r := h.router
	r.accepted = append(r.accepted, ops...)
	if len(r.accepted) > r.longestLog {
		h.Close()
	}
}

// Follow implements [view.Index].
func (h *holder) Follow(env *view.Env) {
	bytes := estimateBytes(env.Graph)
	if h.withHierarchy {
		bytes += cch.Bytes(env.Graph)
	}
	if !h.isOpen() || !env.Reserve(h, bytes) {
		h.Close()
		env.Reserve(h, 0)
	}
}

// Close implements [view.Index].
func (h *holder) Close() {
	if h.router != nil {
		h.router.closed.Store(true)
		h.observed.Observe(nil)
		go h.router.dropHierarchy()
		h.router.accepted, h.router, h.observed = nil, nil, nil
	}
}

// Advance lets readers see all that the network has accepted, as offset. It is
// for the network's goroutine, between events, and never waits for a reader.
func (r *Router) Advance(offset int64) {
	if r.closed.Load() {
		return
	}
	r.inbox.Lock()
	defer r.inbox.Unlock()
	r.inbox.ops, r.inbox.offset = append(r.inbox.ops, r.accepted...), offset
	clear(r.accepted)
	r.accepted = r.accepted[:0]
	r.latest.Store(offset)
	if len(r.inbox.ops) > r.longestLog {
		r.closed.Store(true)
	}
}

// Closed reports whether Read would return ErrClosed.
func (r *Router) Closed() bool { return r.closed.Load() }

// Read calls read with the network as of the last Advance or a later one, and
// returns its error. The Reader and its graph are valid until read returns. Calls
// that need a later offset wait until then, so read should not wait for a client.
func (r *Router) Read(read func(*Reader) error) error {
	if r.closed.Load() {
		return ErrClosed
	}
	wanted := r.latest.Load()
	r.mu.RLock()
	if r.offset < wanted || r.metric == nil && r.hierarchy.Shared != nil && time.Now().After(r.nextLook) {
		r.mu.RUnlock()
		r.catchUp()
		r.mu.RLock()
	}
	defer r.mu.RUnlock()
	if r.graph == nil {
		return ErrClosed
	}
	reader, _ := r.readers.Get().(*Reader)
	if reader == nil {
		reader = &Reader{router: r}
	}
	if r.metric != nil {
		reader.fast.Begin(r.metric, r.graph)
	}
	err := read(reader)
	r.readers.Put(reader)
	return err
}

func (r *Router) catchUp() {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.inbox.Lock()
	ops, offset := r.inbox.ops, r.inbox.offset
	r.inbox.ops = nil
	r.inbox.Unlock()

	// After a panic, no reader must see a graph that is half changed.
	g := r.graph
	if g == nil {
		return
	}
	r.graph = nil
	defer func() {
		if r.graph == nil {
			r.closed.Store(true)
		}
	}()
	for _, op := range ops {
		if err := g.Apply(op); err != nil {
			panic(fmt.Sprintf("a copy of a graph refuses what the graph accepted: %v", err))
		}
		g.Commit()
	}
	if r.hierarchy.Shared != nil {
		r.hierarchy.Follow(g)
		r.metric, r.nextLook = r.hierarchy.Current(g), time.Now().Add(lookInterval)
		r.hierarchy.Build(g)
	}
	g.ForgetChanges()
	r.graph, r.offset = g, offset
}

const lookInterval = 20 * time.Millisecond

func (r *Router) dropHierarchy() {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.hierarchy.Close()
	r.hierarchy.Shared, r.metric = nil, nil
}
