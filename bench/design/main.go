// Command design measures two-level designs: cold solves of the paper's classes,
// re-solves after one event, and the PACE 2018 Steiner instances.
//
//	go run ./bench/design [flags] [SUITE...]
package main

import (
	"cmp"
	"errors"
	"flag"
	"fmt"
	"os"
	"slices"
	"time"

	"github.com/reoptd/reoptd/bench/internal/setup"
	"github.com/reoptd/reoptd/reopt/highs"
)

var (
	count     = flag.Int("count", 0, "instances per suite (default: the suite's own)")
	firstSeed = flag.Uint64("seed", 1, "the first instance's seed")
	timeLimit = flag.Duration("limit", 0, "time per solve (default: the suite's own)")
	match     = flag.String("match", "", "a pattern for the PACE files to solve")
	heuristic = flag.Bool("heuristic", false, "solve without HiGHS")
	child     = flag.Bool("child", false, "run HiGHS in a child process, as the daemon does")
	onCPU     = flag.Bool("cpu", false, "count this process's CPU time, not wall time, for a busy machine")
	slice     = flag.Duration("slice", 0, "interrupt the search this often")
	profile   = flag.String("cpuprofile", "", "write a CPU profile to this file")
)

type suite struct {
	name  string
	count int
	limit time.Duration
	run   func(engine *highs.Engine, count int, limit time.Duration) error
}

var suites = []suite{
	{"g50", 16, 10 * time.Minute, cold("G", 50, false)},
	{"g50-steiner", 8, 10 * time.Minute, cold("G", 50, true)},
	{"sc50", 8, 10 * time.Minute, cold("SC", 50, false)},
	{"g250", 4, 2 * time.Minute, cold("G", 250, false)},
	{"g1000", 2, 30 * time.Second, cold("G", 1000, false)},
	{"sc250", 2, 30 * time.Second, cold("SC", 250, false)},
	{"repair", 4, 2 * time.Second, repair},
	{"recover", 8, 20 * time.Second, recoverQuality},
	{"reprove", 8, 10 * time.Minute, reprove},
	{"pace", 138, 30 * time.Second, pace},
}

func main() {
	highs.ServeChild()
	flag.Parse()
	if err := run(flag.Args()); err != nil {
		fmt.Fprintln(os.Stderr, "design:", err)
		os.Exit(1)
	}
}

func run(names []string) (err error) {
	var chosen []suite
	for _, name := range names {
		i := slices.IndexFunc(suites, func(s suite) bool { return s.name == name })
		if i < 0 {
			return fmt.Errorf("there is no suite %q; docs/benchmarks/designs.md lists them", name)
		}
		chosen = append(chosen, suites[i])
	}
	if chosen == nil {
		chosen = suites
	}
	if *onCPU && *child {
		return errors.New("-cpu would not count the time of -child")
	}
	var engine *highs.Engine
	if !*heuristic {
		engine, err = setup.OpenHiGHS(highs.Options{Child: *child})
		if err != nil {
			return err
		}
		defer engine.Close()
	}
	stop, err := setup.Profile(*profile)
	if err != nil {
		return err
	}
	defer stop()
	for _, s := range chosen {
		fmt.Println("#", s.name)
		if err := s.run(engine, cmp.Or(*count, s.count), cmp.Or(*timeLimit, s.limit)); err != nil {
			return fmt.Errorf("%s: %w", s.name, err)
		}
		if slowestStop > 0 {
			fmt.Println("slowest stop after a deadline:", slowestStop.Round(time.Millisecond))
		}
		slowestStop = 0
	}
	return nil
}

func cold(class string, nodes int, steiner bool) func(*highs.Engine, int, time.Duration) error {
	return func(engine *highs.Engine, count int, limit time.Duration) error {
		var seconds, gaps sample
		proven := 0
		for _, r := range recipes(class, nodes, count, steiner) {
			h, err := solveCold(engine, r.events(), limit)
			if err != nil {
				return fmt.Errorf("%v: %w", r, err)
			}
			last := h.last()
			seconds, gaps = append(seconds, h.seconds(limit)), append(gaps, 100*last.gap)
			if last.proven {
				proven++
			}
			fmt.Printf("%-32v cost %7.0f (%7.0f after 1 s)  bound %7.0f  gap %5.2f%%  %6.2f s\n",
				r, last.cost, h.at(time.Second).cost, last.bound, 100*last.gap, h.seconds(limit))
		}
		fmt.Printf("proven %d of %d; seconds: mean %.2f, median %.2f, max %.2f; gap: mean %.2f%%, max %.2f%%\n",
			proven, count, seconds.mean(), seconds.median(), slices.Max(seconds), gaps.mean(), slices.Max(gaps))
		return nil
	}
}
