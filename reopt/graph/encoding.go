package graph

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/internal/base/wire"
)

// Freeze copies g's contents with a few bulk copies, for encoding elsewhere while
// g goes on changing.
func (g *Graph) Freeze() *Frozen {
	return &Frozen{Graph{
		decimals:   g.decimals,
		geographic: g.geographic,
		ids:        slices.Clone(g.ids),
		blocked:    slices.Clone(g.blocked),
		points:     slices.Clone(g.points),
		details:    maps.Clone(g.details),
		out:        Adjacency{Spans: slices.Clone(g.out.Spans), Links: slices.Clone(g.out.Links), tags: slices.Clone(g.out.tags)},
		extras:     extraTable{rows: slices.Clone(g.extras.rows)},
		arcs:       g.arcs,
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
	flagStyle
)

const (
	flagArcAttrs = 1 << iota
	flagArcLength
	flagArcLabel
)

// An encoding starts with versionBase plus its version. Version 1 starts with its
// decimals instead, which are below versionBase, and lacks the geographic flag.
const (
	versionBase = 64
	version     = 2
)

// flags sets bit i if set[i] is true.
func flags(set ...bool) (bits int) {
	for i, on := range set {
		if on {
			bits |= 1 << i
		}
	}
	return bits
}

// MarshalBinary encodes the graph, closing up its free slots.
func (f *Frozen) MarshalBinary() ([]byte, error) {
	g := &f.g
	w := wire.Writer{Bytes: make([]byte, 0, 12*len(g.ids)+9*g.arcs)}
	slot, nodes := make([]Node, len(g.ids)), 0
	for n := range g.Nodes() {
		slot[n] = Node(nodes)
		nodes++
	}
	w.Count(versionBase + version)
	w.Count(g.decimals)
	w.Bool(g.geographic)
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
		writeExtra(&w, arc)
		last = from
	}
	return w.Bytes, nil
}

// Unmarshal is the inverse of [Frozen.MarshalBinary].
func Unmarshal(data []byte) (*Graph, error) {
	damaged := errors.New("the encoded graph is damaged")
	r := wire.NewReader(data)
	decimals, geographic := r.Count(math.MaxInt32), false
	switch {
	case decimals == versionBase+version:
		decimals, geographic = r.Count(events.MaxDecimals), r.Bool()
	case decimals > versionBase+version:
		return nil, fmt.Errorf("the graph is encoded in version %d, and this release reads up to %d", decimals-versionBase, version)
	case decimals > events.MaxDecimals:
		return nil, damaged
	}
	nodes, arcs := r.Length(), r.Length()
	b := newBuilder(decimals, nodes, arcs)
	b.g.geographic = geographic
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
		arc := Arc{From: Node(from), To: Node(to), Cost: cost}
		readExtra(r, &arc)
		b.addArc(arc)
	}
	if r.Close() != nil {
		return nil, damaged
	}
	return b.finish(), nil
}

func writeNodeAttrs(w *wire.Writer, a NodeAttrs) {
	w.Count(flags(a.Placed, a.Layered, a.NoThrough, a.Label != "", len(a.Locations) > 0, a.styled()))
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
	if a.styled() {
		w.Text(a.Group)
		w.Text(a.Color)
		w.Text(a.Shape)
	}
}

func readNodeAttrs(r *wire.Reader) (a NodeAttrs) {
	flags := r.Count(2*flagStyle - 1)
	a.NoThrough = flags&flagNoThrough != 0
	a.Placed, a.Layered = flags&flagPlaced != 0, flags&flagLayered != 0
	if a.Placed {
		a.X, a.Y = r.Float(), r.Float()
	}
	if a.Layered {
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
	if flags&flagStyle != 0 {
		a.Group, a.Color, a.Shape = r.Text(), r.Text(), r.Text()
	}
	return a
}

func writeExtra(w *wire.Writer, arc Arc) {
	w.Text(arc.Key)
	w.Count(flags(arc.Attrs != nil, arc.HasLength, arc.Label != ""))
	if arc.Attrs != nil {
		writeArcAttrs(w, arc.Attrs)
	}
	if arc.HasLength {
		w.Float(arc.Length)
	}
	if arc.Label != "" {
		w.Text(arc.Label)
	}
}

func readExtra(r *wire.Reader, arc *Arc) {
	arc.Key = r.Text()
	flags := r.Count(2*flagArcLabel - 1)
	if flags&flagArcAttrs != 0 {
		arc.Attrs = readArcAttrs(r)
	}
	if flags&flagArcLength != 0 {
		arc.Length, arc.HasLength = r.Float(), true
	}
	if flags&flagArcLabel != 0 {
		arc.Label = r.Text()
	}
}

func writeArcAttrs(w *wire.Writer, a *ArcAttrs) {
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
