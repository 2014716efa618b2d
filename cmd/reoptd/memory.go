package main

import (
	"errors"
	"fmt"
	"math"

	"github.com/KimMachineGun/automemlimit/memlimit"
	"github.com/dustin/go-humanize"

	"github.com/reoptd/reoptd/reopt/highs"
)

// Percentages of the memory budget. They add up to a little more than all of it,
// since the heap and the solvers are seldom full together.
const (
	heapShare    = 80
	solversShare = 25
)

const (
	// availableShare is the percentage of the cgroup or the machine that the default budget takes.
	availableShare = 90
	minMemory      = 128 << 20
	// A HiGHS process takes solverOverhead before it holds any program, and is of
	// little use with less than minSolverMemory besides.
	solverOverhead  = 32 << 20
	minSolverMemory = 64 << 20
	maxSolverMemory = 1 << 30
)

// A memorySize is a flag's number of bytes, or 0 if none was given.
type memorySize int64

func (m *memorySize) Set(text string) error {
	size, err := humanize.ParseBytes(text)
	if err != nil || size > math.MaxInt64 {
		return errors.New("not a size, such as 400MiB or 8GB")
	}
	if size < minMemory {
		return fmt.Errorf("%s is less than the %s that the daemon needs", humanize.IBytes(size), memorySize(minMemory))
	}
	*m = memorySize(size)
	return nil
}

func (m memorySize) String() string {
	if m == 0 {
		return ""
	}
	return humanize.IBytes(uint64(m))
}

func (memorySize) Type() string { return "size" }

// orAvailable is 0 only if no size was given and the system does not tell its own.
func (m memorySize) orAvailable() int64 {
	if m != 0 {
		return int64(m)
	}
	available, _ := memlimit.FromSystem()
	if limit, err := memlimit.FromCgroup(); err == nil && (available == 0 || limit < available) {
		available = limit
	}
	return int64(available / 100 * availableShare)
}

// solverLimits shares the solvers' part of the budget among as many HiGHS processes
// as can be busy at once: one for each worker, and one for first answers.
func solverLimits(memory int64, workers int) highs.Options {
	if memory == 0 {
		return highs.Options{Sandboxes: workers + 1}
	}
	share := memory / 100 * solversShare
	count := min(max(share/(solverOverhead+minSolverMemory), 1), int64(workers+1))
	return highs.Options{Sandboxes: int(count), MemoryLimit: min(max(share/count-solverOverhead, minSolverMemory), maxSolverMemory)}
}
