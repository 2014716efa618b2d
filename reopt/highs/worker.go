package highs

import (
	"context"
	"errors"
	"sync/atomic"
	"time"
)

const (
	// interruptGrace is how long a cancelled call waits for HiGHS to stop. After
	// that it returns, and the next call collects the reply.
	interruptGrace = 10 * time.Millisecond
	// killDelay is how long HiGHS may ignore an interrupt. It is generous because
	// a child on a busy machine may get little time.
	killDelay = 30 * time.Second
)

// A backend runs requests, one at a time, in this process or another. All
// methods but run may be called at any moment.
type backend interface {
	run(*request) *reply
	interrupt(serial uint64)
	kill()
	// ready reports whether compiling is over.
	ready() bool
	alive() bool
}

// A worker makes a backend's requests cancellable.
type worker struct {
	backend
	serial uint64
	memory atomic.Int64
	// pending delivers the reply to a request whose caller has left.
	pending chan *reply
}

// settle waits out an abandoned request. It returns false if ctx ends first.
func (w *worker) settle(ctx context.Context) (bool, error) {
	if w.pending == nil {
		return ctx.Err() == nil, nil
	}
	select {
	case r := <-w.pending:
		_, err := w.accept(r)
		return true, err
	case <-ctx.Done():
		return false, nil
	}
}

// exchange runs req on a settled worker. If ctx ends and HiGHS is slow to stop,
// there are no results, but the calls are still carried out.
func (w *worker) exchange(ctx context.Context, req *request) ([]result, error) {
	w.serial++
	req.Serial = w.serial
	replies, finished := make(chan *reply, 1), make(chan struct{})
	w.pending = replies
	go func() {
		replies <- w.run(req)
		close(finished)
	}()
	select {
	case r := <-replies:
		return w.accept(r)
	case <-ctx.Done():
	}
	w.interrupt(req.Serial)
	select {
	case r := <-replies:
		return w.accept(r)
	case <-time.After(interruptGrace):
		go killIfStuck(w.backend, finished)
		return nil, nil
	}
}

func (w *worker) accept(r *reply) ([]result, error) {
	w.pending = nil
	w.memory.Store(r.Memory)
	if r.Failure != "" {
		return nil, errors.New("highs: " + r.Failure)
	}
	return r.Results, nil
}

func killIfStuck(b backend, finished <-chan struct{}) {
	for {
		wasReady := b.ready()
		select {
		case <-finished:
			return
		case <-time.After(killDelay):
		}
		if wasReady {
			b.kill()
			return
		}
	}
}
