package highs

import (
	"context"
	"fmt"
	"slices"
)

// Usage counts the engine's sandboxes and the bytes of their WebAssembly memory.
// A nil Engine has none.
func (e *Engine) Usage() (sandboxes int, bytes int64) {
	if e == nil {
		return 0, 0
	}
	e.mu.Lock()
	defer e.mu.Unlock()
	for w := range e.workers {
		bytes += w.memory.Load()
	}
	return len(e.workers), bytes
}

// pin gives lp a worker that stays its own until unpin. It reports whether the
// worker is new to lp. If ctx ends first, lp is left without one.
func (e *Engine) pin(ctx context.Context, lp *LP) (fresh bool, err error) {
	for {
		e.mu.Lock()
		e.removeResting(lp)
		if lp.worker != nil {
			e.mu.Unlock()
			return false, nil
		}
		lp.worker, err = e.findWorker()
		freed := e.freed
		e.mu.Unlock()
		if lp.worker != nil || err != nil {
			return true, err
		}
		select {
		case <-freed:
		case <-ctx.Done():
			return true, nil
		}
	}
}

// findWorker takes an idle worker, or starts one, or takes that of the LP which has
// rested longest. It returns nil if all that may exist are solving.
func (e *Engine) findWorker() (*worker, error) {
	if e.closed {
		return nil, errClosed
	}
	for len(e.idle) > 0 {
		w := e.idle[len(e.idle)-1]
		e.idle = slices.Delete(e.idle, len(e.idle)-1, len(e.idle))
		if w.alive() {
			return w, nil
		}
		e.discard(w)
	}
	if limit := e.options.Sandboxes; limit == 0 || len(e.workers) < limit {
		return e.startWorker()
	}
	if len(e.resting) == 0 {
		return nil, nil
	}
	owner := e.resting[0]
	w := owner.worker
	owner.worker = nil
	e.removeResting(owner)
	return w, nil
}

func (e *Engine) startWorker() (*worker, error) {
	w := new(worker)
	if e.options.Child {
		child, err := startChild(e.options)
		if err != nil {
			return nil, fmt.Errorf("highs: starting the solver process: %w", err)
		}
		w.backend = child
	} else {
		w.backend = &sandbox{compiler: e.compiler, memoryLimit: e.options.MemoryLimit}
	}
	e.workers[w] = struct{}{}
	return w, nil
}

// unpin lets another LP take lp's worker.
func (e *Engine) unpin(lp *LP) {
	e.mu.Lock()
	defer e.mu.Unlock()
	if lp.worker != nil && e.options.Sandboxes > 0 {
		e.resting = append(e.resting, lp)
		e.wakeWaiters()
	}
}

// release takes back lp's worker, if it has one.
func (e *Engine) release(lp *LP, healthy bool) {
	e.mu.Lock()
	defer e.mu.Unlock()
	w := lp.worker
	if w == nil {
		return
	}
	lp.worker = nil
	e.removeResting(lp)
	if healthy && !e.closed && w.memory.Load() <= maxIdleMemory && len(e.idle) < maxIdleWorkers {
		e.idle = append(e.idle, w)
	} else {
		e.discard(w)
	}
	e.wakeWaiters()
}

func (e *Engine) discard(w *worker) {
	delete(e.workers, w)
	w.kill()
}

func (e *Engine) removeResting(lp *LP) {
	if i := slices.Index(e.resting, lp); i >= 0 {
		e.resting = slices.Delete(e.resting, i, i+1)
	}
}

func (e *Engine) wakeWaiters() {
	close(e.freed)
	e.freed = make(chan struct{})
}
