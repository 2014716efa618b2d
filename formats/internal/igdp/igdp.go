// Package igdp reads instances of the incremental graph drawing problem.
package igdp

import (
	"bytes"
	"errors"
	"fmt"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/formats/internal/number"
	"github.com/reoptd/reoptd/formats/internal/source"
)

// Format is the registration of this reader.
var Format = source.Format{
	Name:  "igdp",
	Match: match,
	Read:  read,
}

// match looks for a number of layers, and on the next line as many sizes.
func match(head []byte) bool {
	var rows [][][]byte
	for line := range bytes.Lines(head) {
		if words := bytes.Fields(line); len(words) > 0 {
			rows = append(rows, words)
		}
		if len(rows) == 2 {
			layers, _ := number.Natural(rows[0][0])
			return len(rows[0]) == 1 && layers == int64(len(rows[1])) && source.IsNatural(string(rows[1][0]))
		}
	}
	return false
}

// igdpLayout names the layout that an IGDP file brings.
const igdpLayout = "drawing"

// An igdpNode is one line of an incremental graph drawing instance.
type igdpNode struct {
	line, layer int
	id          string
	old         bool
	next        []string // neighbours in the next layer
}

// read sends the old nodes and the arcs among them, then the layout that
// adopts their order, then the new nodes and the other arcs as one batch.
func read(f *source.File) error {
	nodes, layers, err := parseIGDP(f)
	if err != nil {
		return err
	}
	isOld := make(map[string]bool, len(nodes))
	for _, node := range nodes {
		if _, repeated := isOld[node.id]; repeated {
			f.Line = node.line
			return fmt.Errorf("node %s is listed twice", node.id)
		}
		isOld[node.id] = node.old
	}
	layout := &events.LayoutCreate{Layout: igdpLayout, MaxShift: f.Opts.MaxShift, Order: make([][]string, layers)}
	for i := range layout.Order {
		layout.Order[i] = []string{}
	}
	arrival := &events.Batch{}
	route := func(op events.Op, line int, old bool) error {
		f.Line = line
		if old {
			return f.Send(op)
		}
		arrival.Events = append(arrival.Events, op)
		return nil
	}
	for _, node := range nodes {
		if node.old {
			layout.Order[node.layer] = append(layout.Order[node.layer], node.id)
		}
		if err := route(f.Made.SetNode(node.id, events.NodeFields{Layer: &node.layer}), node.line, node.old); err != nil {
			return err
		}
	}
	for _, node := range nodes {
		for _, to := range node.next {
			f.Line = node.line
			toOld, listed := isOld[to]
			if !listed {
				return fmt.Errorf("the neighbour %s is not a node of the file", to)
			}
			if err := route(f.Made.AddArc(&events.ArcAdd{From: node.id, To: to}), node.line, node.old && toOld); err != nil {
				return err
			}
		}
	}
	f.Line = 0
	if err := f.Send(layout); err != nil || len(arrival.Events) == 0 {
		return err
	}
	return f.Send(arrival)
}

func parseIGDP(f *source.File) (nodes []igdpNode, layers int, err error) {
	// row returns the numbers of the next line that has any, or nil at the end.
	row := func() ([]int, error) {
		for line, ok := f.Next(); ok; line, ok = f.Next() {
			var numbers []int
			for _, word := range source.SplitWords(nil, line) {
				n, err := source.ParseCount("value", word, source.MaxNodes)
				if err != nil {
					return nil, err
				}
				numbers = append(numbers, n)
			}
			if numbers != nil {
				return numbers, nil
			}
		}
		return nil, f.In.Err()
	}
	var header [2][]int
	for i := range header {
		header[i], err = row()
		if err != nil {
			return nil, 0, err
		}
	}
	sizes := header[1]
	if len(header[0]) != 1 || header[0][0] != len(sizes) {
		return nil, 0, errors.New("want the number of layers on the first line, and as many sizes on the second")
	}
	for layer, size := range sizes {
		for i := range size {
			numbers, err := row()
			switch {
			case err != nil:
				return nil, 0, err
			case numbers == nil:
				return nil, 0, fmt.Errorf("%w: layer %d has %d of its %d nodes", source.ErrTruncated, layer, i, size)
			case len(numbers) < 2 || numbers[0] > 1:
				return nil, 0, errors.New("want 1 (old) or 0 (new), the node's id, and then its neighbours")
			}
			node := igdpNode{line: f.Line, layer: layer, id: igdpID(layer, numbers[1]), old: numbers[0] == 1}
			for _, to := range numbers[2:] {
				node.next = append(node.next, igdpID(layer+1, to))
			}
			nodes = append(nodes, node)
		}
	}
	extra, err := row()
	if extra != nil {
		err = fmt.Errorf("the file has more than the %d nodes that its layer sizes add up to", len(nodes))
	}
	return nodes, len(sizes), err
}

func igdpID(layer, id int) string { return fmt.Sprintf("%d:%d", layer, id) }
