package graph

import (
	"cmp"
	"fmt"
	"iter"
	"strings"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/internal/base/geo"
)

// NodeAttrs are a node's properties. The zero value is a plain node.
type NodeAttrs struct {
	// X and Y count only if Placed.
	X, Y   float64
	Placed bool
	// Layer counts only if Layered.
	Layer   int
	Layered bool
	Label   string
	// NoThrough lets paths only start or end here.
	NoThrough bool
	// Locations is never changed in place, so it may be shared.
	Locations [][2]float64
	// Group, Color and Shape say how layouts draw the node.
	Group, Color, Shape string
}

// nodeDetails are the properties that few nodes have.
type nodeDetails struct {
	layer     int
	layered   bool
	label     string
	locations [][2]float64
	style     *nodeStyle // nil if all of it is empty
}

type nodeStyle struct{ group, color, shape string }

func (a *NodeAttrs) styled() bool { return a.Group != "" || a.Color != "" || a.Shape != "" }

type point struct {
	x, y   float64
	placed bool
}

func (p point) position() geo.Point { return geo.Point{X: p.x, Y: p.y} }

// Lookup finds a node by its id.
func (g *Graph) Lookup(id string) (Node, bool) {
	place, ok := g.slots.find(id, g.ids)
	return g.slots.cells[place].node, ok
}

// Require is Lookup with an error that names the missing node.
func (g *Graph) Require(id string) (Node, error) {
	n, ok := g.Lookup(id)
	if !ok {
		return None, fmt.Errorf("node %q does not exist", id)
	}
	return n, nil
}

// ID returns a node's id, or "" for a free slot.
func (g *Graph) ID(n Node) string { return g.ids[n] }

// CompareIDs orders ids by length and then by bytes, so numbers sort as numbers.
func CompareIDs(a, b string) int {
	if c := cmp.Compare(len(a), len(b)); c != 0 {
		return c
	}
	return strings.Compare(a, b)
}

// Nodes yields every node, in slot order.
func (g *Graph) Nodes() iter.Seq[Node] {
	return func(yield func(Node) bool) {
		for n, id := range g.ids {
			if id != "" && !yield(Node(n)) {
				return
			}
		}
	}
}

// NoThrough says by slot where paths may only start or end. It is for reading.
func (g *Graph) NoThrough() []bool { return g.blocked }

// Attrs returns a node's properties.
func (g *Graph) Attrs(n Node) NodeAttrs {
	d := g.details[n]
	attrs := NodeAttrs{Layer: d.layer, Layered: d.layered, Label: d.label, Locations: d.locations, NoThrough: g.blocked[n]}
	if d.style != nil {
		attrs.Group, attrs.Color, attrs.Shape = d.style.group, d.style.color, d.style.shape
	}
	if int(n) < len(g.points) {
		p := g.points[n]
		attrs.X, attrs.Y, attrs.Placed = p.x, p.y, p.placed
	}
	return attrs
}

// SetAttrs replaces a node's properties.
func (g *Graph) SetAttrs(n Node, attrs NodeAttrs) {
	old := g.Attrs(n)
	g.journal = append(g.journal, undo{kind: undoSetAttrs, from: n, attrs: &old})
	g.storeAttrs(n, attrs)
}

func (g *Graph) storeAttrs(n Node, attrs NodeAttrs) {
	if g.blocked[n] != attrs.NoThrough {
		g.blocked[n] = attrs.NoThrough
		for _, link := range g.out.Of(n) {
			g.noteArc(n, link.Other)
		}
		for _, link := range g.in.Of(n) {
			g.noteArc(link.Other, n)
		}
	}
	g.storePoint(n, point{attrs.X, attrs.Y, attrs.Placed})
	d := nodeDetails{layer: attrs.Layer, layered: attrs.Layered, label: attrs.Label, locations: attrs.Locations}
	if attrs.styled() {
		d.style = &nodeStyle{attrs.Group, attrs.Color, attrs.Shape}
	}
	if d.layered || d.label != "" || len(d.locations) > 0 || d.style != nil {
		g.details[n] = d
	} else {
		delete(g.details, n)
	}
	g.noteReshape()
}

func (g *Graph) storePoint(n Node, p point) {
	if missing := int(n) + 1 - len(g.points); p.placed && missing > 0 {
		g.points = append(g.points, make([]point, missing)...)
	}
	if int(n) >= len(g.points) || g.points[n] == p {
		return
	}
	if g.Snappable(n) {
		g.leavePlace(n)
	}
	g.points[n] = p
	if g.Snappable(n) {
		g.enterPlace(n)
	}
}

// AddNode adds a plain node.
func (g *Graph) AddNode(id string) (Node, error) {
	if err := events.CheckID(id); err != nil {
		return None, err
	}
	if _, exists := g.Lookup(id); exists {
		return None, fmt.Errorf("node %q exists already; node.update changes it", id)
	}
	if g.NumNodes() >= MaxNodes {
		return None, fmt.Errorf("the network is at its limit of %d nodes", MaxNodes)
	}
	n := g.claimSlot(id)
	g.journal = append(g.journal, undo{kind: undoAddNode, from: n})
	return n, nil
}

// RemoveNode removes a node and its arcs.
func (g *Graph) RemoveNode(n Node) {
	for s := &g.out.Spans[n]; s.Degree > 0; {
		g.removeLink(n, s.First+s.Degree-1)
	}
	for s := &g.in.Spans[n]; s.Degree > 0; {
		link := g.in.Links[s.First+s.Degree-1]
		g.removeLink(link.Other, g.out.Spans[link.Other].First+link.Twin)
	}
	g.SetAttrs(n, NodeAttrs{})
	g.journal = append(g.journal, undo{kind: undoRemoveNode, name: g.ids[n]})
	g.releaseSlot(n)
}

// claimSlot takes the slot freed last, so a rollback puts a node back in its own.
func (g *Graph) claimSlot(id string) Node {
	n := Node(len(g.ids))
	if last := len(g.free) - 1; last >= 0 {
		n, g.free = g.free[last], g.free[:last]
	} else {
		g.ids = append(g.ids, "")
		g.blocked = append(g.blocked, false)
		g.out.addSlot()
		g.in.addSlot()
	}
	g.noteSlot(n)
	g.ids[n] = id
	g.slots.add(id, n)
	return n
}

func (g *Graph) releaseSlot(n Node) {
	g.noteSlot(n)
	g.slots.remove(g.ids[n], g.ids)
	g.ids[n] = ""
	g.free = append(g.free, n)
}
