package main

import (
	"context"
	"time"

	"github.com/reoptd/reoptd/bench/internal/cpu"
)

// stopwatch returns the time since it was called, by the clock that -cpu chooses.
func stopwatch() func() time.Duration {
	if *onCPU {
		began := cpu.Time()
		return func() time.Duration { return cpu.Time() - began }
	}
	began := time.Now()
	return func() time.Duration { return time.Since(began) }
}

// until gives a context that ends when a stopwatch reaches limit.
func until(elapsed func() time.Duration, limit time.Duration) (context.Context, context.CancelFunc) {
	ctx, cancel := context.WithCancel(context.Background())
	go func() {
		defer cancel()
		for left := limit - elapsed(); left > 0 && ctx.Err() == nil; left = limit - elapsed() {
			select {
			case <-ctx.Done():
			case <-time.After(left):
			}
		}
	}()
	return ctx, cancel
}
