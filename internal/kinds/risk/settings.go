package risk

import (
	"math"
	"strings"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/internal/base/geo"
	"github.com/reoptd/reoptd/internal/base/params"
	"github.com/reoptd/reoptd/internal/kinds/risk/outage"
	"github.com/reoptd/reoptd/reopt/graph"
)

const (
	maxZones    = 20_000
	maxFailures = 1000
	// Prices have this many decimals whatever the network's, and all together fit an int64.
	priceDecimals       = 6
	unitPrice     int64 = 1e6
	maxPrice            = 1e8 * unitPrice
	maxCoordinate       = 1e100
)

// goals are the fields of which an outage has at most one.
var goals = []string{"failures", "budget", "threshold"}

// settings are a risk's parameters on one graph.
type settings struct {
	model    string
	from, to graph.Node
	gamma    int
	question outage.Question
	// names runs beside question.Disks.
	names []string
}

func (s *settings) hasZones() bool { return s.model == "outage" && s.question.LinkPrice == 0 }

func (s *settings) reader(g *graph.Graph) func(*params.Object) {
	return func(o *params.Object) {
		*s = settings{model: o.Get("model").OneOf("outage", "delay"), from: o.Need("from").Node(), to: o.Need("to").Node()}
		if s.model == "delay" {
			s.gamma = o.Need("gamma").Count(0, math.MaxInt32)
			return
		}
		if zones := o.Get("zones"); zones.Given() {
			s.readZones(zones, g)
		} else {
			s.question.LinkPrice = unitPrice
		}
		s.readGoal(o)
	}
}

func (s *settings) readZones(zones params.Value, g *graph.Graph) {
	for name, zone := range zones.Entries() {
		if len(s.names) == maxZones {
			zones.Fail("a risk may have %d zones", maxZones)
			return
		}
		zone.Object(func(o *params.Object) {
			disk := outage.Disk{
				Centre: geo.Point{X: o.Need("x").Float(), Y: o.Need("y").Float()}, Radius: o.Need("radius").Float(),
				Price: price(o.Get("price").Or("1")), Delay: amountOrInf(o.Get("delay").Or(`"inf"`)),
			}
			if disk.Radius < 0 || max(disk.Radius, math.Abs(disk.Centre.X), math.Abs(disk.Centre.Y)) > maxCoordinate {
				o.Fail("the radius must not be negative, and it and x and y must be below %g", maxCoordinate)
			}
			if g.Geographic() && !disk.Centre.OnEarth() {
				o.Fail("x must be a longitude from -180 to 180 and y a latitude from -90 to 90; are they swapped?")
			}
			s.names, s.question.Disks = append(s.names, name), append(s.question.Disks, disk)
		})
	}
}

func price(v params.Value) int64 {
	text := v.Decimal()
	units, err := text.Scale(priceDecimals)
	if text != "" && (err != nil || units > maxPrice) {
		v.Fail("it must be at most %d", maxPrice/unitPrice)
	}
	return units
}

func amountOrInf(v params.Value) int64 {
	if v.Is("inf") {
		return graph.Inf
	}
	return v.Amount()
}

func (s *settings) readGoal(o *params.Object) {
	failures, budget, threshold, q := o.Get("failures"), o.Get("budget"), o.Get("threshold"), &s.question
	switch {
	case budget.Given() && threshold.Given() || failures.Given() && (budget.Given() || threshold.Given()):
		o.Fail("give at most one of %s", strings.Join(goals, ", "))
	case threshold.Given():
		q.Cheapest, q.Threshold = true, amountOrInf(threshold)
	case budget.Given():
		q.Budget = price(budget)
	default:
		q.Budget = unitPrice * int64(failures.Or("1").Count(0, maxFailures))
		for i := range q.Disks {
			q.Disks[i].Price = unitPrice
		}
	}
}

func readSettings(p events.Params, g *graph.Graph) (s settings, err error) {
	err = params.Read(p, g, s.reader(g))
	return s, err
}
