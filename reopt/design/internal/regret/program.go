package regret

import (
	"context"
	"math"
	"slices"
	"time"

	"github.com/reoptd/reoptd/reopt/cuts"
	"github.com/reoptd/reoptd/reopt/design/internal/arbor"
	"github.com/reoptd/reoptd/reopt/design/internal/driver"
	"github.com/reoptd/reoptd/reopt/design/internal/steiner"
)

// The kinds of row and column. Stored recipes and keys use these numbers.
const (
	cycleCut int32 = iota
	riseCut
	bandColumn
	sizeRow
)

const (
	bandCount = 8
	violated  = 1e-5
)

// A program minimizes the tree's high cost less the adversary's cost. It has a column for
// each edge, and then one for each band of costs: how far the adversary's cost lies above
// the floor, within that band. The inequality of the rises holds band by band, and cuts
// on the parts converge in far fewer rounds than cuts on their sum.
type program struct {
	*search
	driver.Program
	// limits are the bands' ends, and unit scales their columns.
	limits []int64
	unit   float64
	keys   steiner.Keys
	flow   *steiner.Flow
	// guessing is the time spent on heuristics.
	guessing time.Duration
}

func (s *search) prove() error {
	p := &program{search: s, flow: steiner.NewFlow(s.Graph)}
	p.Grain, p.Offset = driver.NewGrain(s.low, s.high), -s.floor
	p.Separate, p.Round, p.Rebuild = p.separate, p.round, p.rebuild
	// A recipe's numbers stand for nodes, and after those for edges.
	p.IDs = slices.Clone(s.IDs)
	for _, e := range s.origin {
		ends := s.whole.Ends(2 * e)
		p.IDs = append(p.IDs, ends[0]+"\x00"+ends[1])
	}
	p.keys = steiner.NewKeys(&steiner.Graph{IDs: p.IDs})
	size := cuts.Row{Key: cuts.Key(uint64(sizeRow)), Lower: float64(len(s.IDs) - 1), Upper: float64(len(s.IDs) - 1)}
	for e, key := range p.keys[len(s.IDs):] {
		column := cuts.Column{Key: key, Cost: p.Grain.Float(s.high[e]), Kind: cuts.Integer}
		if !s.useless[e] {
			column.Upper = 1
		}
		p.Columns = append(p.Columns, column)
		size.Add(int32(e), 1)
	}
	p.Rows = append(p.Rows, size)
	p.addBands()
	p.Cuts = p.riseRows(s.r.Best())
	return s.r.Prove(p.Program)
}

// addBands splits the costs so that the bands hold equal shares of the best tree's rises.
func (p *program) addBands() {
	rise := p.rises(p.r.Best(), p.r.Pause)
	var ends []int64
	for e, r := range rise {
		if r > 0 {
			ends = append(ends, p.low[e], p.low[e]+r)
		}
	}
	slices.Sort(ends)
	p.limits = []int64{0}
	for k := 1; k < bandCount && len(ends) > 0; k++ {
		p.limits = append(p.limits, ends[k*len(ends)/bandCount])
	}
	dearest := steiner.Forest(p.Graph, p.byHigh)
	top := p.high[dearest[len(dearest)-1]]
	p.limits = slices.Compact(append(p.limits, top))
	p.unit = arbor.Unit(p.Grain.Float(top) / bandCount)
	for k := range len(p.limits) - 1 {
		most := p.Grain.Best(p.limits[k+1]-p.limits[k]) * float64(len(p.IDs)) / p.unit
		p.Columns = append(p.Columns, cuts.Column{Key: cuts.Key(uint64(bandColumn), uint64(k)), Cost: -p.unit, Upper: most})
		p.Tags = append(p.Tags, string(rune('a'+k)))
	}
}

// riseRows gives each band's cut for the order in which some edges come first.
func (p *program) riseRows(first []int32) []cuts.Row {
	const negligible = 1e-8
	rise := p.rises(first, p.r.Pause)
	cut := driver.Cut{Kind: riseCut, Anchor: steiner.None}
	var order uint64
	for _, e := range first {
		cut.Nodes = append(cut.Nodes, p.NumNodes()+e)
		order = cuts.Key(order, p.Columns[e].Key)
	}
	rows := make([]cuts.Row, len(p.Tags))
	for k := range rows {
		cut.Tag = int32(k)
		row := cuts.Row{Key: cuts.Key(uint64(riseCut), uint64(k), order), Upper: math.Inf(1), Recipe: cut.Recipe()}
		row.Add(int32(len(p.Edges)+k), -1)
		for e, r := range rise {
			if part := min(p.low[e]+r, p.limits[k+1]) - max(p.low[e], p.limits[k]); part > 0 && !p.useless[e] {
				row.Add(int32(e), max(p.Grain.Best(part)/p.unit, negligible))
			}
		}
		rows[k] = row
	}
	return rows
}

// cycleRow lets the tree have fewer edges within a set than the set has nodes.
func (p *program) cycleRow(set []int32) cuts.Row {
	row := cuts.Row{Key: cuts.Key(uint64(cycleCut), p.keys.Set(set)), Lower: math.Inf(-1), Upper: float64(len(set) - 1),
		Recipe: driver.Cut{Kind: cycleCut, Tag: steiner.None, Anchor: steiner.None, Nodes: set}.Recipe()}
	inside := steiner.Mark(int(p.NumNodes()), set)
	// For a large set, the same row is sparser as one on all other edges.
	within := 2*len(set) <= len(inside)
	if !within {
		row.Lower, row.Upper = float64(len(inside)-len(set)), math.Inf(1)
	}
	for e, edge := range p.Edges {
		if (inside[edge.U] && inside[edge.V]) == within && !p.useless[e] {
			row.Add(int32(e), 1)
		}
	}
	return row
}

func (p *program) rebuild(c driver.Cut) (cuts.Row, bool) {
	var nodes, edges []int32
	for _, i := range c.Nodes {
		if i < p.NumNodes() {
			nodes = append(nodes, i)
		} else {
			edges = append(edges, i-p.NumNodes())
		}
	}
	switch {
	case c.Kind == cycleCut && len(nodes) > 1:
		return p.cycleRow(nodes), true
	case c.Kind == riseCut && c.Tag != steiner.None:
		return p.riseRows(edges)[c.Tag], true
	}
	return cuts.Row{}, false
}

// separate finds cycle cuts as Padberg and Wolsey do. A set S has too many edges if half
// the shares that leave it, plus Σ (1 − degree/2) over it, are less than 1.
func (p *program) separate(ctx context.Context, x []float64) []cuts.Row {
	rows, f := p.riseRows(support(x[:len(p.Edges)])), p.flow
	for v := range f.Supply {
		f.Supply[v] = 1
	}
	for a := range p.NumArcs() {
		f.Residual[a] = x[a>>1] / 2
		f.Supply[p.Head(a)] -= x[a>>1] / 2
	}
	fill := func(v int32) {
		if set := f.Fill(v, violated); len(set) > 1 {
			rows = append(rows, p.cycleRow(set))
		}
	}
	for v := range p.NumNodes() {
		fill(v)
	}
	for v := int32(0); v < p.NumNodes() && ctx.Err() == nil; v++ {
		f.Supply[v]--
		fill(v)
		f.Supply[v] = math.Inf(1)
	}
	return rows
}

// round takes the tree of the largest shares, and for a share of the time anneals from it.
func (p *program) round(_ context.Context, x []float64, _ bool) {
	tree := steiner.Forest(p.Graph, append(support(x[:len(p.Edges)]), p.byHigh...))
	p.offer(tree)
	if began := p.r.Worked(); p.guessing < began/10 {
		p.anneal(tree, firstSwaps*len(tree))
		p.guessing += p.r.Worked() - began
	}
}
