// Command robust measures locational and prize designs: cold solves of the papers'
// classes, and proofs after one event.
//
//	go run ./bench/robust [flags] [SUITE...]
package main

import (
	"flag"
	"fmt"
	"maps"
	"os"
	"regexp"
	"slices"
	"time"

	"github.com/reoptd/reoptd/bench/internal/cpu"
	"github.com/reoptd/reoptd/bench/internal/setup"
	"github.com/reoptd/reoptd/reopt/highs"
)

// A bench is the settings of one invocation.
type bench struct {
	engine *highs.Engine
	limit  time.Duration
	seed   uint64
	draws  uint64
	match  *regexp.Regexp
	now    func() time.Duration
}

var suites = map[string]func(*bench) error{
	"locational":      (*bench).locational,
	"locational-warm": (*bench).locationalWarm,
	"prize":           (*bench).prize,
	"prize-limits":    (*bench).prizeLimits,
	"prize-warm":      (*bench).prizeWarm,
}

func main() {
	if err := run(); err != nil {
		fmt.Fprintln(os.Stderr, "robust:", err)
		os.Exit(1)
	}
}

func run() (err error) {
	b := &bench{}
	flag.DurationVar(&b.limit, "limit", time.Minute, "time per solve")
	flag.Uint64Var(&b.seed, "seed", 1, "the first instance's seed")
	flag.Uint64Var(&b.draws, "draws", 5, "random instances of each kind")
	pattern := flag.String("match", "", "a pattern for the names of the instances to solve")
	heuristic := flag.Bool("heuristic", false, "solve without HiGHS")
	profile := flag.String("cpuprofile", "", "write a CPU profile to this file")
	onCPU := flag.Bool("cpu", false, "count this process's CPU time, not wall time, for a busy machine")
	flag.Parse()
	started := time.Now()
	b.now = func() time.Duration { return time.Since(started) }
	if *onCPU {
		b.now = cpu.Time
	}
	b.match, err = regexp.Compile(*pattern)
	if err != nil {
		return err
	}
	names, all := flag.Args(), slices.Sorted(maps.Keys(suites))
	for _, name := range names {
		if suites[name] == nil {
			return fmt.Errorf("there is no suite %q; the suites are %v", name, all)
		}
	}
	if len(names) == 0 {
		names = all
	}
	if !*heuristic {
		b.engine, err = setup.OpenHiGHS(highs.Options{})
		if err != nil {
			return err
		}
		defer b.engine.Close()
	}
	stop, err := setup.Profile(*profile)
	if err != nil {
		return err
	}
	defer stop()
	for _, name := range names {
		fmt.Println("#", name)
		if err := suites[name](b); err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
	}
	return nil
}
