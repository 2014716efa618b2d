package state

import (
	"encoding/binary"
	"math"
	"strconv"

	"github.com/reoptd/reoptd/internal/base/geo"
	"github.com/reoptd/reoptd/internal/keyspace"
	"github.com/reoptd/reoptd/reopt/graph"
	"github.com/reoptd/reoptd/state/internal/rtree"
)

// The nodes that have a position and an arc are in the names hash twice.
//
// For route.lua, the field "p" and a page's number has the page's positions, each
// as the JSON text "x,y". A page with none may be missing.
//
// For snap.lua, "r" and a number is a page of an R-tree, whose root is "r0". After
// a byte of flags, a leaf has x, y and the slot of each node, and another page has
// the box (least x and y, greatest x and y) and the number of each child.
// Coordinates are float64 and the rest uint32, all little-endian.
const (
	leafFlag       = 1
	geographicFlag = 2
)

// A pageSetter sets a field of the names hash to what fill appends.
type pageSetter func(field string, fill func([]byte) []byte)

// graphPoints shows a graph's nodes to the R-tree.
type graphPoints struct{ g *graph.Graph }

func (p graphPoints) Position(n graph.Node) (geo.Point, bool) {
	x, y, _ := p.g.Position(n)
	return geo.Point{X: x, Y: y}, p.g.Snappable(n)
}

func (p graphPoints) Precedes(a, b graph.Node) bool {
	return graph.CompareIDs(p.g.ID(a), p.g.ID(b)) < 0
}

// rebuildPlaces sets every page of positions and of the R-tree.
func (w *Writer) rebuildPlaces(g *graph.Graph, set pageSetter) {
	var placed []graph.Node
	for n := range g.Nodes() {
		if g.Snappable(n) {
			placed = append(placed, n)
		}
	}
	setPositions(g, placed, set)
	w.places = rtree.Build(graphPoints{g}, placed)
	w.setIndex(g, set)
}

// updatePlaces sets the pages that some nodes' changes touch, and returns the
// fields that are no longer used.
func (w *Writer) updatePlaces(g *graph.Graph, changed []graph.Node, set pageSetter) (gone words) {
	setPositions(g, changed, set)
	w.places.Update(graphPoints{g}, changed)
	return w.setIndex(g, set)
}

func setPositions(g *graph.Graph, slots []graph.Node, set pageSetter) {
	for _, page := range pagesHolding(slots) {
		set("p"+strconv.Itoa(page), func(out []byte) []byte {
			return keyspace.AppendPage(out, func(out []byte, i int) []byte {
				n := graph.Node(page*keyspace.PageSlots + i)
				if int(n) >= g.NumSlots() || !g.Snappable(n) {
					return out
				}
				x, y, _ := g.Position(n)
				return appendNumber(append(appendNumber(out, x), ','), y)
			})
		})
	}
}

// appendNumber uses an exponent only where the plain form would be long.
func appendNumber(out []byte, v float64) []byte {
	format := byte('f')
	if size := math.Abs(v); size != 0 && (size < 1e-6 || size >= 1e21) {
		format = 'e'
	}
	return strconv.AppendFloat(out, v, format, -1, 64)
}

func (w *Writer) setIndex(g *graph.Graph, set pageSetter) (gone words) {
	for _, number := range w.places.TakeChanged() {
		field, page := "r"+strconv.Itoa(int(number)), w.places.Page(number)
		if len(page.Entries) == 0 {
			gone = append(gone, field)
		} else {
			set(field, func(out []byte) []byte { return w.appendIndexPage(out, g, page) })
		}
	}
	return gone
}

func (w *Writer) appendIndexPage(out []byte, g *graph.Graph, page rtree.Page) []byte {
	// Of many nodes on one point only the first can be the answer, so a search
	// need not read the others.
	if page.Box.Min == page.Box.Max {
		page.Leaf, page.Entries = true, []int32{page.First}
	}
	var flags byte
	if page.Leaf {
		flags |= leafFlag
	}
	if g.Geographic() {
		flags |= geographicFlag
	}
	out = append(out, flags)
	for _, entry := range page.Entries {
		if page.Leaf {
			position, _ := graphPoints{g}.Position(entry)
			out = appendPoint(out, position)
		} else {
			box := w.places.Page(entry).Box
			out = appendPoint(appendPoint(out, box.Min), box.Max)
		}
		out = binary.LittleEndian.AppendUint32(out, uint32(entry))
	}
	return out
}

func appendPoint(out []byte, p geo.Point) []byte {
	return binary.LittleEndian.AppendUint64(binary.LittleEndian.AppendUint64(out, math.Float64bits(p.X)), math.Float64bits(p.Y))
}
