package daemon

import (
	"context"
	"sync/atomic"
	"time"
)

// turn is how long a search keeps a worker that another is waiting for.
const turn = 100 * time.Millisecond

// A pool bounds how many searches run at once, and has them take turns.
type pool struct {
	workers chan struct{}
	waiting atomic.Int32
}

func newPool(workers int) *pool { return &pool{workers: make(chan struct{}, workers)} }

// run waits for a worker and then calls work, unless ctx ends first.
func (p *pool) run(ctx context.Context, work func()) {
	p.waiting.Add(1)
	select {
	case p.workers <- struct{}{}:
		p.waiting.Add(-1)
		defer func() { <-p.workers }()
		work()
	case <-ctx.Done():
		p.waiting.Add(-1)
	}
}

// share returns a context that ends after limit, or after a turn if others wait.
func (p *pool) share(ctx context.Context, limit time.Duration) (context.Context, context.CancelFunc) {
	ctx, cancel := context.WithTimeout(ctx, limit)
	go func() {
		for sleep(ctx, turn) {
			if p.waiting.Load() > 0 {
				cancel()
			}
		}
	}()
	return ctx, cancel
}
