package layout

import "github.com/reoptd/reoptd/reopt/anytime"

// A Drawing is a layout's JSON document.
type Drawing struct {
	// Offset is the Kafka offset of the last event that the drawing reflects.
	Offset int64          `json:"offset"`
	Status anytime.Status `json:"status"`
	// Crossings counts the pairs of edge segments that cross, loops and straight
	// edges aside.
	Crossings int64 `json:"crossings"`
	// Layers lists each layer's nodes by increasing x.
	Layers [][]string      `json:"layers"`
	Nodes  map[string]Node `json:"nodes"`
	Edges  []Edge          `json:"edges"`
}

// A Node is the centre of one node. Y is 100 times its layer, and the nodes of
// a layer are at least 28 apart.
type Node struct {
	X     int    `json:"x"`
	Y     int    `json:"y"`
	Label string `json:"label,omitempty"`
	// New means that the old drawing lacked the node or had it in another layer.
	// A first drawing marks no node.
	New bool `json:"new,omitempty"`
}

// An Edge stands for all the arcs between two nodes.
type Edge struct {
	From string `json:"from"`
	To   string `json:"to"`
	// Both means that arcs run both ways.
	Both bool `json:"both,omitempty"`
	// Straight means that the edge has no bend points, to stay within [MaxBends].
	Straight bool `json:"straight,omitempty"`
	// Points run from From's centre to To's, each as x and y.
	Points [][2]int `json:"points"`
}
