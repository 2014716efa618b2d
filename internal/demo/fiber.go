package demo

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"

	"github.com/reoptd/reoptd/events"
)

const (
	fiberName = "fiber"
	planName  = "plan"
	sites     = 36
	ducts     = 3
	// maxPrimary is how many customers are primary before the oldest is demoted.
	maxPrimary = 4
)

// fiber is a town whose customers take and give up primary service.
type fiber struct {
	rand    *rand.Rand
	primary []string
}

func newFiber() *fiber { return &fiber{rand: rand.New(rand.NewPCG(seed, 5))} }

func site(n int) string { return "s" + strconv.Itoa(n) }

func (f *fiber) anySite() string { return site(1 + f.rand.IntN(sites-1)) }

func (f *fiber) build() (ops []events.Op) {
	const side, spacing = 6, 100
	var at [sites][2]float64
	for n := range at {
		at[n] = [2]float64{float64(n%side*spacing + f.rand.IntN(70)), float64(n/side*spacing + f.rand.IntN(70))}
		ops = append(ops, &events.NodeAdd{Node: site(n), NodeFields: events.NodeFields{X: &at[n][0], Y: &at[n][1]}})
	}
	length := func(a, b int) float64 { return math.Hypot(at[a][0]-at[b][0], at[a][1]-at[b][1]) }
	// Ducts to the nearest earlier sites keep the town connected.
	var earlier []int
	for n := range at {
		slices.SortFunc(earlier, func(a, b int) int { return cmp.Compare(length(n, a), length(n, b)) })
		for _, other := range earlier[:min(ducts, n)] {
			ops = append(ops, &events.ArcAdd{From: site(other), To: site(n), Both: true, Cost: events.FormatUnits(int64(length(n, other)), 0)})
		}
		earlier = append(earlier, n)
	}
	scenarios := map[string][]string{}
	for _, name := range []string{"campus", "harbour", "suburbs"} {
		scenarios[name] = slices.Compact(slices.Sorted(slices.Values([]string{f.anySite(), f.anySite(), f.anySite()})))
	}
	return append(ops, &events.DesignCreate{Design: planName, Root: site(0), Scenarios: scenarios})
}

func (f *fiber) next() events.Op {
	if len(f.primary) >= maxPrimary {
		node := f.primary[0]
		f.primary = f.primary[1:]
		return &events.CustomerRemove{Design: planName, Node: node, Primary: true}
	}
	node := f.anySite()
	for slices.Contains(f.primary, node) {
		node = f.anySite()
	}
	f.primary = append(f.primary, node)
	return &events.CustomerAdd{Design: planName, Node: node, Primary: true}
}
