package twolevel

import (
	"math/bits"
	"slices"

	"github.com/reoptd/reoptd/reopt/design/internal/steiner"
)

// The layers of the model, each an arborescence within the one before: what is
// built, what is primary from the start, and what is primary in scenario k, which
// is layer scenarioLayer + k.
const (
	builtLayer = iota
	earlyLayer
	scenarioLayer
)

// terminals lists the nodes that a layer must reach.
func (in *instance) terminals(layer int) []int32 {
	switch layer {
	case builtLayer:
		return in.customers
	case earlyLayer:
		return in.early
	}
	return in.scenarios[layer-scenarioLayer].primary
}

// A dual is a feasible solution of the dual of the LP, in exact arithmetic, for
// fixed weights on the scenarios. It keeps the slack of each arc's variables. A
// scenario's cuts draw on the early upgrade, which all scenarios share, up to
// their own weighted late cost. Past that they draw on the cost of building.
type dual struct {
	build, upgrade steiner.Reduced
	late           []steiner.Reduced
	bound          int64
}

// ascend raises a dual one layer after the other, and all scenarios together.
func (c *core) ascend(weights []uint64, emit func(layer int, set []int32), pause func()) *dual {
	d := &dual{build: steiner.NewReduced(c.build), upgrade: steiner.NewReduced(c.upgrade)}
	for a, closed := range c.closed {
		if closed {
			d.build[a] = steiner.Far
		}
		if c.fixed[a>>1] {
			d.upgrade[a] = steiner.Far
		}
	}
	var sum uint64
	for _, w := range weights {
		sum += w
	}
	var scenarios []steiner.Demand
	isEarly := steiner.Mark(len(c.IDs), c.early)
	for k, s := range c.scenarios {
		pause()
		late := steiner.NewReduced(s.late)
		for a, r := range late {
			hi, lo := bits.Mul64(uint64(r), weights[k])
			share, _ := bits.Div64(hi, lo, sum)
			late[a] = int64(share)
		}
		d.late = append(d.late, late)
		if weights[k] > 0 {
			nodes := slices.DeleteFunc(slices.Clone(s.primary), func(v int32) bool { return isEarly[v] })
			scenarios = append(scenarios, steiner.Demands(scenarioLayer+k, nodes)...)
		}
	}
	for _, demands := range [][]steiner.Demand{steiner.Demands(builtLayer, c.customers), steiner.Demands(earlyLayer, c.early), scenarios} {
		d.bound = min(d.bound+steiner.Ascend(c.Graph, c.root, demands, d, emit, pause), steiner.Far)
	}
	return d
}

func (d *dual) own(layer int, arc int32) int64 {
	switch layer {
	case builtLayer:
		return 0
	case earlyLayer:
		return d.upgrade[arc]
	}
	return min(d.upgrade[arc], d.late[layer-scenarioLayer][arc])
}

func (d *dual) Left(layer int, arc int32) int64 { return d.own(layer, arc) + d.build[arc] }

func (d *dual) Spend(layer int, arc int32, amount int64) {
	own := min(amount, d.own(layer, arc))
	if layer >= scenarioLayer {
		d.late[layer-scenarioLayer][arc] -= own
	}
	d.upgrade.Spend(layer, arc, own)
	d.build.Spend(layer, arc, amount-own)
}

// weightings suggests scenario weights: equal ones, and all on p's worst scenario.
func weightings(p *plan) [][]uint64 {
	all := [][]uint64{slices.Repeat([]uint64{1}, len(p.late))}
	if len(p.late) > 1 {
		worst := make([]uint64, len(p.late))
		worst[slices.Index(p.late, slices.Max(p.late))] = 1
		all = append(all, worst)
	}
	return all
}
