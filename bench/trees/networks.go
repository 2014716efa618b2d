package main

import (
	"fmt"
	"path/filepath"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/formats"
	"github.com/reoptd/reoptd/internal/base/netgen"
	"github.com/reoptd/reoptd/internal/testkit/dataset"
	"github.com/reoptd/reoptd/reopt/graph"
)

type network struct {
	name string
	// asRead keeps the order of the file or generator, which peers are given.
	asRead *graph.Graph
	// congestion holds measured costs to use in place of random ones.
	congestion []*events.ArcCost
}

var generated = map[string]netgen.Network{
	"grid":   netgen.Grid(500, 100_000, 1),
	"torus":  netgen.Torus(500, 100_000, 1),
	"random": netgen.Random(250_000, 1_000_000, 1),
	"city":   netgen.City(2_643_460, 1), // ten times NY
}

var files = map[string][]string{
	"Sydney":  {"tntp/Sydney_net.tntp"},
	"Chicago": {"tntp/ChicagoRegional_net.tntp", "tntp/ChicagoRegional_flow.tntp"},
	"NY":      {"roads/NY.gr.gz"},
	"FLA":     {"roads/FLA.gr.gz"},
}

func openNetwork(name string) (*network, error) {
	n := &network{name: name, asRead: graph.New(events.DefaultDecimals)}
	if ops, ok := generated[name]; ok {
		for op := range ops {
			if err := n.apply(op); err != nil {
				return nil, err
			}
		}
		return n, nil
	}
	if files[name] == nil {
		return nil, fmt.Errorf("no network is called %q", name)
	}
	dir, err := dataset.Dir()
	if err != nil {
		return nil, err
	}
	var paths []string
	for _, file := range files[name] {
		paths = append(paths, filepath.Join(dir, file))
	}
	return n, formats.Read(paths, formats.Options{}, func(item formats.Item) error { return n.apply(item.Event.Op) })
}

func (n *network) apply(op events.Op) error {
	if change, ok := op.(*events.ArcCost); ok {
		n.congestion = append(n.congestion, change)
		return nil
	}
	defer n.asRead.Commit()
	return n.asRead.Apply(op)
}
