package view

import (
	"fmt"
	"runtime"
	"runtime/debug"
	"sync"
	"sync/atomic"
	"time"

	"github.com/reoptd/reoptd/reopt/graph"
)

// An ExactKind is the part of a Kind whose views settle with each batch.
type ExactKind struct {
	// New returns an answer that its first Settle computes. It must allocate next
	// to nothing, since the view may yet be parked for lack of memory.
	New func(spec Spec) Exact
	// Settle brings all served views of the kind in line with their Specs and the
	// graph, whose Changes cover all that happened since the last call. It fills
	// in each view's Stats.
	Settle func(env *Env, views []Settled)
	// Algorithms are the metric labels that Stats may have.
	Algorithms []string
}

// An Exact is an exact view's answer. It belongs to one graph: a load replaces it.
type Exact interface {
	// ForgetChanges empties the answer's log of what its last Settle changed.
	ForgetChanges()
	// Document returns the answer as a JSON object, without an offset.
	Document(g *graph.Graph, spec Spec) []byte
}

// Settled is one exact view at a Settle.
type Settled struct {
	Kind  *Kind
	Name  string
	Spec  Spec
	Exact Exact
	Stats Stats
}

// Stats says how a view was brought up to date.
type Stats struct {
	// Algorithm is empty if there was nothing to do.
	Algorithm string
	// Touched counts the parts of the answer that were rewritten.
	Touched int
	Took    time.Duration
}

// Workers is how many goroutines Parallel uses for n tasks.
func Workers(n int) int { return min(n, runtime.GOMAXPROCS(0)) }

// Parallel calls task for each i below n. Calls with the same worker, which is
// below workers, never overlap. The caller's goroutine starts at once, and in a
// small update it is through before any other has woken.
func Parallel(n, workers int, task func(i, worker int)) {
	if workers <= 1 {
		for i := range n {
			task(i, 0)
		}
		return
	}

	var next atomic.Int32
	var left sync.WaitGroup
	var failure atomic.Pointer[error]
	guarded := func(i, worker int) {
		defer left.Done()
		defer func() {
			// Only the caller's goroutine can confine a panic to its network.
			if cause := recover(); cause != nil {
				failure.Store(new(fmt.Errorf("%v\n%s", cause, debug.Stack())))
			}
		}()
		task(i, worker)
	}
	work := func(worker int) {
		for i := int(next.Add(1)) - 1; i < n; i = int(next.Add(1)) - 1 {
			guarded(i, worker)
		}
	}
	left.Add(n)
	for worker := 1; worker < workers; worker++ {
		go work(worker)
	}
	work(0)
	left.Wait()
	if err := failure.Load(); err != nil {
		panic(*err)
	}
}
