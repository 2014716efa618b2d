//go:build !unix

package cpu

import "time"

var started = time.Now()

// Time falls back on the wall clock.
func Time() time.Duration { return time.Since(started) }
