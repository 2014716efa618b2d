package formats

import (
	"errors"
	"fmt"

	"github.com/reoptd/reoptd/events"
)

// igdpLayout names the layout that an IGDP file brings.
const igdpLayout = "drawing"

// An igdpNode is one line of an incremental graph drawing instance.
type igdpNode struct {
	line, layer int
	id          string
	old         bool
	next        []string // neighbours in the next layer
}

// readIGDP sends the old nodes and the arcs among them, then the layout that
// adopts their order, then the new nodes and the other arcs as one batch.
func readIGDP(f *file) error {
	nodes, layers, err := parseIGDP(f)
	if err != nil {
		return err
	}
	isOld := make(map[string]bool, len(nodes))
	for _, node := range nodes {
		if _, repeated := isOld[node.id]; repeated {
			f.line = node.line
			return fmt.Errorf("node %s is listed twice", node.id)
		}
		isOld[node.id] = node.old
	}
	layout := &events.LayoutCreate{Layout: igdpLayout, MaxShift: f.opts.MaxShift, Order: make([][]string, layers)}
	for i := range layout.Order {
		layout.Order[i] = []string{}
	}
	arrival := &events.Batch{}
	route := func(op events.Op, line int, old bool) error {
		if f.line = line; old {
			return f.send(op)
		}
		arrival.Events = append(arrival.Events, op)
		return nil
	}
	for _, node := range nodes {
		if node.old {
			layout.Order[node.layer] = append(layout.Order[node.layer], node.id)
		}
		if err := route(f.made.setNode(node.id, events.NodeFields{Layer: &node.layer}), node.line, node.old); err != nil {
			return err
		}
	}
	for _, node := range nodes {
		for _, to := range node.next {
			f.line = node.line
			toOld, listed := isOld[to]
			if !listed {
				return fmt.Errorf("the neighbour %s is not a node of the file", to)
			}
			if err := route(f.made.addArc(&events.ArcAdd{From: node.id, To: to}), node.line, node.old && toOld); err != nil {
				return err
			}
		}
	}
	f.line = 0
	if err := f.send(layout); err != nil || len(arrival.Events) == 0 {
		return err
	}
	return f.send(arrival)
}

func parseIGDP(f *file) (nodes []igdpNode, layers int, err error) {
	// row returns the numbers of the next line that has any, or nil at the end.
	row := func() ([]int, error) {
		for line, ok := f.next(); ok; line, ok = f.next() {
			var numbers []int
			for _, word := range splitWords(nil, line) {
				n, err := parseCount("value", word, maxNodes)
				if err != nil {
					return nil, err
				}
				numbers = append(numbers, n)
			}
			if numbers != nil {
				return numbers, nil
			}
		}
		return nil, f.in.Err()
	}
	var header [2][]int
	for i := range header {
		if header[i], err = row(); err != nil {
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
				return nil, 0, fmt.Errorf("%w: layer %d has %d of its %d nodes", errTruncated, layer, i, size)
			case len(numbers) < 2 || numbers[0] > 1:
				return nil, 0, errors.New("want 1 (old) or 0 (new), the node's id, and then its neighbours")
			}
			node := igdpNode{line: f.line, layer: layer, id: igdpID(layer, numbers[1]), old: numbers[0] == 1}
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
