// Package layout keeps a layered drawing of a changing network. It redraws with
// as few crossings as it can, while old nodes keep their layer and their order
// and move a bounded number of places.
//
// [NewSpec] and [NewSolver] fill the two sides of package anytime. A step goes
// through four internal packages: layering picks layers for new nodes, grouping
// puts groups in boxes, ordering orders each layer, and placement gives
// coordinates. [Drawing] reads the result back and renders it.
package layout

// Limits on the network of a layout.
const (
	MaxNodes = 25_000
	MaxArcs  = 100_000
	// MaxLayer is the last layer that a node can be in.
	MaxLayer = MaxNodes - 1
	// MaxBends bounds the bend points: an edge has one in each layer that it passes.
	MaxBends = 500_000
)
