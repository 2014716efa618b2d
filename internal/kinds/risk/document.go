package risk

import (
	"encoding/json"
	"errors"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/reopt/anytime"
	"github.com/reoptd/reoptd/reopt/graph"
)

// An amount is an exact decimal, or "inf".
type amount events.Decimal

func (a amount) MarshalJSON() ([]byte, error) {
	if a == amount(events.Inf) {
		return []byte(`"inf"`), nil
	}
	return []byte(a), nil
}

func (a *amount) UnmarshalJSON(text []byte) error {
	*a = amount(strings.Trim(string(text), `"`))
	return nil
}

// A document is a risk's JSON. docs/risks.md describes the fields.
type document struct {
	Model    string         `json:"model"`
	Status   anytime.Status `json:"status"`
	From     string         `json:"from"`
	To       string         `json:"to"`
	Base     amount         `json:"base"`
	Value    amount         `json:"value"`
	Bound    amount         `json:"bound"`
	Path     []string       `json:"path"`
	BasePath []string       `json:"base_path"`

	Zones   []string          `json:"zones,omitzero"`
	Links   [][2]string       `json:"links,omitzero"`
	Each    map[string]amount `json:"each,omitzero"`
	Length  amount            `json:"length,omitzero"`
	Circles map[string]circle `json:"circles,omitzero"`

	Nominal amount      `json:"nominal,omitzero"`
	Late    [][2]string `json:"late,omitzero"`
}

type circle struct {
	X      float64 `json:"x"`
	Y      float64 `json:"y"`
	Radius float64 `json:"radius"`
}

func (s *solver) cost(units int64) amount { return amount(s.trip.Graph.Decimal(units)) }

func priceText(units int64) amount {
	if units == graph.Inf {
		return amount(events.Inf)
	}
	return amount(events.FormatUnits(units, priceDecimals))
}

func (s *solver) ids(nodes []graph.Node) []string {
	ids := make([]string, len(nodes))
	for i, n := range nodes {
		ids[i] = s.trip.Graph.ID(n)
	}
	return ids
}

func ratio(worst, base int64) string {
	value := float64(worst) / float64(base)
	switch worst {
	case graph.Inf:
		value = math.Inf(1)
	case base:
		value = 1
	}
	return strconv.FormatFloat(value, 'g', -1, 64)
}

func (s *solver) result(algorithm string) (anytime.Result, error) {
	d := document{Model: s.model, Status: anytime.Feasible, From: s.last.from, To: s.last.to}
	if s.search.Done() {
		d.Status = anytime.Optimal
	}
	s.memo = memo{}
	if s.delay != nil {
		s.describeDelay(&d)
	} else {
		s.describeOutage(&d)
	}
	s.memo.Value = d.Value
	text, err := json.Marshal(d)
	memo, failure := json.Marshal(s.memo)
	return anytime.Result{Document: text, Memo: memo, Status: d.Status, Algorithm: algorithm}, errors.Join(err, failure)
}

func (s *solver) describeDelay(d *document) {
	a := s.delay.Answer
	d.Base, d.Value, d.Bound, d.Nominal = s.cost(a.Base), s.cost(a.Value), s.cost(a.Bound), s.cost(a.Nominal)
	d.Path, d.BasePath, d.Late, s.memo.Ratio = s.ids(a.Route), s.ids(a.BaseRoute), [][2]string{}, ratio(a.Value, a.Base)
	for _, step := range a.Late {
		d.Late = append(d.Late, [2]string{d.Path[step], d.Path[step+1]})
	}
	if a.Base == graph.Inf {
		d.Status = anytime.Infeasible
	}
}

// link gives a link's ends, the lesser id first.
func (s *solver) link(zone int32) [2]string {
	nodes := s.outage.Link(zone)
	a, b := s.trip.Graph.ID(nodes[0]), s.trip.Graph.ID(nodes[1])
	if graph.CompareIDs(a, b) > 0 {
		a, b = b, a
	}
	return [2]string{a, b}
}

func (s *solver) zoneName(zone int32) string {
	if s.hasZones() {
		return s.names[zone]
	}
	ends := s.link(zone)
	for i, id := range ends {
		// Otherwise two links could share a name.
		if strings.ContainsAny(id, `-"`) {
			ends[i] = strconv.Quote(id)
		}
	}
	return ends[0] + "-" + ends[1]
}

func (s *solver) describeOutage(d *document) {
	a := s.outage.Answer()
	d.Base, d.Value, d.Bound = s.cost(a.Base), s.cost(a.Length), s.cost(a.Bound)
	d.Path, d.BasePath, d.Zones, d.Each = s.ids(a.Route), s.ids(a.BaseRoute), []string{}, map[string]amount{}
	for _, zone := range a.Zones {
		d.Zones = append(d.Zones, s.zoneName(zone))
		if !s.hasZones() {
			d.Links = append(d.Links, s.link(zone))
		}
	}
	slices.Sort(d.Zones)
	for zone, length := range a.Alone {
		d.Each[s.zoneName(zone)] = s.cost(length)
	}
	if s.hasZones() {
		d.Circles, s.memo.Zones = map[string]circle{}, d.Zones
		for i, disk := range s.question.Disks {
			d.Circles[s.names[i]] = circle{disk.Centre.X, disk.Centre.Y, disk.Radius}
		}
	}
	s.memo.Links = d.Links
	if !s.question.Cheapest {
		s.memo.Ratio = ratio(a.Length, a.Base)
		return
	}
	d.Length, d.Value, d.Bound = d.Value, priceText(a.Price), priceText(a.Bound)
	if a.Bound == graph.Inf {
		d.Status = anytime.Infeasible
	}
}
