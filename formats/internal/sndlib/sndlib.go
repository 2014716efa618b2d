// Package sndlib reads the networks of the Survivable Network Design Library,
// in its native format and in XML.
package sndlib

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/formats/internal/columns"
	"github.com/reoptd/reoptd/formats/internal/number"
	"github.com/reoptd/reoptd/formats/internal/source"
	"github.com/reoptd/reoptd/internal/base/geo"
)

// Format is the registration of this reader.
var Format = source.Format{
	Name: "sndlib",
	Match: func(head []byte) bool {
		return bytes.HasPrefix(head, []byte("?SNDlib")) || source.XMLRoot(head) == "network" && bytes.Contains(head, []byte("sndlib.zib.de"))
	},
	Read: read,
}

type network struct {
	nodes   []node
	links   []link
	demands int
	pixels  bool // whether the file says that positions are not degrees
}

type node struct {
	line     int
	id, x, y string
}

type link struct {
	line         int
	id, from, to string
	costs        [len(costNames)]string
}

// costNames are a link's prices, in the order in which one is taken as its cost.
// module_cost is that of the first module of capacity on offer.
var costNames = [...]string{"routing_cost", "setup_cost", "module_cost", "pre_installed_capacity_cost"}

func read(f *source.File) error {
	isXML := bytes.HasPrefix(bytes.TrimSpace(f.In.Head(func([]byte) bool { return false })), []byte("<"))
	parse := parseNative
	if isXML {
		parse = parseXML
	}
	n, err := parse(f)
	if err != nil {
		return err
	}
	f.Line = 0
	cost, err := chooseCost(f, n.links)
	if err != nil {
		return err
	}
	if n.demands > 0 {
		f.Notef("its capacities and its %d demands are not read", n.demands)
	}
	if err := sendNodes(f, n); err != nil {
		return err
	}
	return sendLinks(f, n, cost)
}

// chooseCost returns a position in costNames, or -1 if every link is to cost 1.
func chooseCost(f *source.File, links []link) (int, error) {
	switch chosen := columns.Chosen(f.Opts, columns.Cost); chosen {
	case "":
	case columns.None:
		return -1, nil
	default:
		i := slices.IndexFunc(costNames[:], func(name string) bool { return columns.Fold(name) == columns.Fold(chosen) })
		if i < 0 {
			return 0, fmt.Errorf("there is no cost %s; the costs are %s", source.Quote(chosen), columns.ListNames(costNames[:]))
		}
		return i, nil
	}
	for i, name := range costNames {
		if slices.ContainsFunc(links, func(l link) bool { return strings.Trim(l.costs[i], "0.") != "" }) {
			f.Notef("the cost is taken from %q, the first of %s that is not always zero; --cost chooses another", name, columns.ListNames(costNames[:]))
			return i, nil
		}
	}
	f.Warnf("every price of every link is zero, so each link is given the cost 1")
	return -1, nil
}

func sendNodes(f *source.File, n *network) (err error) {
	points := make([]events.NodeFields, len(n.nodes))
	placed, onEarth := false, !n.pixels
	for i, node := range n.nodes {
		f.Line = node.line
		if err := events.CheckID(node.id); err != nil {
			return err
		}
		if node.x == "" && node.y == "" {
			continue
		}
		points[i], err = source.ParsePoint(node.x, node.y, &number.Plain)
		if err != nil {
			return err
		}
		// Some instances put the pixels of a drawing where degrees belong.
		placed, onEarth = true, onEarth && geo.Point{X: *points[i].X, Y: *points[i].Y}.OnEarth()
	}
	f.Geographic = f.Geographic || placed && onEarth
	for i, node := range n.nodes {
		f.Line = node.line
		if err := f.SendNode(node.id, points[i]); err != nil {
			return err
		}
	}
	return nil
}

func sendLinks(f *source.File, n *network, cost int) (err error) {
	listed := map[string]bool{}
	for _, node := range n.nodes {
		listed[node.id] = true
	}
	for _, l := range n.links {
		f.Line = l.line
		if !listed[l.from] || !listed[l.to] {
			return fmt.Errorf("the link from %s to %s has an end that is not among the nodes", source.Quote(l.from), source.Quote(l.to))
		}
		op := &events.ArcAdd{From: l.from, To: l.to, Both: true}
		if f.Opts.Details && len(l.id) <= source.MaxLabel {
			op.Label = l.id
		}
		if cost >= 0 {
			op.Cost, err = source.ParseCost(cmp.Or(l.costs[cost], "0"), &number.Plain)
		}
		if err != nil {
			return err
		}
		if err := f.SendArc(op); err != nil {
			return err
		}
	}
	return nil
}
