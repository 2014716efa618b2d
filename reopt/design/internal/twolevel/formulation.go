package twolevel

import (
	"math"
	"slices"

	"github.com/reoptd/reoptd/reopt/cuts"
	"github.com/reoptd/reoptd/reopt/design/internal/driver"
	"github.com/reoptd/reoptd/reopt/design/internal/steiner"
)

const noColumn = steiner.None

// A program is the directed-cut model of a core. Each arc has a variable per
// layer: built (x), upgraded early (y⁰), or upgraded late in a scenario (yᵏ).
// Each node has one for being in the tree and one for being in the primary tree.
// Branching on those moves the bound far more than branching on an arc.
type program struct {
	*core
	cuts.Formulation
	keys      steiner.Keys
	layerKeys []uint64
	separator *steiner.Separator
	// arcColumn is by layer and arc, and nodeColumn by first-stage layer and node.
	arcColumn, nodeColumn [][]int32
	// terminal is by layer and node.
	terminal [][]bool
}

// The kinds of row. Stored recipes use these numbers.
const (
	setCut int32 = iota
	anchoredCut
	nestingRow
	pairRow
	leafRow
	degreeRow
	worstCaseRow
	entryRow
)

// newProgram leaves out the variables that alone cost as much as the best plan.
// Those that the dual does not price at zero start outside the LP.
func newProgram(c *core, grain driver.Grain, best int64, d *dual, pause func()) *program {
	p := &program{core: c, keys: steiner.NewKeys(c.Graph), separator: steiner.NewSeparator(c.Graph, c.root),
		Formulation: cuts.Formulation{Step: 1}}
	layers := scenarioLayer + len(c.scenarios)
	if c.plain() {
		layers = earlyLayer
	}
	p.Columns = make([]cuts.Column, 0, layers*int(c.NumArcs())+2*len(c.IDs)+1)
	for layer := range layers {
		pause()
		key := uint64(layer)
		if layer >= scenarioLayer {
			key = steiner.TextKey(c.scenarios[layer-scenarioLayer].name)
		}
		p.layerKeys = append(p.layerKeys, key)
		p.terminal = append(p.terminal, steiner.Mark(len(c.IDs), c.terminals(layer)))
		p.addArcColumns(layer, grain, best, d)
		if layer < scenarioLayer {
			p.addNodeColumns(layer)
		}
	}
	pause()
	if layers > scenarioLayer {
		p.addWorstCase(grain, best)
	}
	p.addEntryRows()
	return p
}

func (p *program) addColumn(c cuts.Column) int32 {
	p.Columns = append(p.Columns, c)
	return int32(len(p.Columns) - 1)
}

func (p *program) price(layer int, e int32) int64 {
	switch layer {
	case builtLayer:
		return p.build[e]
	case earlyLayer:
		return p.upgrade[e]
	}
	return p.scenarios[layer-scenarioLayer].late[e]
}

func (p *program) addArcColumns(layer int, grain driver.Grain, best int64, d *dual) {
	columns := slices.Repeat([]int32{noColumn}, int(p.NumArcs()))
	for a := range p.NumArcs() {
		price := p.price(layer, a>>1)
		if p.closed[a] || price >= best || layer > builtLayer && p.arcColumn[builtLayer][a] == noColumn ||
			layer == earlyLayer && p.fixed[a>>1] {
			continue
		}
		column := cuts.Column{Key: cuts.Key(p.layerKeys[layer], p.keys.Arc(p.Graph, a)), Upper: 1,
			Cost: grain.Float(price), Kind: cuts.Integer, Dormant: d.Left(layer, a) > 0}
		if layer >= scenarioLayer {
			column.Cost, column.Kind = 0, cuts.Implied
		}
		if layer == earlyLayer {
			column.Dormant = d.Left(builtLayer, a) > 0
		}
		columns[a] = p.addColumn(column)
	}
	p.arcColumn = append(p.arcColumn, columns)
}

func (p *program) addNodeColumns(layer int) {
	columns := slices.Repeat([]int32{noColumn}, len(p.IDs))
	for v := range p.NumNodes() {
		if v == p.root || len(p.Out(v)) == 0 {
			continue
		}
		column := cuts.Column{Key: cuts.Key(p.layerKeys[layer], p.keys[v], 0), Upper: 1, Kind: cuts.Integer, Priority: 1}
		if p.terminal[layer][v] {
			column.Lower = 1
		}
		columns[v] = p.addColumn(column)
		row := cuts.Row{Key: p.rowKey(degreeRow, layer, p.keys[v])}
		row.Add(columns[v], -1)
		for _, a := range p.Out(v) {
			p.addTerm(&row, layer, a^1, 1)
		}
		p.Rows = append(p.Rows, row)
	}
	p.nodeColumn = append(p.nodeColumn, columns)
}

// addWorstCase adds the variable that is at least each scenario's late upgrades.
// Its unit is a power of two near a typical upgrade, so that the rows are well
// scaled and still exact.
func (p *program) addWorstCase(grain driver.Grain, best int64) {
	const negligible = 1e-8
	var prices []int64
	for _, s := range p.scenarios {
		prices = append(prices, slices.DeleteFunc(slices.Clone(s.late), func(r int64) bool { return r == 0 || r >= best })...)
	}
	if len(prices) == 0 {
		return
	}
	slices.Sort(prices)
	typical := max(grain.Float(prices[len(prices)/2]), grain.Float(prices[len(prices)-1])/1e4)
	unit := math.Exp2(math.Round(math.Log2(typical)))
	worst := p.addColumn(cuts.Column{Key: cuts.Key(uint64(worstCaseRow)), Cost: unit, Upper: grain.Best(best) / unit})
	for k, s := range p.scenarios {
		row := cuts.Row{Key: p.rowKey(worstCaseRow, scenarioLayer+k, 0), Upper: math.Inf(1)}
		row.Add(worst, 1)
		for a := range p.NumArcs() {
			if r := grain.Float(s.late[a>>1]) / unit; r > negligible {
				p.addTerm(&row, scenarioLayer+k, a, -r)
			}
		}
		p.Rows = append(p.Rows, row)
	}
}

// addEntryRows lets the tree enter each built part once, or it would close a cycle.
func (p *program) addEntryRows() {
	parts := p.builtParts()
	members := make([][]int32, len(p.IDs))
	for v := range p.NumNodes() {
		members[parts.Find(v)] = append(members[parts.Find(v)], v)
	}
	for _, set := range members {
		if len(set) > 1 && !slices.Contains(set, p.root) {
			row := cuts.Row{Key: p.rowKey(entryRow, builtLayer, p.keys.Set(set)), Upper: 1}
			for _, a := range p.separator.Entering(set) {
				p.addTerm(&row, builtLayer, a, 1)
			}
			p.Rows = append(p.Rows, row)
		}
	}
}

func (p *program) addTerm(row *cuts.Row, layer int, a int32, value float64) {
	if j := p.arcColumn[layer][a]; j != noColumn {
		row.Add(j, value)
	}
}

// addUse adds the terms that say whether a layer uses an arc.
func (p *program) addUse(row *cuts.Row, layer int, a int32) {
	p.addTerm(row, layer, a, 1)
	if layer >= scenarioLayer {
		p.addTerm(row, earlyLayer, a, 1)
	}
}

func (p *program) rowKey(kind int32, layer int, nodes uint64) uint64 {
	return cuts.Key(uint64(kind), p.layerKeys[layer], nodes)
}

// layerNames are the tags of recipes. No scenario can be mistaken for a layer of
// the first stage.
func (p *program) layerNames() []string {
	names := []string{"built", "early"}
	for _, s := range p.scenarios {
		names = append(names, "scenario "+s.name)
	}
	return names[:len(p.arcColumn)]
}

// row builds a cut, whose Tag is its layer, unless it is not valid for p.
func (p *program) row(c driver.Cut) (cuts.Row, bool) {
	layer := int(c.Tag)
	if c.Tag == steiner.None || len(c.Nodes) == 0 {
		return cuts.Row{}, false
	}
	nodes, anchor := p.keys.Set(c.Nodes), noColumn
	if c.Anchor != steiner.None {
		nodes = cuts.Key(nodes, p.keys[c.Anchor])
		if layer < scenarioLayer {
			anchor = p.nodeColumn[layer][c.Anchor]
		}
	}
	row := cuts.Row{Key: p.rowKey(c.Kind, layer, nodes), Upper: math.Inf(1), Recipe: c.Recipe()}
	switch c.Kind {
	case setCut, anchoredCut:
		// A layer enters a set that holds one of its terminals, or one of its nodes.
		if slices.Contains(c.Nodes, p.root) {
			return row, false
		}
		for _, a := range p.separator.Entering(c.Nodes) {
			p.addUse(&row, layer, a)
		}
		if c.Kind == setCut {
			row.Lower = 1
			return row, slices.ContainsFunc(c.Nodes, func(v int32) bool { return p.terminal[layer][v] })
		}
		row.Add(anchor, -1)
		return row, anchor != noColumn && slices.Contains(c.Nodes, c.Anchor)
	case leafRow:
		// A layer leaves a node that it enters and has no need of.
		if anchor == noColumn || p.mayEndAt(layer, c.Anchor) {
			return row, false
		}
		for _, a := range p.Out(c.Anchor) {
			p.addTerm(&row, layer, a, 1)
		}
		row.Add(anchor, -1)
		return row, true
	}

	if c.Anchor == steiner.None {
		return row, false
	}
	a := p.Find(p.IDs[c.Nodes[0]], p.IDs[c.Anchor])
	if a == steiner.None {
		return row, false
	}
	row.Lower, row.Upper = math.Inf(-1), 0
	switch {
	case c.Kind == nestingRow && layer > builtLayer:
		// Only a built arc can be upgraded, and only once.
		p.addUse(&row, layer, a)
		p.addTerm(&row, builtLayer, a, -1)
		return row, true
	case c.Kind == pairRow && anchor != noColumn:
		// A layer uses an edge one way at most, and only with both its ends.
		p.addTerm(&row, layer, a, 1)
		p.addTerm(&row, layer, a^1, 1)
		row.Add(anchor, -1)
		return row, true
	}
	return row, false
}

// mayEndAt reports whether a first-stage layer can have a leaf at v to any purpose.
// An early upgrade can pay even if it stops short of a customer.
func (p *program) mayEndAt(layer int, v int32) bool {
	return p.terminal[layer][v] || layer == earlyLayer && len(p.scenarios) > 0
}
