package formats

import (
	"fmt"
	"slices"
	"strings"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/formats/internal/number"
)

// A numbered graph has the nodes 1 to n, as in DIMACS and STP files. These are
// the largest files read, so strings and operations are allocated in blocks.
type numbered struct {
	*file
	n     int
	nodes []numberedNode // by number, grown as numbers appear
	text  strings.Builder
	ops   []events.ArcAdd
}

type numberedNode struct {
	id    string
	index int32
}

func newNumbered(f *file, n int) *numbered {
	// The count is only a claim so far, so it gets little memory on trust.
	trusted := min(n, 1<<21)
	f.made.heads = slices.Grow(f.made.heads, trusted)
	return &numbered{file: f, n: n, nodes: make([]numberedNode, trusted+1)}
}

// keep copies a word to a block of text.
func (g *numbered) keep(word []byte) string {
	if g.text.Cap()-g.text.Len() < len(word) {
		g.text = strings.Builder{}
		g.text.Grow(4096)
	}
	start := g.text.Len()
	g.text.Write(word)
	return g.text.String()[start:]
}

// number checks a node's number, and returns its digits with no leading zeros.
func (g *numbered) number(word []byte) (int, []byte, error) {
	v, ok := number.Natural(word)
	if !ok || v < 1 || v > int64(g.n) {
		return 0, nil, fmt.Errorf("the node %s is not a number from 1 to the declared %d", quote(word), g.n)
	}
	for word[0] == '0' {
		word = word[1:]
	}
	return int(v), word, nil
}

func (g *numbered) id(word []byte) (string, error) {
	_, digits, err := g.number(word)
	return g.keep(digits), err
}

// end returns an end of an arc, entering it in the inventory.
func (g *numbered) end(word []byte) (numberedNode, error) {
	v, digits, err := g.number(word)
	if err != nil {
		return numberedNode{}, err
	}
	if v < len(g.nodes) && g.nodes[v].id != "" {
		return g.nodes[v], nil
	}
	node := numberedNode{id: g.keep(digits)}
	node.index, _ = g.made.node(node.id)
	if known := len(g.made.heads); v >= len(g.nodes) && v < 4*known {
		g.nodes = append(g.nodes, make([]numberedNode, v+1-len(g.nodes))...)
	}
	if v < len(g.nodes) {
		g.nodes[v] = node
	}
	return node, nil
}

// arc sends the arc in words: two nodes and, if there is a third word, a cost.
func (g *numbered) arc(words [][]byte, both bool) error {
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
		if op.Cost, err = parseCost(g.keep(words[2]), &number.Plain); err != nil {
			return err
		}
	}
	g.made.add(op, from.index, to.index)
	return g.send(op)
}

// place sends the position in words: a node, x and y.
func (g *numbered) place(words [][]byte) error {
	id, err := g.id(words[0])
	if err != nil {
		return err
	}
	point, err := parsePoint(g.keep(words[1]), g.keep(words[2]), &number.Plain)
	if err != nil {
		return err
	}
	return g.sendNode(id, point)
}

// addLoneNodes sends the declared nodes that no arc touched.
func (g *numbered) addLoneNodes(arcs int) error {
	if err := checkLoneNodes(g.n, arcs); err != nil {
		return err
	}
	for v := 1; v <= g.n; v++ {
		if v >= len(g.nodes) || g.nodes[v].id == "" {
			if err := g.sendNode(fmt.Sprint(v), events.NodeFields{}); err != nil {
				return err
			}
		}
	}
	return nil
}
