package model

import (
	"encoding/json"
	"math"
	"slices"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/reopt/anytime"
	"github.com/reoptd/reoptd/reopt/graph"
)

// The algorithms that an Answer can name.
const (
	Repair         = "repair"
	LocalSearch    = "local-search"
	DualAscent     = "dual-ascent"
	DynamicProgram = "dynamic-program"
	BranchAndBound = "branch-and-bound"
	BranchAndCut   = "branch-and-cut"
)

// NoSolution is the cost while no solution is known. As a bound, it says that there
// is none.
const NoSolution int64 = math.MaxInt64 / 2

// Unknown is the status of a design that has no solution yet, and no proof that there
// is none.
const Unknown anytime.Status = "unknown"

// A Solution is a design in terms that outlive its graph. It is stored, and the next
// instance starts from it. The JSON has the lists that are not nil, except Notes.
type Solution struct {
	// Nodes are chosen nodes, and Open are sites.
	Nodes, Open []string
	Edges       []Edge
	// Notes is whatever else the model wants to see again.
	Notes []string
}

// An Edge is a link of a design. From is the end nearer the root, if there is one.
type Edge struct {
	From    string `json:"from"`
	To      string `json:"to"`
	Primary bool   `json:"primary"`
	Built   bool   `json:"built,omitempty"`
	// Units is the capacity that is bought, in models that have one.
	Units int64 `json:"units,omitempty"`
}

// An Answer is a design as it is published. Its amounts are in units of 10^-Decimals.
// It is infeasible if a customer is unreachable, and otherwise optimal if Bound equals
// Cost.
type Answer struct {
	Solution
	Decimals    int
	Cost, Bound int64
	// Assigned gives each customer's site. The JSON has it unless it is nil.
	Assigned map[string]string
	// Scenarios gives the links that each outcome upgrades. The JSON has it unless it is nil.
	Scenarios   map[string]Recovery
	Unreachable []string
	// Infeasible makes the design so although no customer is unreachable.
	Infeasible bool
	// Fields are the model's own part of the JSON.
	Fields []Field

	Algorithm string
	Memo      []byte
}

// A Recovery is the late upgrades of one scenario.
type Recovery struct {
	Cost     json.Number `json:"cost"`
	Upgrades [][2]string `json:"upgrades"`
}

// A Field is a member of a design's JSON. Its value is for [json.Marshal].
type Field struct {
	Name  string
	Value any
}

// Set adds a field of the model's own to the JSON. The page lists those that are a
// number or a string, or a map of objects that have a cost.
func (a *Answer) Set(name string, value any) { a.Fields = append(a.Fields, Field{name, value}) }

// Amount writes units with all their digits.
func (a *Answer) Amount(units int64) json.Number {
	if units < 0 {
		return "-" + a.Amount(-units)
	}
	return json.Number(events.FormatUnits(units, a.Decimals))
}

// An Estimate is a cost and how far from optimal it can be.
type Estimate struct {
	Status anytime.Status `json:"status"`
	Cost   json.Number    `json:"cost"`
	Bound  json.Number    `json:"bound"`
	Gap    float64        `json:"gap"`
}

// Estimate rates a cost and its bound. The gap is their difference as a share of the
// one that is larger in size.
func (a *Answer) Estimate(cost, bound int64) Estimate {
	e := Estimate{Status: anytime.Optimal, Cost: a.Amount(cost), Bound: a.Amount(bound)}
	if bound < cost {
		e.Status, e.Gap = anytime.Feasible, float64(cost-bound)/float64(max(cost, -bound))
	}
	switch {
	case a.Infeasible || len(a.Unreachable) > 0 || bound >= NoSolution:
		e.Status = anytime.Infeasible
	case cost >= NoSolution:
		e.Status, e.Gap = Unknown, 1
	}
	return e
}

// IDs returns the ids of some nodes in order. It is never nil.
func IDs(g *graph.Graph, nodes []graph.Node) []string {
	ids := make([]string, len(nodes))
	for i, n := range nodes {
		ids[i] = g.ID(n)
	}
	slices.SortFunc(ids, graph.CompareIDs)
	return ids
}

// Nodes returns the nodes that g still has of some ids.
func Nodes(g *graph.Graph, ids []string) (nodes []graph.Node) {
	for _, id := range ids {
		if n, ok := g.Lookup(id); ok {
			nodes = append(nodes, n)
		}
	}
	return nodes
}
