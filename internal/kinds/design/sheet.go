package design

import (
	"encoding/json"
	"maps"
	"math"
	"math/big"
	"slices"
	"strconv"
	"strings"

	"github.com/reoptd/reoptd/internal/view"
	"github.com/reoptd/reoptd/reopt/design"
	"github.com/reoptd/reoptd/reopt/graph"
)

// A sheet is a design as two tables, from which its CSV and its GeoJSON are written.
type sheet struct {
	design.Document
	links []link
	sites []site
}

type link struct {
	design.Edge
	id, level    string
	length, cost json.Number
	// upgradedIn lists scenarios.
	upgradedIn string
}

type site struct {
	node, label, role string
	// assigned is a customer's open site.
	assigned string
}

// A pricer is a design's Spec. Upgrade is what a primary link costs beyond its arc's cost.
type pricer interface{ Upgrade(arc graph.Arc) int64 }

func newSheet(v view.Version) (*sheet, error) {
	s := new(sheet)
	if err := json.Unmarshal(v.Document, &s.Document); err != nil {
		return nil, err
	}
	upgrades := map[[2]string][]string{}
	for _, name := range slices.Sorted(maps.Keys(s.Scenarios)) {
		for _, ends := range s.Scenarios[name].Upgrades {
			upgrades[either(ends[0], ends[1])] = append(upgrades[either(ends[0], ends[1])], name)
		}
	}
	for _, edge := range s.Edges {
		l := link{Edge: edge, upgradedIn: strings.Join(upgrades[either(edge.From, edge.To)], ", ")}
		if s.Model == "two-level" {
			l.level = level(edge)
		}
		l.describe(v.Graph, v.Spec.(*view.Searched).Spec.(pricer))
		s.links = append(s.links, l)
	}
	s.listSites(v.Graph)
	return s, nil
}

// describe takes the arc that the link stands for: the cheapest, and then the cheapest to upgrade.
func (l *link) describe(g *graph.Graph, prices pricer) {
	from, hasFrom := g.Lookup(l.From)
	to, hasTo := g.Lookup(l.To)
	if !hasFrom || !hasTo {
		return
	}
	best := graph.Arc{Cost: graph.Inf}
	for _, arc := range slices.Concat(slices.Collect(g.Between(from, to)), slices.Collect(g.Between(to, from))) {
		if arc.Cost < best.Cost || arc.Cost == best.Cost && arc.Cost < graph.Inf && prices.Upgrade(arc) < prices.Upgrade(best) {
			best = arc
		}
	}
	if best.Cost == graph.Inf {
		return
	}
	if length, known := g.Length(best); known {
		l.length = json.Number(strconv.FormatFloat(math.Round(length*1000)/1000, 'f', -1, 64))
	}
	cost := best.Cost
	if l.Primary {
		cost += prices.Upgrade(best)
	}
	total, _ := new(big.Rat).SetString(string(g.Decimal(cost)))
	places, _ := total.Mul(total, big.NewRat(max(l.Units, 1), 1)).FloatPrec()
	l.id, l.cost = best.Label, json.Number(total.FloatString(places))
}

// listSites gives each node that the design names one role. Later lists win.
func (s *sheet) listSites(g *graph.Graph) {
	var joined, roots []string
	heads := map[string]bool{}
	for _, edge := range s.Edges {
		joined, heads[edge.To] = append(joined, edge.From, edge.To), true
	}
	role := "node"
	if s.Model == "two-level" {
		role, roots = "customer", slices.DeleteFunc(slices.Clone(joined), func(id string) bool { return heads[id] })
	}
	roles := map[string]string{}
	for _, list := range []struct {
		role string
		ids  []string
	}{
		{role, joined}, {"junction", s.Junctions}, {"root", roots}, {"customer", s.Served}, {"left out", s.LeftOut},
		{"customer", slices.Collect(maps.Keys(s.Assigned))}, {"open", s.Open}, {"chosen", s.Nodes}, {"unreachable", s.Unreachable},
	} {
		for _, id := range list.ids {
			roles[id] = list.role
		}
	}
	for _, id := range slices.SortedFunc(maps.Keys(roles), graph.CompareIDs) {
		if n, exists := g.Lookup(id); exists {
			s.sites = append(s.sites, site{id, g.Attrs(n).Label, roles[id], s.Assigned[id]})
		}
	}
}
