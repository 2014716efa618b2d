package cch

import (
	"context"
	"log/slog"
	"runtime/debug"
	"sync/atomic"
	"time"
)

// Shared holds the latest topology of one graph. The zero value is ready.
type Shared struct{ topology atomic.Pointer[Topology] }

// A build makes a metric in the background. Its results are set once done is closed.
type build struct {
	done   chan struct{}
	cancel context.CancelFunc
	// metric is nil if the graph is unsuited.
	metric *Metric
	// next is the earliest time for another build.
	next time.Time
}

// builder lets one build run at a time in the whole process.
var builder = make(chan struct{}, 1)

// How many times its own length a build is followed by none, if it succeeds and if not.
const (
	restAfterSuccess = 4
	restAfterFailure = 200
)

func startBuild(shared *Shared, in input) *build {
	ctx, cancel := context.WithCancel(context.Background())
	b := &build{done: make(chan struct{}), cancel: cancel}
	go func() {
		defer close(b.done)
		defer cancel()
		select {
		case builder <- struct{}{}:
			defer func() { <-builder }()
		case <-ctx.Done():
			return
		}
		started, rest := time.Now(), time.Duration(restAfterSuccess)
		b.metric = buildMetric(ctx, shared, in)
		if b.metric == nil {
			rest = restAfterFailure
		}
		b.next = time.Now().Add(rest * time.Since(started))
	}()
	return b
}

func buildMetric(ctx context.Context, shared *Shared, in input) *Metric {
	// Answers do not depend on a hierarchy, so a fault here must stop nothing.
	defer func() {
		if cause := recover(); cause != nil {
			slog.Error("panic while building a hierarchy", "cause", cause, "stack", string(debug.Stack()))
		}
	}()
	t := shared.topology.Load()
	if t == nil || !t.covers(in) {
		var err error
		t, err = newTopology(ctx, in, t)
		shared.topology.Store(t)
		if err != nil {
			return nil
		}
	}
	return newMetric(t, in)
}

func (b *build) ended() bool {
	select {
	case <-b.done:
		return true
	default:
		return false
	}
}
