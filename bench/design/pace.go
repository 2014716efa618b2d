package main

import (
	"encoding/csv"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"time"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/formats"
	"github.com/reoptd/reoptd/internal/testkit/dataset"
	"github.com/reoptd/reoptd/reopt/highs"
)

// pace fails if any published bound is above a known optimum, or any cost below.
func pace(engine *highs.Engine, count int, limit time.Duration) error {
	dir, err := dataset.Dir()
	if err != nil {
		return err
	}
	wanted, err := regexp.Compile(*match)
	if err != nil {
		return err
	}
	dir = filepath.Join(dir, "steiner", "pace")
	table, err := os.Open(filepath.Join(dir, "optima.csv"))
	if err != nil {
		return err
	}
	defer table.Close()
	rows, err := csv.NewReader(table).ReadAll()
	if err != nil {
		return err
	}

	var seconds sample
	var proven, found int
	var worstExcess float64
	for _, row := range rows[1:] {
		if !wanted.MatchString(row[0]) || len(seconds) == count {
			continue
		}
		optimum, err := strconv.ParseFloat(row[4], 64)
		if err != nil {
			return err
		}
		h, err := solveFile(engine, filepath.Join(dir, row[0]), limit)
		if err != nil {
			return fmt.Errorf("%s: %w", row[0], err)
		}
		for _, v := range h {
			if v.bound > optimum || v.cost < optimum {
				return fmt.Errorf("%s: the optimum %.0f is outside [%f, %f]", row[0], optimum, v.bound, v.cost)
			}
		}
		last := h.last()
		if last.proven && last.after <= limit {
			proven++
		}
		if last.cost == optimum {
			found++
		}
		excess := 100 * (last.cost/optimum - 1)
		seconds, worstExcess = append(seconds, h.seconds(limit)), max(worstExcess, excess)
		fmt.Printf("%s %5s nodes %5s edges %4s terminals  excess %5.2f%%  gap %6.3f%%  %6.2f s\n",
			row[0], row[1], row[2], row[3], excess, 100*last.gap, h.seconds(limit))
	}
	if len(seconds) == 0 {
		return fmt.Errorf("no file matches %q", *match)
	}
	fmt.Printf("proven %d of %d; optimum found in %d, missed by %.2f%% at most; median %.2f s\n",
		proven, len(seconds), found, worstExcess, seconds.median())
	return nil
}

func solveFile(engine *highs.Engine, path string, limit time.Duration) (history, error) {
	ops := []events.Op{&events.NetworkCreate{}}
	err := formats.ReadFile(path, formats.Options{}, func(item formats.Item) error {
		ops = append(ops, item.Event.Op)
		return item.Err
	})
	if err != nil {
		return nil, err
	}
	return solveCold(engine, ops, limit)
}
