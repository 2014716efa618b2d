package main

import (
	"compress/gzip"
	"encoding/csv"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/formats"
	"github.com/reoptd/reoptd/internal/testkit/dataset"
	"github.com/reoptd/reoptd/reopt"
)

func readFile(folder, name string) (string, error) {
	dir, err := dataset.Dir()
	if err != nil {
		return "", err
	}
	file, err := os.Open(filepath.Join(dir, folder, name))
	if err != nil {
		return "", err
	}
	defer file.Close()
	var r io.Reader = file
	if strings.HasSuffix(name, ".gz") {
		r, err = gzip.NewReader(file)
		if err != nil {
			return "", err
		}
	}
	text, err := io.ReadAll(r)
	return string(text), err
}

// load reads a file as the load command would.
func load(folder, name string) (*reopt.Network, error) {
	dir, err := dataset.Dir()
	if err != nil {
		return nil, err
	}
	network, offset := &reopt.Network{}, int64(0)
	apply := func(event events.Event) error {
		offset++
		return network.Apply(event, reopt.Position{Offset: offset})
	}
	must(0, apply(events.Event{Op: &events.NetworkCreate{}}))
	return network, formats.ReadFile(filepath.Join(dir, folder, name), formats.Options{}, func(item formats.Item) error { return apply(item.Event) })
}

// numbers reads each word as a number, or as 0 if it is none.
func numbers(text string) (list []float64) {
	for word := range strings.FieldsSeq(text) {
		list = append(list, number(word))
	}
	return list
}

func number(word string) float64 {
	x, _ := strconv.ParseFloat(word, 64)
	return x
}

// eachListed solves the rows of a folder's optima.csv whose names match.
func (b *bench) eachListed(folder string, solve func(text string, row map[string]string) (o outcome, listed float64, err error)) error {
	table, err := readFile(folder, "optima.csv")
	if err != nil {
		return err
	}
	records, err := csv.NewReader(strings.NewReader(table)).ReadAll()
	if err != nil {
		return err
	}
	var score scoreboard
	for _, record := range records[1:] {
		row := map[string]string{}
		for k, column := range records[0] {
			row[column] = record[k]
		}
		name := strings.TrimSuffix(row["file"], ".gz")
		name = strings.TrimSuffix(name, filepath.Ext(name))
		if row["p"] != "" {
			name += "/" + row["p"]
		}
		if !b.match.MatchString(name) {
			continue
		}
		text, err := readFile(folder, row["file"])
		if err != nil {
			return err
		}
		o, listed, err := solve(text, row)
		if err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
		if listed != 0 && o.Bound > listed {
			return fmt.Errorf("%s: the bound %f is above the listed %f", name, o.Bound, listed)
		}
		score.add(name, o, listed, "")
	}
	score.print()
	return nil
}
