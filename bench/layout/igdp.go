package main

import (
	"encoding/csv"
	"errors"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/formats"
	"github.com/reoptd/reoptd/internal/testkit/dataset"
	"github.com/reoptd/reoptd/reopt/anytime"
	"github.com/reoptd/reoptd/reopt/highs"
	"github.com/reoptd/reoptd/reopt/layout"
)

// An instance is one row of optima.csv.
type instance struct {
	file              string
	maxShift          int
	gurobi, published float64
	*network
}

// gap is how far crossings lie above Gurobi's value, in percent.
func (i instance) gap(crossings float64) float64 {
	return 100 * (crossings - i.gurobi) / max(i.gurobi, 1)
}

// A selection picks rows by its flags.
type selection struct {
	every *int
	match *string
	rows  *bool
}

func newSelection(flags *flag.FlagSet, match string) selection {
	return selection{
		every: flags.Int("every", 1, "take every `n`th row"),
		match: flags.String("match", match, "take only files whose names contain `text`"),
		rows:  flags.Bool("rows", false, "list each row on standard error"),
	}
}

func (s selection) load(exact bool) ([]instance, error) {
	dir, err := dataset.Dir()
	if err != nil {
		return nil, err
	}
	table, err := os.Open(filepath.Join(dir, "igdp", "optima.csv"))
	if err != nil {
		return nil, err
	}
	defer table.Close()
	reader := csv.NewReader(table)
	reader.FieldsPerRecord = 4
	records, err := reader.ReadAll()
	if err != nil {
		return nil, err
	}
	var instances []instance
	for row, record := range records {
		if row == 0 || (row-1)%max(*s.every, 1) != 0 || !strings.Contains(record[0], *s.match) {
			continue
		}
		i := instance{file: record[0], network: newNetwork()}
		var errs [4]error
		i.maxShift, errs[0] = strconv.Atoi(record[1])
		i.gurobi, errs[1] = strconv.ParseFloat(record[2], 64)
		i.published, errs[2] = strconv.ParseFloat(record[3], 64)
		errs[3] = formats.ReadFile(filepath.Join(dir, "igdp", i.file), formats.Options{MaxShift: &i.maxShift},
			func(item formats.Item) error {
				if create, ok := item.Event.Op.(*events.LayoutCreate); ok {
					create.Exact = exact
				}
				return i.apply(item.Event.Op)
			})
		if err := errors.Join(errs[:]...); err != nil {
			return nil, fmt.Errorf("%s: %w", i.file, err)
		}
		instances = append(instances, i)
	}
	if len(instances) == 0 {
		return nil, errors.New("no row matches")
	}
	return instances, nil
}

// run solves one row from cold.
func (s selection) run(i instance, solver anytime.Solver, limit time.Duration) (anytime.Result, time.Duration, error) {
	defer solver.Close()
	start := time.Now()
	result, err := i.solve(solver, limit)
	took := time.Since(start)
	if *s.rows {
		fmt.Fprintf(os.Stderr, "%s K=%d gurobi=%.0f found=%d gap=%.3f%% %s %v\n", i.file, i.maxShift,
			i.gurobi, result.Crossings, i.gap(float64(result.Crossings)), result.Status, took.Round(time.Millisecond))
	}
	return result, took, err
}

func igdp(args []string) error {
	flags := flag.NewFlagSet("igdp", flag.ExitOnError)
	names := flags.String("methods", "anneal,grasp,tabu", "the methods to run")
	limits := flags.String("limits", "50ms,1s", "the time limits for each row")
	rows := newSelection(flags, "")
	_ = flags.Parse(args) // exits on error
	instances, err := rows.load(false)
	if err != nil {
		return err
	}
	fmt.Printf("| method | limit | mean gap | worst gap | at Gurobi's value, of %d | below it | mean time |\n|---|---|---|---|---|---|---|\n", len(instances))
	methods := []layout.Method{layout.Anneal, layout.GRASP, layout.Tabu}
	for name := range strings.SplitSeq(*names, ",") {
		m := slices.IndexFunc(methods, func(m layout.Method) bool { return m.String() == name })
		if m < 0 {
			return fmt.Errorf("unknown method %q", name)
		}
		for text := range strings.SplitSeq(*limits, ",") {
			limit, err := time.ParseDuration(text)
			if err != nil {
				return err
			}
			var t tally
			var total time.Duration
			for _, i := range instances {
				result, took, err := rows.run(i, layout.NewSolverWith(nil, methods[m]), limit)
				if err != nil {
					return err
				}
				t.add(i.gap(float64(result.Crossings)))
				total += took
			}
			fmt.Printf("| %s | %v | %v | %v |\n", name, limit, t, (total / time.Duration(t.rows)).Round(time.Millisecond))
		}
	}
	var t tally
	for _, i := range instances {
		t.add(i.gap(i.published))
	}
	fmt.Printf("| best published, per row | | %v | |\n", t)
	return nil
}

type tally struct {
	rows, equal, below int
	sum, worst         float64
}

// add gives no credit for a row below Gurobi's value, which has a tolerance.
func (t *tally) add(gap float64) {
	t.rows, t.sum, t.worst = t.rows+1, t.sum+max(gap, 0), max(t.worst, gap)
	if gap == 0 {
		t.equal++
	} else if gap < 0 {
		t.below++
	}
}

func (t tally) String() string {
	return fmt.Sprintf("%.4f%% | %.2f%% | %d | %d", t.sum/float64(t.rows), t.worst, t.equal, t.below)
}

func exact(args []string) error {
	flags := flag.NewFlagSet("exact", flag.ExitOnError)
	limit := flags.Duration("limit", 10*time.Second, "the time limit for each row")
	dir := flags.String("highs", "", "the unpacked HiGHS `package`, if none is embedded")
	rows := newSelection(flags, "")
	_ = flags.Parse(args) // exits on error
	instances, err := rows.load(true)
	if err != nil {
		return err
	}
	engine, err := highs.Open(highs.Options{Dir: *dir})
	if err != nil {
		return err
	}
	defer engine.Close()

	fmt.Println("| layers | rows | proven | median time of those | longest |\n|---|---|---|---|---|")
	counts, times := map[int]int{}, map[int][]time.Duration{}
	var classes []int
	for _, i := range instances {
		result, took, err := rows.run(i, layout.NewSolver(engine), *limit)
		if err != nil {
			return err
		}
		d, err := decode(result)
		if err != nil {
			return err
		}
		layers := len(d.Layers)
		counts[layers]++
		if counts[layers] == 1 {
			classes = append(classes, layers)
		}
		if result.Status != anytime.Optimal {
			continue
		}
		if float64(result.Crossings) > i.gurobi {
			return fmt.Errorf("%s: %d crossings are called optimal, but Gurobi has %.0f", i.file, result.Crossings, i.gurobi)
		}
		times[layers] = append(times[layers], took)
	}
	slices.Sort(classes)
	for _, layers := range classes {
		t := times[layers]
		fmt.Printf("| %d | %d | %d | %s | %s |\n", layers, counts[layers], len(t), quantile(t, 0.5), quantile(t, 1))
	}
	return nil
}
