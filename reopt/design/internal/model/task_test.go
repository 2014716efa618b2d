package model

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
	if task.Stop(); !cleaned || steps != 3 {
		t.Errorf("after Stop, cleaned is %v and steps is %d", cleaned, steps)
	}
}

func TestTaskTurnsAPanicIntoAnError(t *testing.T) {
	done, err := Start(func(*Task) error { panic("out of range") }).Resume(t.Context())
	if !done || err == nil || !strings.Contains(err.Error(), "out of range") {
		t.Errorf("Resume returned %v and %v", done, err)
	}
}
