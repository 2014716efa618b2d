package model

import (
	"weak"

	"github.com/reoptd/reoptd/reopt/graph"
)

// An Overestimate is at least some figure of a whole network, so that a Spec can keep the
// figure within a limit at the cost of what each operation touches.
type Overestimate struct {
	// Estimate is for the Spec to raise as operations call for.
	Estimate int64
	counted  weak.Pointer[graph.Graph]
}

// Within reports whether the figure is at most limit. It calls count only when
// the estimate is past the limit, or a load has replaced the graph.
func (o *Overestimate) Within(g *graph.Graph, limit int64, count func() int64) bool {
	if o.Estimate > limit || o.counted.Value() != g {
		o.Estimate, o.counted = count(), weak.Make(g)
	}
	return o.Estimate <= limit
}
