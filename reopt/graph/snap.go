package graph

import (
	"errors"
	"fmt"
	"math"
	"sync"

	"github.com/reoptd/reoptd/internal/base/geo"
)

// Snappable reports whether a position can stand for the node: it has a position
// and an arc. A closed arc counts, so that no change of cost moves a snap.
func (g *Graph) Snappable(n Node) bool { return g.placed(n) && g.degree(n) > 0 }

func (g *Graph) placed(n Node) bool { return int(n) < len(g.points) && g.points[n].placed }

func (g *Graph) degree(n Node) int32 { return g.out.Spans[n].Degree + g.in.Spans[n].Degree }

// A Nearby is a node with its distance from a point, in metres if the graph is geographic.
type Nearby struct {
	Node     Node
	Distance float64
}

// Nearest returns up to count snappable nodes, nearest to (x, y) first, and among
// equals in the order of [CompareIDs]. The point must pass [Graph.CheckPoint].
// The first call builds a spatial index, which then follows the graph's changes.
func (g *Graph) Nearest(x, y float64, count int) []Nearby {
	from := geo.Point{X: x, Y: y}
	found := g.spatialIndex().nearest(g, from, count)
	for i := range found {
		found[i].Distance = geo.Distance(g.geographic, from, g.points[found[i].Node].position())
	}
	return found
}

// CheckPoint explains why (x, y) cannot be a position in the graph.
func (g *Graph) CheckPoint(x, y float64) error {
	p := geo.Point{X: x, Y: y}
	switch {
	case math.IsNaN(x+y) || math.IsInf(x+y, 0):
		return fmt.Errorf("[%v,%v] is not a position", x, y)
	case g.geographic && !p.OnEarth():
		return fmt.Errorf("[%v,%v] is not a longitude from -180 to 180 and a latitude from -90 to 90%s", x, y, g.swapHint(p))
	}
	return nil
}

// Snap returns the snappable node that is nearest to (x, y). It refuses a point
// that is far from every node: on the plane, farther than the diagonal of the box
// around the nodes; on the Earth, farther than a tenth of that and than 10 km.
func (g *Graph) Snap(x, y float64) (Nearby, error) {
	if err := g.CheckPoint(x, y); err != nil {
		return Nearby{Node: None}, err
	}
	found := g.Nearest(x, y, 1)
	if len(found) == 0 {
		return Nearby{Node: None}, errors.New("no node has both a position and an arc")
	}
	if near := found[0]; g.tooFar(near.Distance) {
		distance := fmt.Sprintf("%.6g", near.Distance)
		if g.geographic {
			distance = fmt.Sprintf("%.0f km", near.Distance/1000)
		}
		return Nearby{Node: None}, fmt.Errorf("[%v,%v] is far from every node: the nearest, %q, is %s away%s",
			x, y, g.ids[near.Node], distance, g.swapHint(geo.Point{X: x, Y: y}))
	}
	return found[0], nil
}

func (g *Graph) tooFar(distance float64) bool {
	const alwaysNear = 10_000 // metres
	box := g.spatialIndex().box
	if g.geographic {
		return distance > alwaysNear && distance > geo.Sphere(box.Min, box.Max)/10
	}
	// Nodes that all lie on one point give no scale.
	return box.Min != box.Max && distance > geo.Plane(box.Min, box.Max)
}

func (g *Graph) swapHint(p geo.Point) string {
	if g.geographic && !p.Swapped().OnEarth() {
		return ""
	}
	if found := g.Nearest(p.Y, p.X, 1); len(found) == 0 || g.tooFar(found[0].Distance) {
		return ""
	}
	order := "x comes first"
	if g.geographic {
		order = "the longitude comes first"
	}
	return fmt.Sprintf("; its coordinates look swapped: %s, as in [%v,%v]", order, p.Y, p.X)
}

// A lazyIndex has no tree until it is first asked.
type lazyIndex struct {
	once sync.Once
	tree *kdTree
}

// spatialIndex may be called by several readers at once.
func (g *Graph) spatialIndex() *kdTree {
	g.spatial.once.Do(func() {
		var nodes []Node
		for n := range Node(len(g.points)) {
			if g.Snappable(n) {
				nodes = append(nodes, n)
			}
		}
		g.spatial.tree = newKDTree(g.points, nodes)
	})
	return g.spatial.tree
}

// enterPlace follows a node's becoming snappable, and leavePlace its ceasing to
// be. Both need its position in g.points.
func (g *Graph) enterPlace(n Node) {
	g.notePlace(n)
	if tree := g.spatial.tree; tree != nil {
		tree.insert(g.points, n)
	}
}

func (g *Graph) leavePlace(n Node) {
	g.notePlace(n)
	if tree := g.spatial.tree; tree != nil {
		tree.remove(g.points, n)
	}
}

// eachBareEnd visits those ends of an arc that have a position and no arc.
func (g *Graph) eachBareEnd(from, to Node, visit func(Node)) {
	if g.degree(from) == 0 && g.placed(from) {
		visit(from)
	}
	if to != from && g.degree(to) == 0 && g.placed(to) {
		visit(to)
	}
}
