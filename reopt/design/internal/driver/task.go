package driver

import (
	"context"
	"fmt"
	"runtime"
	"runtime/debug"
	"time"
)

// A Task makes straight-line code resumable. Its work runs on a goroutine of its
// own, but only while the owner waits in Resume, so the two share data freely.
type Task struct {
	resume chan context.Context
	paused chan struct{}
	ctx    context.Context
	done   bool
	err    error

	resumed time.Time
	worked  time.Duration
}

// Start prepares work and runs none of it. The Task must end or be stopped.
func Start(work func(t *Task) error) *Task {
	t := &Task{resume: make(chan context.Context), paused: make(chan struct{})}
	go func() {
		defer func() {
			if fault := recover(); fault != nil {
				t.err = fmt.Errorf("the search failed: %v\n%s", fault, debug.Stack())
			}
			t.done = true
			close(t.paused)
		}()
		t.wait()
		t.err = work(t)
	}()
	return t
}

// Resume runs the work until it yields, reaches a Pause after ctx has ended, or
// returns. A panic in the work is an error, with the stack.
func (t *Task) Resume(ctx context.Context) (done bool, err error) {
	if !t.done {
		t.resumed = time.Now()
		t.resume <- ctx
		<-t.paused
		t.worked += time.Since(t.resumed)
	}
	return t.done, t.err
}

// Stop abandons the work where it is, and runs its deferred calls. A nil Task
// may be stopped.
func (t *Task) Stop() {
	if t != nil && !t.done {
		close(t.resume)
		<-t.paused
	}
}

// Context is that of the current Resume. It is for the work to call.
func (t *Task) Context() context.Context { return t.ctx }

// Worked is how long the work has run, pauses aside. It is for the work to call.
func (t *Task) Worked() time.Duration { return t.worked + time.Since(t.resumed) }

// Pause yields if the context has ended. The work calls it every millisecond or so.
func (t *Task) Pause() {
	if t.ctx.Err() != nil {
		t.Yield()
	}
}

// Yield makes Resume return, so that the owner can publish. It is for the work
// to call.
func (t *Task) Yield() {
	t.paused <- struct{}{}
	t.wait()
}

func (t *Task) wait() {
	ctx, open := <-t.resume
	if !open {
		runtime.Goexit()
	}
	t.ctx = ctx
}
