package osm

import (
	"fmt"
	"math"
	"sort"
	"strings"

	"github.com/reoptd/reoptd/internal/base/geo"
)

// Limits on a file. Most of its nodes belong to buildings, and never reach the network.
const (
	maxFileNodes = 1_000_000_000
	maxWayNodes  = 1_000_000_000 // of all usable ways together
	maxTags      = 10_000        // of one element
)

var errManyTags = fmt.Errorf("an element has more than the limit of %d tags", maxTags)

// An extract is what is kept of a file while it is read.
type extract struct {
	profile      *profile
	nodes        nodeTable
	barriers     []int64
	ways         []way
	wayNodes     []int64 // of all ways, one after another
	restrictions int
}

type way struct {
	end int // in wayNodes
	passage
}

// A node has its coordinates in OSM's own unit.
type node struct {
	id       int64
	lon, lat int32
}

const unitsPerDegree = 1e7

func (n node) position() geo.Point {
	return geo.Point{X: float64(n.lon) / unitsPerDegree, Y: float64(n.lat) / unitsPerDegree}
}

func (x *extract) addNode(id int64, at geo.Point, tags tags) error {
	if !at.OnEarth() {
		return fmt.Errorf("node %d has the longitude %v and the latitude %v, which is not on the Earth", id, at.X, at.Y)
	}
	if x.nodes.len() == maxFileNodes {
		return fmt.Errorf("the file has more than the limit of %d nodes", maxFileNodes)
	}
	x.nodes.add(node{id, int32(math.Round(at.X * unitsPerDegree)), int32(math.Round(at.Y * unitsPerDegree))})
	if len(tags) > 0 && x.profile.blocks(tags) {
		x.barriers = append(x.barriers, id)
	}
	return nil
}

func (x *extract) addWay(nodes []int64, tags tags) error {
	passage := x.profile.passage(tags)
	if passage.forward == 0 && passage.backward == 0 || len(nodes) < 2 {
		return nil
	}
	if len(x.wayNodes)+len(nodes) > maxWayNodes {
		return fmt.Errorf("the ways have more than the limit of %d nodes", maxWayNodes)
	}
	x.wayNodes = append(x.wayNodes, nodes...)
	x.ways = append(x.ways, way{len(x.wayNodes), passage})
	return nil
}

func (x *extract) addRelation(tags tags) {
	if strings.HasPrefix(tags.get("type"), "restriction") {
		x.restrictions++
	}
}

// A nodeTable grows by pages, since copying it would double the reader's memory.
type nodeTable struct {
	pages    [][]node
	size     int
	unsorted bool
}

const pageSize = 1 << 12

func (t *nodeTable) len() int       { return t.size }
func (t *nodeTable) at(i int) *node { return &t.pages[i/pageSize][i%pageSize] }

func (t *nodeTable) add(n node) {
	if t.size%pageSize == 0 {
		t.pages = append(t.pages, make([]node, pageSize))
	}
	t.unsorted = t.unsorted || t.size > 0 && t.at(t.size-1).id > n.id
	*t.at(t.size) = n
	t.size++
}

// byID sorts a nodeTable.
type byID struct{ *nodeTable }

func (t byID) Len() int           { return t.size }
func (t byID) Less(i, j int) bool { return t.at(i).id < t.at(j).id }
func (t byID) Swap(i, j int)      { *t.at(i), *t.at(j) = *t.at(j), *t.at(i) }

// find returns the first index of an id in the sorted table, or -1. It searches
// outward from near, as the nodes of a way tend to have similar ids.
func (t *nodeTable) find(id int64, near int) int {
	low, high := near, min(near+1, t.size)
	for step := 1; low > 0 && t.at(low).id >= id; step *= 8 {
		low = max(low-step, 0)
	}
	for step := 1; high < t.size && t.at(high).id < id; step *= 8 {
		high = min(high+step, t.size)
	}
	i := low + sort.Search(high-low, func(i int) bool { return t.at(low+i).id >= id })
	if i == t.size || t.at(i).id != id {
		return -1
	}
	return i
}
