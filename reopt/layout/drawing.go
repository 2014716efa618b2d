package layout

import "github.com/reoptd/reoptd/reopt/anytime"

// A Drawing is a layout's JSON document.
type Drawing struct {
	// Offset is the Kafka offset of the last event that the drawing reflects.
	Offset int64          `json:"offset"`
	Status anytime.Status `json:"status"`
	// Note says why an exact layout stays feasible, if it is too large to prove.
	Note string `json:"note,omitempty"`
	// Crossings counts the pairs of edge segments that cross, loops and straight
	// edges aside.
	Crossings int64 `json:"crossings"`
	// Layers lists each layer's nodes by increasing x.
	Layers [][]string      `json:"layers"`
	Nodes  map[string]Node `json:"nodes"`
	Edges  []Edge          `json:"edges"`
	Boxes  []Box           `json:"boxes,omitempty"`
}

// A Box is a rectangle around nodes of one group, with no other node in it. A
// group has one, unless the old order keeps its nodes apart.
type Box struct {
	Group string `json:"group"`
	// X holds its two sides, with room for the name inside the first. Y holds the
	// y of its first and last layers.
	X [2]int `json:"x"`
	Y [2]int `json:"y"`
}

// A Node is the centre of one node. Y is 100 times its layer, and the nodes of
// a layer are at least 28 apart.
type Node struct {
	X     int    `json:"x"`
	Y     int    `json:"y"`
	Label string `json:"label,omitempty"`
	// Group, Color and Shape are as the events gave them.
	Group string `json:"group,omitempty"`
	Color string `json:"color,omitempty"`
	Shape string `json:"shape,omitempty"`
	// New means that the old drawing lacked the node or had it in another layer.
	// A first drawing marks no node.
	New bool `json:"new,omitempty"`
}

// An Edge stands for all the arcs between two nodes.
type Edge struct {
	From string `json:"from"`
	To   string `json:"to"`
	// Label joins the distinct labels of the arcs.
	Label string `json:"label,omitempty"`
	// Both means that arcs run both ways.
	Both bool `json:"both,omitempty"`
	// Straight means that the edge has no bend points, to stay within [MaxBends].
	Straight bool `json:"straight,omitempty"`
	// Points run from From's centre to To's, each as x and y.
	Points [][2]int `json:"points"`
}
