package design

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"math/big"
	"slices"
	"strings"

	"github.com/reoptd/reoptd/internal/view"
	"github.com/reoptd/reoptd/reopt/anytime"
	"github.com/reoptd/reoptd/reopt/design"
)

type changes struct {
	Before     json.Number `json:"before,omitempty"`
	After      json.Number `json:"after,omitempty"`
	Difference json.Number `json:"difference,omitempty"`
	// Changed links have another level or other units.
	Added   []design.Edge `json:"added"`
	Removed []design.Edge `json:"removed"`
	Changed []design.Edge `json:"changed"`
	// These are sites, or chosen nodes.
	Opened      []string `json:"opened"`
	Closed      []string `json:"closed"`
	Unreachable []string `json:"unreachable"`
}

func either(a, b string) [2]string { return [2]string{min(a, b), max(a, b)} }

func byEnds(edges []design.Edge) map[[2]string]design.Edge {
	all := map[[2]string]design.Edge{}
	for _, e := range edges {
		all[either(e.From, e.To)] = e
	}
	return all
}

// without returns the ids of list that others lacks.
func without(list, others []string) []string {
	others = slices.Sorted(slices.Values(others))
	return slices.DeleteFunc(append([]string{}, list...), func(id string) bool {
		_, found := slices.BinarySearch(others, id)
		return found
	})
}

// minus is exact. It is empty if either is no number.
func minus(a, b json.Number) json.Number {
	x, okX := new(big.Rat).SetString(string(a))
	y, okY := new(big.Rat).SetString(string(b))
	if !okX || !okY {
		return ""
	}
	places, _ := x.Sub(x, y).FloatPrec()
	return json.Number(x.FloatString(places))
}

func level(e design.Edge) string {
	switch {
	case e.Units == 1:
		return "1 unit"
	case e.Units > 0:
		return fmt.Sprint(e.Units, " units")
	case e.Primary:
		return "primary"
	}
	return "secondary"
}

func compare(before, after []byte) (view.Difference, error) {
	var a, b design.Document
	if err := errors.Join(json.Unmarshal(before, &a), json.Unmarshal(after, &b)); err != nil {
		return view.Difference{}, err
	}
	sitesBefore, sitesAfter := slices.Concat(a.Open, a.Nodes), slices.Concat(b.Open, b.Nodes)
	c := changes{
		Before: cmp.Or(a.Cost, a.Value), After: cmp.Or(b.Cost, b.Value), Added: []design.Edge{}, Removed: []design.Edge{}, Changed: []design.Edge{},
		Opened: without(sitesAfter, sitesBefore), Closed: without(sitesBefore, sitesAfter),
		Unreachable: without(b.Unreachable, a.Unreachable),
	}
	c.Difference = minus(c.After, c.Before)
	was, is := byEnds(a.Edges), byEnds(b.Edges)
	var details []string
	for _, id := range c.Unreachable {
		details = append(details, fmt.Sprintf("! %q is unreachable", id))
	}
	// Only some models' links have a level.
	link := func(e design.Edge) string {
		if e.Units == 0 && b.Model != "two-level" {
			return fmt.Sprintf("%q–%q", e.From, e.To)
		}
		return fmt.Sprintf("%q–%q, %s", e.From, e.To, level(e))
	}
	for _, e := range b.Edges {
		if old, kept := was[either(e.From, e.To)]; !kept {
			c.Added, details = append(c.Added, e), append(details, "+ "+link(e))
		} else if level(old) != level(e) {
			c.Changed, details = append(c.Changed, e), append(details, fmt.Sprintf("~ %q–%q, %s → %s", e.From, e.To, level(old), level(e)))
		}
	}
	for _, e := range a.Edges {
		if _, kept := is[either(e.From, e.To)]; !kept {
			c.Removed, details = append(c.Removed, e), append(details, "- "+link(e))
		}
	}
	for _, id := range c.Opened {
		details = append(details, fmt.Sprintf("+ %q", id))
	}
	for _, id := range c.Closed {
		details = append(details, fmt.Sprintf("- %q", id))
	}
	if len(details) == 0 && c.Before == c.After {
		return view.NewDifference("", nil, c)
	}
	return view.NewDifference(c.summary(&a, &b), details, c)
}

func (c *changes) summary(a, b *design.Document) string {
	objective, sign := "cost", "+"
	if cmp.Or(a.Value, b.Value) != "" {
		objective = "value"
	}
	if strings.HasPrefix(string(c.Difference), "-") {
		sign = ""
	}
	text := fmt.Sprintf("%s %s → %s (%s%s)", objective, cmp.Or(c.Before, "none"), cmp.Or(c.After, "none"), sign, cmp.Or(c.Difference, "?"))
	if a.Status != anytime.Optimal || b.Status != anytime.Optimal {
		text += fmt.Sprintf(", %s → %s", a.Status, b.Status)
	}
	if len(a.Edges)+len(b.Edges) > 0 {
		text += fmt.Sprintf("; links: %d came, %d went, %d changed", len(c.Added), len(c.Removed), len(c.Changed))
	}
	return text
}
