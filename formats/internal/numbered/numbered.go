// Package numbered sends the graphs whose nodes are the numbers 1 to n.
package numbered

import (
	"fmt"
	"strings"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/formats/internal/number"
	"github.com/reoptd/reoptd/formats/internal/source"
	"github.com/reoptd/reoptd/internal/base/geo"
)

// A Graph has the nodes 1 to n, as in DIMACS and STP files. These are
// the largest files read, so strings and operations are allocated in blocks.
type Graph struct {
	*source.File
	n     int
	nodes []numberedNode // by number, grown as numbers appear
	text  strings.Builder
	ops   []events.ArcAdd
}

type numberedNode struct {
	id    string
	index int32
}

func New(f *source.File, n int) *Graph {
	// The count is only a claim so far, so it gets little memory on trust.
	trusted := min(n, 1<<21)
	f.Made.Grow(trusted)
	return &Graph{File: f, n: n, nodes: make([]numberedNode, trusted+1)}
}

// keep copies a word to a block of text.
func (g *Graph) keep(word []byte) string {
	if g.text.Cap()-g.text.Len() < len(word) {
		g.text = strings.Builder{}
		g.text.Grow(4096)
	}
	start := g.text.Len()
	g.text.Write(word)
	return g.text.String()[start:]
}

// number checks a node's number, and returns its digits with no leading zeros.
func (g *Graph) number(word []byte) (int, []byte, error) {
	v, ok := number.Natural(word)
	if !ok || v < 1 || v > int64(g.n) {
		return 0, nil, fmt.Errorf("the node %s is not a number from 1 to the declared %d", source.Quote(word), g.n)
	}
	for word[0] == '0' {
		word = word[1:]
	}
	return int(v), word, nil
}

func (g *Graph) ID(word []byte) (string, error) {
	_, digits, err := g.number(word)
	return g.keep(digits), err
}

// end returns an end of an arc, entering it in the inventory.
func (g *Graph) end(word []byte) (numberedNode, error) {
	v, digits, err := g.number(word)
	if err != nil {
		return numberedNode{}, err
	}
	if v < len(g.nodes) && g.nodes[v].id != "" {
		return g.nodes[v], nil
	}
	node := numberedNode{id: g.keep(digits)}
	node.index, _ = g.Made.Node(node.id)
	if known := g.Made.NumNodes(); v >= len(g.nodes) && v < 4*known {
		g.nodes = append(g.nodes, make([]numberedNode, v+1-len(g.nodes))...)
	}
	if v < len(g.nodes) {
		g.nodes[v] = node
	}
	return node, nil
}

// Arc sends the arc in words: two nodes and, if there is a third word, a cost.
func (g *Graph) Arc(words [][]byte, both bool) error {
	from, err := g.end(words[0])
	if err != nil {
		return err
	}
	to, err := g.end(words[1])
	if err != nil {
		return err
	}
	if len(g.ops) == 0 {
		g.ops = make([]events.ArcAdd, 128)
	}
	op := &g.ops[0]
	g.ops = g.ops[1:]
	op.From, op.To, op.Both = from.id, to.id, both
	if len(words) > 2 {
		op.Cost, err = source.ParseCost(g.keep(words[2]), &number.Plain)
		if err != nil {
			return err
		}
	}
	g.Made.Add(op, from.index, to.index)
	return g.Send(op)
}

// Place sends the position in words: a node, x and y.
func (g *Graph) Place(words [][]byte) error {
	id, err := g.ID(words[0])
	if err != nil {
		return err
	}
	point, err := source.ParsePoint(g.keep(words[1]), g.keep(words[2]), &number.Plain)
	if err != nil {
		return err
	}
	// The DIMACS road networks give millionths of a degree.
	if g.Opts.Geographic && !(geo.Point{X: *point.X, Y: *point.Y}).OnEarth() {
		*point.X, *point.Y = *point.X/1e6, *point.Y/1e6
	}
	return g.SendNode(id, point)
}

// AddLoneNodes sends the declared nodes that no arc touched.
func (g *Graph) AddLoneNodes(arcs int) error {
	if err := source.CheckLoneNodes(g.n, arcs); err != nil {
		return err
	}
	for v := 1; v <= g.n; v++ {
		if v >= len(g.nodes) || g.nodes[v].id == "" {
			if err := g.SendNode(fmt.Sprint(v), events.NodeFields{}); err != nil {
				return err
			}
		}
	}
	return nil
}
