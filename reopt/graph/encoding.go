package graph

import (
	"errors"
	"maps"
	"slices"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/internal/base/wire"
)

// Freeze copies g's contents with a few bulk copies, for encoding elsewhere while
// g goes on changing.
func (g *Graph) Freeze() *Frozen {
	return &Frozen{Graph{
		decimals: g.decimals,
		ids:      slices.Clone(g.ids),
		blocked:  slices.Clone(g.blocked),
		points:   slices.Clone(g.points),
		details:  maps.Clone(g.details),
		out:      Adjacency{Spans: slices.Clone(g.out.Spans), Links: slices.Clone(g.out.Links), tags: slices.Clone(g.out.tags)},
		extras:   extraTable{rows: slices.Clone(g.extras.rows)},
		arcs:     g.arcs,
	}}
}

// A Frozen is a graph's contents at one moment.
type Frozen struct{ g Graph }

const (
	flagPlaced = 1 << iota
	flagLayered
	flagNoThrough
	flagLabel
	flagLocations
)

// MarshalBinary encodes the graph, closing up its free slots.
func (f *Frozen) MarshalBinary() ([]byte, error) {
	g := &f.g
	w := wire.Writer{Bytes: make([]byte, 0, 12*len(g.ids)+9*g.arcs)}
	slot, nodes := make([]Node, len(g.ids)), 0
	for n := range g.Nodes() {
		slot[n] = Node(nodes)
		nodes++
	}
	w.Count(g.decimals)
	w.Count(nodes)
	w.Count(g.arcs)
	for n := range g.Nodes() {
		w.Text(g.ids[n])
		writeNodeAttrs(&w, g.Attrs(n))
	}
	var last Node
	for arc := range g.Arcs() {
		from := slot[arc.From]
		w.Count(int(from - last))
		w.Int(int64(slot[arc.To] - from))
		w.Int(arc.Cost)
		w.Text(arc.Key)
		writeArcAttrs(&w, arc.Attrs)
		last = from
	}
	return w.Bytes, nil
}

// Unmarshal is the inverse of [Frozen.MarshalBinary].
func Unmarshal(data []byte) (*Graph, error) {
	damaged := errors.New("the encoded graph is damaged")
	r := wire.NewReader(data)
	decimals, nodes, arcs := r.Count(events.MaxDecimals), r.Length(), r.Length()
	b := newBuilder(decimals, nodes, arcs)
	for range nodes {
		id := r.Text()
		if _, repeated := b.g.Lookup(id); repeated || id == "" {
			return nil, damaged
		}
		b.addNode(id, readNodeAttrs(r))
	}
	var from int64
	for range arcs {
		from += int64(r.Count(nodes))
		to, cost := from+r.Int(), r.Int()
		if from >= int64(nodes) || to < 0 || to >= int64(nodes) || b.g.checkCost(cost, 0) != nil {
			return nil, damaged
		}
		b.addArc(Arc{Node(from), Node(to), r.Text(), cost, readArcAttrs(r)})
	}
	if r.Close() != nil {
		return nil, damaged
	}
	return b.finish(), nil
}

func writeNodeAttrs(w *wire.Writer, a NodeAttrs) {
	flags := 0
	for bit, set := range [...]bool{a.Placed, a.Layered, a.NoThrough, a.Label != "", len(a.Locations) > 0} {
		if set {
			flags |= 1 << bit
		}
	}
	w.Count(flags)
	if a.Placed {
		w.Float(a.X)
		w.Float(a.Y)
	}
	if a.Layered {
		w.Int(int64(a.Layer))
	}
	if a.Label != "" {
		w.Text(a.Label)
	}
	if len(a.Locations) > 0 {
		w.Count(len(a.Locations))
		for _, p := range a.Locations {
			w.Float(p[0])
			w.Float(p[1])
		}
	}
}

func readNodeAttrs(r *wire.Reader) (a NodeAttrs) {
	flags := r.Count(2*flagLocations - 1)
	a.NoThrough = flags&flagNoThrough != 0
	if a.Placed = flags&flagPlaced != 0; a.Placed {
		a.X, a.Y = r.Float(), r.Float()
	}
	if a.Layered = flags&flagLayered != 0; a.Layered {
		a.Layer = int(r.Int())
	}
	if flags&flagLabel != 0 {
		a.Label = r.Text()
	}
	if flags&flagLocations != 0 {
		for range r.Length() {
			a.Locations = append(a.Locations, [2]float64{r.Float(), r.Float()})
		}
	}
	return a
}

func writeArcAttrs(w *wire.Writer, a *ArcAttrs) {
	if w.Bool(a != nil); a == nil {
		return
	}
	w.Int(a.PrimaryCost)
	w.Int(a.RecoveryCost)
	w.Int(a.Deviation)
	w.Count(len(a.RecoveryByScenario))
	for _, name := range slices.Sorted(maps.Keys(a.RecoveryByScenario)) {
		w.Text(name)
		w.Int(a.RecoveryByScenario[name])
	}
}

func readArcAttrs(r *wire.Reader) *ArcAttrs {
	if !r.Bool() {
		return nil
	}
	a := &ArcAttrs{PrimaryCost: r.Int(), RecoveryCost: r.Int(), Deviation: r.Int()}
	if scenarios := r.Length(); scenarios > 0 {
		a.RecoveryByScenario = map[string]int64{}
		for range scenarios {
			name := r.Text()
			a.RecoveryByScenario[name] = r.Int()
		}
	}
	return a
}
