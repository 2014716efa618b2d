package twolevel

import (
	"fmt"
	"maps"
	"math/bits"
	"slices"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/internal/view"
	"github.com/reoptd/reoptd/reopt/graph"
)

const (
	factorDecimals = 12
	factorUnit     = 1e12
	maxFactor      = 1e6 * factorUnit
)

// A factor is a multiplier in units of 10^-factorDecimals.
type factor int64

func parseFactor(field string, given, otherwise events.Decimal, rule string) (factor, error) {
	if given == "" {
		given = otherwise
	}
	f, err := given.Scale(factorDecimals)
	switch {
	case err != nil || f > maxFactor:
		return 0, fmt.Errorf("%s must be a number from 1 to 1000000, not %.48s", field, given)
	case f < factorUnit:
		return 0, fmt.Errorf("%s is %.48s, and must be at least 1: %s", field, given, rule)
	}
	return factor(f), nil
}

// times rounds to nearest, and saturates just above the limit on all costs.
func (f factor) times(units int64) int64 {
	const tooMuch = graph.MaxTotalCost + 1
	hi, lo := bits.Mul64(uint64(f), uint64(units))
	lo, carry := bits.Add64(lo, factorUnit/2, 0)
	hi += carry
	if hi >= factorUnit {
		return tooMuch
	}
	product, _ := bits.Div64(hi, lo, factorUnit)
	return int64(min(product, uint64(tooMuch)))
}

// A tariff prices what an arc leaves unsaid.
type tariff struct{ primary, recovery factor }

// upgrade is a - b, for an arc of cost b.
func (t tariff) upgrade(b int64, attrs *graph.ArcAttrs) int64 {
	if attrs != nil && attrs.PrimaryCost != graph.Unset {
		return attrs.PrimaryCost - b
	}
	return t.primary.times(b) - b
}

// Upgrade is for the design's exports.
func (s *spec) Upgrade(arc graph.Arc) int64 { return s.tariff.upgrade(arc.Cost, arc.Attrs) }

// late is the cost of a late upgrade. The scenario "" has no prices of its own.
func (t tariff) late(b int64, attrs *graph.ArcAttrs, scenario string) int64 {
	if attrs != nil {
		if r, ok := attrs.RecoveryByScenario[scenario]; ok {
			return r
		}
		if attrs.RecoveryCost != graph.Unset {
			return attrs.RecoveryCost
		}
	}
	return t.recovery.times(t.upgrade(b, attrs))
}

// highestCost checks an arc's prices, and returns the most that it can add to a
// design's cost.
func (t tariff) highestCost(g *graph.Graph, arc graph.Arc) (int64, error) {
	if arc.Cost == graph.Inf || arc.From == arc.To {
		return 0, nil
	}
	refuse := func(format string, args ...any) (int64, error) {
		err := fmt.Errorf("the arc from %q to %q: %s", g.ID(arc.From), g.ID(arc.To), fmt.Sprintf(format, args...))
		return 0, &view.LocalError{Node: g.ID(arc.From), Err: err}
	}
	upgrade := t.upgrade(arc.Cost, arc.Attrs)
	if upgrade < 0 {
		return refuse("primary_cost %s is below its cost %s", g.Decimal(arc.Attrs.PrimaryCost), g.Decimal(arc.Cost))
	}
	scenarios := []string{""}
	if arc.Attrs != nil && len(arc.Attrs.RecoveryByScenario) > 0 {
		scenarios = append(scenarios, slices.Sorted(maps.Keys(arc.Attrs.RecoveryByScenario))...)
	}
	var dearest int64
	for _, name := range scenarios {
		late := t.late(arc.Cost, arc.Attrs, name)
		if late < upgrade {
			if name != "" {
				name = fmt.Sprintf(" in scenario %q", name)
			}
			return refuse("recovery_cost %s%s is below the primary cost less the cost, which is %s",
				g.Decimal(late), name, g.Decimal(upgrade))
		}
		dearest = max(dearest, late)
	}
	return arc.Cost + dearest, nil
}

// highestTotal checks every arc, and that no design's cost can overflow.
func (t tariff) highestTotal(g *graph.Graph) (total int64, err error) {
	for arc := range g.Arcs() {
		most, err := t.highestCost(g, arc)
		if err != nil {
			return 0, err
		}
		total += most
		if total > graph.MaxTotalCost {
			return 0, fmt.Errorf("the design's cost could overflow: at %d decimals the limit for all costs and late upgrades together is %s",
				g.Decimals(), g.Decimal(graph.MaxTotalCost))
		}
	}
	return total, nil
}
