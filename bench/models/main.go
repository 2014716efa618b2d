// Command models measures design models on public files and on the papers' recipes, in CPU
// time. A model that maximizes shows its value negated.
//
//	go run ./bench/models [flags] SUITE...
package main

import (
	"flag"
	"fmt"
	"maps"
	"os"
	"regexp"
	"slices"
	"time"

	"github.com/reoptd/reoptd/bench/internal/setup"
	"github.com/reoptd/reoptd/reopt/highs"
)

// A bench is the settings of one invocation.
type bench struct {
	engine *highs.Engine
	limit  time.Duration
	match  *regexp.Regexp
	reach  bool
	trace  bool
	seed   uint64
	// every, cities and futures are for the trans suite.
	every, cities, futures int
	// nodes and draws are for the regret and capacity suites.
	nodes, draws int
}

var suites = map[string]func(*bench) error{
	"pmed-center":   func(b *bench) error { return b.pmed("center") },
	"pmed-median":   func(b *bench) error { return b.pmed("median") },
	"tsplib":        (*bench).tsplib,
	"ufl":           (*bench).ufl,
	"trans":         (*bench).trans,
	"places":        (*bench).places,
	"pcst-jmp":      func(b *bench) error { return b.stp("pcst-jmp", 1) },
	"pcst-crr":      func(b *bench) error { return b.stp("pcst-crr", 1) },
	"mwcs-jmpalmk":  func(b *bench) error { return b.stp("mwcs-jmpalmk", -1) },
	"mwcs-actmod":   func(b *bench) error { return b.stp("mwcs-actmod", -1) },
	"mwcs-directed": func(b *bench) error { return b.stp("mwcs-directed", -1) },
	"corridor":      (*bench).corridor,
	"clique":        (*bench).clique,
	"covers":        (*bench).covers,
	"regret":        (*bench).regret,
	"hypercube":     (*bench).hypercube,
	"capacity":      (*bench).capacity,
	"sydney-center": func(b *bench) error { return b.sydney("center") },
	"sydney-median": func(b *bench) error { return b.sydney("median") },
}

func main() {
	if err := run(); err != nil {
		fmt.Fprintln(os.Stderr, "models:", err)
		os.Exit(1)
	}
}

func run() (err error) {
	b := &bench{}
	flag.DurationVar(&b.limit, "limit", time.Minute, "CPU time per solve")
	flag.BoolVar(&b.reach, "reach", false, "stop at the listed value, without a proof")
	flag.BoolVar(&b.trace, "trace", false, "print every answer")
	flag.Uint64Var(&b.seed, "seed", 1, "the seed of generated instances and changes")
	flag.IntVar(&b.every, "every", 1, "solve every so many of the 256 price settings of trans")
	flag.IntVar(&b.cities, "cities", 100, "the cities of trans")
	flag.IntVar(&b.futures, "futures", 25, "the futures of trans")
	flag.IntVar(&b.nodes, "nodes", 20, "the nodes of regret and capacity")
	flag.IntVar(&b.draws, "draws", 2, "the instances of each class of regret and capacity")
	pattern := flag.String("match", "", "a pattern for the names of the instances to solve")
	heuristic := flag.Bool("heuristic", false, "solve without HiGHS")
	profile := flag.String("cpuprofile", "", "write a CPU profile to this file")
	flag.Parse()
	b.match, err = regexp.Compile(*pattern)
	if err != nil {
		return err
	}
	names := flag.Args()
	if len(names) == 0 || slices.ContainsFunc(names, func(name string) bool { return suites[name] == nil }) {
		return fmt.Errorf("name some of the suites %v", slices.Sorted(maps.Keys(suites)))
	}
	// In this process, HiGHS's time counts too.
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
