package view

import (
	"encoding/json"

	"github.com/reoptd/reoptd/reopt/graph"
)

// A Version is a solved view at one moment, as a Format writes it.
type Version struct {
	Document []byte
	// Graph and Spec may be absent unless the Format has NeedsGraph.
	Graph *graph.Graph
	Spec  Spec
}

// A Difference says how a view's answer has changed.
type Difference struct {
	// Summary is one line, such as "cost 120 → 135". It is empty if nothing that a
	// user would notice has changed.
	Summary string
	// Details are further lines, the weightiest first. A command may show only some.
	// Users' text in them is quoted with %q.
	Details []string
	// JSON is an object with the same facts, in full.
	JSON json.RawMessage
}

// NewDifference encodes facts as a Difference's JSON.
func NewDifference[T any](summary string, details []string, facts T) (Difference, error) {
	encoded, err := json.Marshal(facts)
	return Difference{summary, details, encoded}, err
}
