package arbor

import (
	"math"
	"slices"

	"github.com/reoptd/reoptd/reopt/cuts"
	"github.com/reoptd/reoptd/reopt/design/internal/driver"
	"github.com/reoptd/reoptd/reopt/design/internal/steiner"
)

// NoColumn stands for a variable that is always zero.
const NoColumn = steiner.None

// The kinds of row and column. Stored recipes and keys use these numbers.
const (
	setCut int32 = iota
	pairRow
	leafRow
	rankRow
	degreeRow
	// FirstOwnKind and those after it are the model's.
	FirstOwnKind = 16
)

// A Program is the directed-cut model of a Shape, as yet without costs. Each open
// arc has a variable for being bought, and each node one for being skipped.
type Program struct {
	*Shape
	cuts.Formulation
	Keys steiner.Keys
	// Bought is by arc and Skipped by node.
	Bought, Skipped []int32

	// infeasible is set if the shape plainly holds no tree.
	infeasible bool
	separator  *steiner.Separator
}

// NewProgram tightens the shape, makes the variables, and gives each node of the tree
// one parent.
func NewProgram(s *Shape, pause func()) *Program {
	s.Tighten(pause)
	p := &Program{Shape: s, Formulation: cuts.Formulation{Step: 1}, Keys: steiner.NewKeys(s.Graph),
		Bought: slices.Repeat([]int32{NoColumn}, len(s.Closed)), Skipped: slices.Repeat([]int32{NoColumn}, len(s.IDs)),
		separator: steiner.NewSeparator(s.Graph, s.Root)}
	for a := range s.NumArcs() {
		if !s.Closed[a] {
			p.Bought[a] = p.AddColumn(cuts.Column{Key: p.Keys.Arc(s.Graph, a), Upper: 1, Kind: cuts.Integer, Dormant: s.Dormant[a]})
		}
	}
	for v := range s.NumNodes() {
		if v != s.Root {
			p.addNode(v)
		} else if s.Rank != nil {
			row := cuts.Row{Key: p.Key(degreeRow, v), Lower: 1, Upper: 1}
			p.addArcs(&row, s.Out(v), 0)
			p.Rows, p.infeasible = append(p.Rows, row), p.infeasible || len(row.Index) == 0
		}
	}
	return p
}

// addNode fixes a variable in place of a row, where the node leaves no choice.
func (p *Program) addNode(v int32) {
	entries, entry := p.openDegree(v, 1)
	if entries == 0 && !p.Customer[v] && !p.Required[v] {
		return
	}
	row := cuts.Row{Key: p.Key(degreeRow, v), Lower: 1, Upper: 1}
	// Branching on a node moves the bound far more than branching on an arc.
	j := p.AddColumn(cuts.Column{Key: row.Key, Upper: 1, Kind: cuts.Integer, Priority: 1})
	p.Skipped[v] = j
	if p.Required[v] {
		p.Columns[j].Upper = 0
	}
	switch {
	case entries == 0 && p.Required[v]:
		p.infeasible = true
	case entries == 0:
		p.Columns[j].Lower = 1
	case entries == 1 && p.Required[v]:
		arc := &p.Columns[p.Bought[entry]]
		arc.Lower, arc.Dormant = 1, false
	default:
		row.Add(j, 1)
		p.addArcs(&row, p.Out(v), 1)
		p.Rows = append(p.Rows, row)
	}
}

// AddColumn returns the column's index.
func (p *Program) AddColumn(c cuts.Column) int32 {
	p.Columns = append(p.Columns, c)
	return int32(len(p.Columns) - 1)
}

// Key names a node's row or column of some kind.
func (p *Program) Key(kind, v int32) uint64 { return cuts.Key(uint64(kind), p.Keys[v], 0) }

// addArcs adds some arcs to a row, or with flip 1 their reverses.
func (p *Program) addArcs(row *cuts.Row, arcs []int32, flip int32) {
	for _, a := range arcs {
		if j := p.Bought[a^flip]; j != NoColumn {
			row.Add(j, 1)
		}
	}
}

// startsAfter reports whether an arc from an artificial root is ruled out once the
// tree has v.
func (p *Program) startsAfter(a, v int32) bool {
	return p.Rank != nil && p.Customer[v] && p.Tail(a) == p.Root && p.Rank[p.Head(a)] > p.Rank[v]
}

// row builds a cut, unless it is not valid for p or a fixed variable meets it. Each kind has the variable for
// skipping its anchor.
func (p *Program) row(c driver.Cut) (cuts.Row, bool) {
	v := c.Anchor
	if v == steiner.None || p.Skipped[v] == NoColumn {
		return cuts.Row{}, false
	}
	row := cuts.Row{Key: cuts.Key(p.Key(c.Kind, v), p.Keys.Set(c.Nodes)), Lower: 1, Upper: math.Inf(1), Recipe: c.Recipe()}
	row.Add(p.Skipped[v], 1)
	var arcs []int32
	switch c.Kind {
	case setCut:
		// The tree enters a set that holds one of its nodes.
		if !slices.Contains(c.Nodes, v) || slices.Contains(c.Nodes, p.Root) {
			return row, false
		}
		arcs = p.separator.Entering(c.Nodes)
	case rankRow:
		// It starts at a customer that ranks no later than any other that it has.
		arcs = slices.Clone(p.Out(p.Root))
	case leafRow:
		// It leaves a node that is no customer.
		if p.Customer[v] {
			return row, false
		}
		arcs = slices.Clone(p.Out(v))
	case pairRow:
		// It uses an edge one way at most, and only with both ends.
		if len(c.Nodes) != 1 {
			return row, false
		}
		a := p.Find(p.IDs[v], p.IDs[c.Nodes[0]])
		if a == steiner.None {
			return row, false
		}
		row.Lower, row.Upper, arcs = math.Inf(-1), 1, []int32{a, a ^ 1}
	default:
		return row, false
	}
	p.addArcs(&row, slices.DeleteFunc(arcs, func(a int32) bool { return p.startsAfter(a, v) }), 0)
	return row, c.Kind == pairRow || !slices.ContainsFunc(row.Index, func(j int32) bool { return p.Columns[j].Lower == 1 })
}

// Unit is a power of two near a size. Dividing a row by it is exact.
func Unit(size float64) float64 { return math.Exp2(math.Round(math.Log2(max(size, 1)))) }
