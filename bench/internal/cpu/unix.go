//go:build unix

// Package cpu is a clock that other work on the machine does not advance.
package cpu

import (
	"syscall"
	"time"
)

// Time is what this process has used, on all its threads.
func Time() time.Duration {
	var usage syscall.Rusage
	_ = syscall.Getrusage(syscall.RUSAGE_SELF, &usage) // fails only for bad arguments
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}
