// Package setup prepares what the designs' benchmarks share.
package setup

import (
	"context"
	"errors"
	"os"
	"runtime/pprof"

	"github.com/reoptd/reoptd/reopt/highs"
)

// OpenHiGHS solves an empty LP, so that no instance pays for compiling.
func OpenHiGHS(options highs.Options) (*highs.Engine, error) {
	engine, err := highs.Open(options)
	if err != nil {
		return nil, err
	}
	lp := engine.NewLP()
	defer lp.Close()
	_, err = lp.Solve(context.Background(), highs.Limits{})
	return engine, err
}

// Profile writes a CPU profile until stop is called, unless the path is empty.
func Profile(path string) (stop func(), err error) {
	if path == "" {
		return func() {}, nil
	}
	file, err := os.Create(path)
	if err != nil {
		return nil, err
	}
	if err := pprof.StartCPUProfile(file); err != nil {
		return nil, errors.Join(err, file.Close())
	}
	return func() {
		pprof.StopCPUProfile()
		file.Close()
	}, nil
}
