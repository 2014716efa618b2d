package main

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"

	"github.com/reoptd/reoptd/events"
)

// deviation is the share by which every cost and prize may rise.
const deviation = 0.05

var gammas = []int{0, 5, 20, 50}

// A prizeInstance is a generated prize-collecting instance.
type prizeInstance struct {
	name, class string
	nodes       int
	rng         *rand.Rand
	network     []events.Op
	arcs        []*events.ArcAdd
	customers   []string
	prizes      map[string]events.Decimal
	deviations  map[string]events.Decimal
	// topPrize is what prizes are drawn up to.
	topPrize float64
}

func decimal(x float64) events.Decimal { return events.Decimal(strconv.FormatFloat(x, 'f', 2, 64)) }

func (m *prizeInstance) link(u, v int, cost float64) {
	cost = math.Ceil(cost)
	arc := &events.ArcAdd{From: strconv.Itoa(u), To: strconv.Itoa(v), Both: true, Cost: decimal(cost), Deviation: decimal(deviation * cost)}
	m.arcs, m.network = append(m.arcs, arc), append(m.network, arc)
}

func (m *prizeInstance) drawPrize() float64 { return math.Ceil(m.rng.Float64() * m.topPrize) }

// newPrizeInstance makes class K, like street maps: random points, joined where they are
// near, of which few are customers. Or it makes class P: random edges of random
// cost, six to a node, with many customers.
func newPrizeInstance(class string, nodes int, seed uint64) *prizeInstance {
	const side = 100_000
	m := &prizeInstance{name: fmt.Sprintf("%s%d seed=%d", class, nodes, seed), class: class, nodes: nodes, rng: rand.New(rand.NewPCG(seed, uint64(nodes))),
		prizes: map[string]events.Decimal{}, deviations: map[string]events.Decimal{}}
	spacing, share := side/math.Sqrt(float64(nodes)), 0.15
	m.topPrize = 3 * spacing
	if class == "P" {
		m.topPrize, share = side, 0.3
	}
	points := make([][2]float64, nodes)
	for v := range points {
		points[v] = [2]float64{side * m.rng.Float64(), side * m.rng.Float64()}
		m.network = append(m.network, &events.NodeAdd{Node: strconv.Itoa(v)})
		for u, p := range points[:v] {
			if length := math.Hypot(p[0]-points[v][0], p[1]-points[v][1]); class == "K" && length < 1.6*spacing {
				m.link(u, v, length)
			} else if class == "P" && m.rng.IntN(nodes) < 6 {
				m.link(u, v, side*m.rng.Float64()/2)
			}
		}
	}
	for _, v := range m.rng.Perm(nodes)[:int(share*float64(nodes))] {
		id, prize := strconv.Itoa(v), m.drawPrize()
		m.customers, m.prizes[id], m.deviations[id] = append(m.customers, id), decimal(prize), decimal(deviation*prize)
	}
	return m
}

func (m *prizeInstance) events(limits events.PrizeLimits) []events.Op {
	return append(slices.Clone(m.network),
		&events.DesignCreate{Design: designName, Model: "prize", Prizes: m.prizes, Deviations: m.deviations, PrizeLimits: limits})
}

func (b *bench) prizeInstances(sizes []int, visit func(*prizeInstance) error) error {
	for _, class := range []string{"K", "P"} {
		for _, nodes := range sizes {
			for seed := b.seed; seed < b.seed+b.draws; seed++ {
				if m := newPrizeInstance(class, nodes, seed); b.match.MatchString(m.name) {
					if err := visit(m); err != nil {
						return fmt.Errorf("%s: %w", m.name, err)
					}
				}
			}
		}
	}
	return nil
}

// prize solves the paper's sixteen pairs of Γs, unrooted and each cold.
func (b *bench) prize() error {
	board, price := newScoreboard(), table{}
	err := b.prizeInstances([]int{100, 200, 400}, func(m *prizeInstance) error {
		var nominal float64
		for _, edges := range gammas {
			for _, nodes := range gammas {
				o, err := b.cold(m.events(events.PrizeLimits{GammaEdges: &edges, GammaNodes: &nodes}))
				if err != nil {
					return err
				}
				pair := fmt.Sprintf("Γ=%02d,%02d", edges, nodes)
				board.add(m.name+" "+pair, o, m.class, fmt.Sprint(m.class, m.nodes))
				if edges+nodes == 0 {
					nominal = o.Cost
				} else if edges == nodes || edges+nodes == 50 {
					price.add(100*(o.Cost/nominal-1), m.class+" "+pair)
				}
			}
		}
		return nil
	})
	board.print()
	price.print("price of robustness %")
	return err
}

// prizeLimits sets the budget to shares of what it costs to lose as little as
// possible, and the quota to let shares of the other prizes go.
func (b *bench) prizeLimits() error {
	board := newScoreboard()
	err := b.prizeInstances([]int{100, 200}, func(m *prizeInstance) error {
		limits := events.PrizeLimits{GammaEdges: new(5), GammaNodes: new(5)}
		under := func(budget, quota events.Decimal) (outcome, error) {
			limits.Budget, limits.Quota = budget, quota
			return b.cold(m.events(limits))
		}
		all, err := under("", "0")
		if err != nil {
			return err
		}
		none, err := under("0", "")
		if err != nil {
			return err
		}
		for _, share := range []float64{0.25, 0.5, 0.75} {
			budget, err := under(decimal(share*all.EdgeCost.Worst), "")
			if err != nil {
				return err
			}
			quota, err := under("", decimal(all.LostPrizes.Worst+share*(none.LostPrizes.Worst-all.LostPrizes.Worst)))
			if err != nil {
				return err
			}
			board.add(fmt.Sprint(m.name, " budget=", share), budget, fmt.Sprint("budget ", m.class, m.nodes))
			board.add(fmt.Sprint(m.name, " quota=", share), quota, fmt.Sprint("quota ", m.class, m.nodes))
		}
		return nil
	})
	board.print()
	return err
}

func (b *bench) prizeWarm() error {
	speedups := table{}
	err := b.prizeInstances([]int{100, 200, 400}, func(m *prizeInstance) error {
		setPrize := func(id string) events.Op {
			prize := m.drawPrize()
			return &events.CustomerAdd{Design: designName, Node: id, Prize: decimal(prize), Deviation: decimal(deviation * prize)}
		}
		reprice := func(arc *events.ArcAdd) events.Op {
			cost, _ := strconv.ParseFloat(string(arc.Cost), 64)
			return &events.ArcCost{From: arc.From, To: arc.To, Both: true, Cost: decimal(math.Ceil(cost * math.Exp2(2*m.rng.Float64()-1)))}
		}
		anyArc := func() *events.ArcAdd { return m.arcs[m.rng.IntN(len(m.arcs))] }
		treeArc := func(o outcome) *events.ArcAdd {
			if len(o.Edges) == 0 {
				return anyArc()
			}
			e := o.Edges[m.rng.IntN(len(o.Edges))]
			return m.arcs[slices.IndexFunc(m.arcs, func(a *events.ArcAdd) bool {
				return a.From == e.From && a.To == e.To || a.From == e.To && a.To == e.From
			})]
		}
		return b.reprove(m.name, m.events(events.PrizeLimits{GammaEdges: new(5), GammaNodes: new(5)}), []change{
			{"add a customer", func(outcome) events.Op { return setPrize(strconv.Itoa(m.rng.IntN(m.nodes))) }},
			{"change a prize", func(outcome) events.Op { return setPrize(m.customers[1+m.rng.IntN(len(m.customers)-1)]) }},
			{"remove a customer", func(outcome) events.Op { return &events.CustomerRemove{Design: designName, Node: m.customers[0]} }},
			{"reprice any edge", func(outcome) events.Op { return reprice(anyArc()) }},
			{"reprice a tree edge", func(o outcome) events.Op { return reprice(treeArc(o)) }},
			{"raise both Γs to 10", func(outcome) events.Op {
				return &events.DesignUpdate{Design: designName, PrizeLimits: events.PrizeLimits{GammaEdges: new(10), GammaNodes: new(10)}}
			}},
		}, speedups)
	})
	speedups.print("cold ÷ warm")
	return err
}
