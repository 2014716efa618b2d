package design

import (
	"encoding/json"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/reopt/anytime"
	"github.com/reoptd/reoptd/reopt/design/internal/model"
)

// A Document is a design as clients read it. Amounts are exact decimals.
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
}

// A Scenario is the late upgrades that one outcome calls for.
type Scenario struct {
	Cost     json.Number `json:"cost"`
	Upgrades [][2]string `json:"upgrades"`
}

func amount(a *model.Answer, units int64) json.Number {
	return json.Number(events.FormatUnits(units, a.Decimals))
}

func estimate(a *model.Answer, cost, bound int64) Estimate {
	e := Estimate{Status: anytime.Optimal, Cost: amount(a, cost), Bound: amount(a, bound)}
	if bound < cost {
		e.Status, e.Gap = anytime.Feasible, float64(cost-bound)/float64(cost)
	}
	if len(a.Unreachable) > 0 {
		e.Status = anytime.Infeasible
	}
	return e
}

func newDocument(m *model.Model, a *model.Answer) *Document {
	d := &Document{
		Model: m.Name, Estimate: estimate(a, a.Cost, a.Bound),
		Edges:       make([]Edge, len(a.Edges)),
		Scenarios:   make(map[string]Scenario, len(a.Scenarios)),
		Unreachable: append([]string{}, a.Unreachable...),
	}
	for i, e := range a.Edges {
		d.Edges[i] = Edge(e)
	}
	for name, r := range a.Scenarios {
		d.Scenarios[name] = Scenario{amount(a, r.Cost), append([][2]string{}, r.Upgrades...)}
	}
	if r := a.Redesign; r != nil {
		d.Redesign = new(estimate(a, r.Cost, r.Bound))
	}
	if s := a.Siting; s != nil {
		d.Method, d.Positions, d.Unplaced = s.Method, s.Positions, append([]string{}, s.Unplaced...)
	}
	if t := a.Takings; t != nil {
		exposure := func(e model.Exposure) *Exposure { return &Exposure{amount(a, e.Nominal), amount(a, e.Worst)} }
		d.Served, d.LeftOut = append([]string{}, t.Served...), append([]string{}, t.LeftOut...)
		d.EdgeCost, d.LostPrizes = exposure(t.EdgeCost), exposure(t.LostPrizes)
	}
	return d
}
