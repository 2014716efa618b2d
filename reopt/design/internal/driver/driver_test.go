package driver

import (
	"context"
	"strings"
	"testing"
)

func TestTaskPausesAndStops(t *testing.T) {
	steps, cleaned := 0, false
	task := Start(func(t *Task) error {
		defer func() { cleaned = true }()
		for {
			steps++
			t.Pause()
		}
	})
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	for want := 1; want <= 3; want++ {
		if done, err := task.Resume(ended); done || err != nil || steps != want {
			t.Fatalf("Resume returned %v and %v after %d steps, want %d", done, err, steps, want)
		}
	}
	task.Stop()
	if !cleaned || steps != 3 {
		t.Errorf("after Stop, cleaned is %v and steps is %d", cleaned, steps)
	}
}

func TestTaskTurnsAPanicIntoAnError(t *testing.T) {
	done, err := Start(func(*Task) error { panic("out of range") }).Resume(t.Context())
	if !done || err == nil || !strings.Contains(err.Error(), "out of range") || !strings.Contains(err.Error(), "driver_test.go") {
		t.Errorf("Resume returned %v and %v", done, err)
	}
}

func TestGrainRoundsSafely(t *testing.T) {
	if g := NewGrain([]int64{0, 12}, []int64{18}); g != 6 || g.Bound(2.1, 60) != 18 || g.RoundUp(13) != 18 {
		t.Errorf("the grain is %d, with bounds %d and %d", g, g.Bound(2.1, 60), g.RoundUp(13))
	}
	for units := int64(2e18 - 600); units < 2e18; units++ {
		g := Grain(1)
		if int64(g.Float(units)) > units || int64(g.Best(units)) < units || g.Bound(g.Float(units-1), units) >= units {
			t.Fatalf("%d is rounded the wrong way", units)
		}
	}
}
