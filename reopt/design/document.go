package design

import (
	"encoding/json"
	"fmt"

	"github.com/reoptd/reoptd/reopt/anytime"
	"github.com/reoptd/reoptd/reopt/design/internal/model"
)

// A Document is a design as clients read it. Amounts are exact decimals. A model may
// have further fields, which its page in the docs lists.
type Document struct {
	// Offset is the last event that the design reflects. A solver leaves it out.
	Offset int64  `json:"offset,omitzero"`
	Model  string `json:"model"`
	// Estimate covers the reachable customers if the design is infeasible.
	Estimate
	Edges       []Edge              `json:"edges"`
	Scenarios   map[string]Scenario `json:"scenarios"`
	Unreachable []string            `json:"unreachable"`
	// Redesign is what a committed design would cost if nothing were built.
	Redesign *Estimate `json:"redesign,omitempty"`

	// Value takes the place of Cost in a model that maximizes, whose Bound is an upper one.
	Value json.Number `json:"value,omitzero"`
	// Nodes are those that a model has chosen, and Open its sites. Assigned gives each
	// customer's site.
	Nodes    []string          `json:"nodes,omitzero"`
	Open     []string          `json:"open,omitzero"`
	Assigned map[string]string `json:"assigned,omitzero"`

	// Junctions are the nodes of a two-level design that are neither its root nor customers.
	Junctions []string `json:"junctions,omitzero"`
	// Method, Positions and Unplaced are for the locational model. Positions are
	// where the tree's nodes are in its worst case. Unplaced nodes have no
	// position, so the tree cannot use them.
	Method    string                `json:"method,omitzero"`
	Positions map[string][2]float64 `json:"positions,omitzero"`
	Unplaced  []string              `json:"unplaced,omitzero"`

	// The rest is for the prize model. Served and LeftOut list customers.
	Served     []string  `json:"served,omitzero"`
	LeftOut    []string  `json:"left_out,omitzero"`
	EdgeCost   *Exposure `json:"edge_cost,omitzero"`
	LostPrizes *Exposure `json:"lost_prizes,omitzero"`
}

// An Exposure is an amount as expected, and with its worst Γ deviations.
type Exposure struct {
	Nominal json.Number `json:"nominal"`
	Worst   json.Number `json:"worst"`
}

// An Estimate is the cost of a design and how far from optimal it can be.
type Estimate struct {
	Status anytime.Status `json:"status"`
	Cost   json.Number    `json:"cost"`
	// Bound is proven: no design costs less.
	Bound json.Number `json:"bound"`
	// Gap is (Cost - Bound) / Cost.
	Gap float64 `json:"gap"`
}

// An Edge is a link of the first stage.
type Edge struct {
	From    string `json:"from"`
	To      string `json:"to"`
	Primary bool   `json:"primary"`
	// Built marks a link that design.commit has fixed.
	Built bool `json:"built,omitempty"`
	// Units is the capacity that is bought, in a model that has one.
	Units int64 `json:"units,omitempty"`
}

// A Scenario is the late upgrades that one outcome calls for.
type Scenario struct {
	Cost     json.Number `json:"cost"`
	Upgrades [][2]string `json:"upgrades"`
}

// marshal writes an answer's JSON: what all models have, and then the model's own.
func marshal(m *model.Model, a *model.Answer, e model.Estimate) ([]byte, error) {
	objective, sign := "cost", int64(1)
	if m.Sense == model.Maximize {
		objective, sign = "value", -1
	}
	amount := func(units int64) *json.Number {
		if units >= model.NoSolution {
			return nil
		}
		return new(a.Amount(sign * units))
	}
	common := model.Answer{}
	common.Set("model", m.Name)
	common.Set("status", e.Status)
	common.Set(objective, amount(a.Cost))
	common.Set("bound", amount(a.Bound))
	common.Set("gap", e.Gap)
	if a.Edges != nil {
		common.Set("edges", a.Edges)
	}
	if a.Nodes != nil {
		common.Set("nodes", a.Nodes)
	}
	if a.Open != nil {
		common.Set("open", a.Open)
	}
	if a.Assigned != nil {
		common.Set("assigned", a.Assigned)
	}
	if a.Scenarios != nil {
		common.Set("scenarios", a.Scenarios)
	}
	common.Set("unreachable", append([]string{}, a.Unreachable...))

	var text []byte
	for _, field := range append(common.Fields, a.Fields...) {
		value, err := json.Marshal(field.Value)
		if err != nil {
			return nil, fmt.Errorf("the design's %s: %w", field.Name, err)
		}
		text = append(fmt.Appendf(text, ",%q:", field.Name), value...)
	}
	text[0] = '{'
	return append(text, '}'), nil
}

func newDocument(m *model.Model, a *model.Answer) (d Document, err error) {
	text, err := marshal(m, a, a.Estimate(a.Cost, a.Bound))
	if err == nil {
		err = json.Unmarshal(text, &d)
	}
	return d, err
}

func estimate(a *model.Answer, cost, bound int64) Estimate { return Estimate(a.Estimate(cost, bound)) }
