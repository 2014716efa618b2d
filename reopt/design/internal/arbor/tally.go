package arbor

import (
	"weak"

	"github.com/reoptd/reoptd/reopt/graph"
)

// A Tally overestimates a figure of a whole network, so that a Spec can keep the
// figure within a limit at the cost of what each operation touches.
type Tally struct {
	// Estimate is for the Spec to raise as operations call for.
	Estimate int64
	counted  weak.Pointer[graph.Graph]
}

// Within reports whether the figure is at most limit. It calls count only when
// the estimate is past the limit, or a load has replaced the graph.
func (t *Tally) Within(g *graph.Graph, limit int64, count func() int64) bool {
	if t.Estimate > limit || t.counted.Value() != g {
		t.Estimate, t.counted = count(), weak.Make(g)
	}
	return t.Estimate <= limit
}
