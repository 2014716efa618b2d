package locational

import (
	"math"

	"github.com/reoptd/reoptd/reopt/cuts"
	"github.com/reoptd/reoptd/reopt/design/internal/arbor"
	"github.com/reoptd/reoptd/reopt/design/internal/driver"
	"github.com/reoptd/reoptd/reopt/design/internal/steiner"
)

// The kinds of row and column. Stored recipes and keys use these numbers.
const (
	scenarioCut = arbor.FirstOwnKind + iota
	lengthColumn
)

// A master is the exact method's program: it minimizes one variable, which each
// scenario cut holds to the tree's length in that scenario. The paper separates
// them at integral points only; here fractional points get them too.
type master struct {
	*search
	program *arbor.Program
	open    []int32
	// bearings are by node and site.
	bearings [][]int32
	length   int32
	// unit scales the length variable and the cuts.
	unit float64
	// usual is how much the recent points have bought of each edge.
	usual []float64
}

func (s *search) prove(shape *arbor.Shape, first []scenario) error {
	best := s.run.Best()
	program := arbor.NewProgram(shape, s.run.Pause)
	m := &master{search: s, program: program, open: openEdges(shape), bearings: make([][]int32, len(s.IDs)),
		unit: arbor.Unit(float64(best.Cost) / float64(len(best.Edges))), usual: make([]float64, len(s.Edges))}
	for v, sites := range s.sites {
		s.run.Pause()
		m.bearings[v] = bearings(sites)
	}
	m.length = m.program.AddColumn(cuts.Column{Key: cuts.Key(lengthColumn), Cost: m.unit, Upper: 2 * float64(best.Cost) / m.unit})
	for _, played := range first {
		m.program.Cuts = append(m.program.Cuts, m.row(played))
	}
	return s.run.Prove(m.program, 1, m)
}

// row needs a site for both ends of every open edge.
func (m *master) row(s scenario) cuts.Row {
	c := driver.Cut{Kind: scenarioCut, Tag: steiner.None, Anchor: steiner.None}
	row := lengthRow(m.program, m.length, m.unit, m.open, func(e int32) int64 { return m.edgeLength(s, e) })
	row.Key = scenarioCut
	for v, site := range s {
		if site != unchosen {
			c.Nodes, c.Values = append(c.Nodes, int32(v)), append(c.Values, m.bearings[v][site])
			row.Key += cuts.Key(m.program.Keys[v], uint64(site))
		}
	}
	row.Recipe = c.Recipe()
	return row
}

// lengthRow holds a column, which counts in some unit, to at least the tree's total length.
func lengthRow(p *arbor.Program, column int32, unit float64, open []int32, lengthOf func(e int32) int64) cuts.Row {
	const negligible, huge = 1e-8, 1e6
	row := cuts.Row{Upper: math.Inf(1)}
	row.Add(column, 1)
	for _, e := range open {
		length := min(driver.Grain(1).Float(lengthOf(e))/unit, huge)
		for _, j := range p.Bought[2*e : 2*e+2] {
			if j != arbor.NoColumn && length > negligible {
				row.Add(j, -length)
			}
		}
	}
	return row
}

// Separate implements arbor.Cutter. Edges that the point does not buy still count a
// little, so that the cut holds up against the trees that come next.
func (m *master) Separate(pt *arbor.Point) []cuts.Row {
	var pinned scenario
	if pt.Integral {
		_, pinned = m.worstCase(arbor.Tree{Start: m.root, Edges: pt.Edges()}, m.run.Pause)
	}
	weight := make([]float64, len(m.Edges))
	for _, e := range m.open {
		m.usual[e] += (pt.Edge(e) - m.usual[e]) / 10
		weight[e] = 0.8*pt.Edge(e) + 0.19*m.usual[e] + 0.01
	}
	return []cuts.Row{m.row(m.bestResponse(m.open, weight, pinned, m.run.Pause))}
}

// Rebuild implements arbor.Cutter. It repairs a scenario: a node whose locations have
// changed takes the one on the same side, and a new node the one farthest from its
// neighbours.
func (m *master) Rebuild(c driver.Cut) (cuts.Row, bool) {
	if c.Kind != scenarioCut || len(c.Values) != len(c.Nodes) {
		return cuts.Row{}, false
	}
	s := m.blankScenario()
	for i, v := range c.Nodes {
		if m.sites[v] != nil {
			s[v] = int16(nearestBearing(m.bearings[v], c.Values[i]))
		}
	}
	for _, e := range m.open {
		for _, v := range []int32{m.Edges[e].U, m.Edges[e].V} {
			if s[v] == unchosen {
				s[v] = m.farthestSite(v, s)
			}
		}
	}
	return m.row(s), true
}

func (in *instance) farthestSite(v int32, s scenario) (site int16) {
	farthest := 0.0
	for k, p := range in.sites[v] {
		sum := 0.0
		for _, a := range in.Out(v) {
			if w := in.Head(a); s[w] != unchosen {
				sum += distance(p, in.sites[w][s[w]])
			}
		}
		if sum > farthest {
			site, farthest = int16(k), sum
		}
	}
	return site
}

// Incumbent implements arbor.Goal.
func (m *master) Incumbent() int64 { return m.run.Best().Cost }

// Raise implements arbor.Goal.
func (m *master) Raise(bound int64) { m.run.Raise(bound) }

// Accept implements arbor.Goal.
func (m *master) Accept(edges []int32) int64 {
	if !m.joins(edges) {
		return steiner.Far
	}
	t := m.tree(edges, m.run.Pause)
	m.run.Offer(t)
	return t.Cost
}

// Guess implements arbor.Goal.
func (m *master) Guess(pt *arbor.Point) {
	cost := m.blend()
	m.guess(m.run.Discount(cost, pt.Edge), cost)
	m.rewire(rewirings)
}

// joins reports whether some edges join all customers.
func (s *search) joins(edges []int32) bool {
	_, parent := arbor.Tree{Start: s.root, Edges: edges}.Orient(s.Graph)
	for _, v := range s.customers {
		if v != s.root && parent[v] == steiner.None {
			return false
		}
	}
	return true
}
