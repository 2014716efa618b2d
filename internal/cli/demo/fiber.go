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
	fiberName   = "fiber"
	planName    = "plan"
	rolloutName = "rollout"
	// The town has so many sites across and down, each with ducts to so many others.
	across, down, ducts = 8, 7, 3
	sites               = across * down
	spacing             = 100
	// maxPrimary is how many customers are primary before the oldest is demoted.
	maxPrimary = 4
)

// fiber is a town whose customers take and give up primary service. It has a
// design of each model.
type fiber struct {
	rand    *rand.Rand
	primary []string
	// at is each site's position.
	at    [sites][2]float64
	turns int
}

func newFiber() *fiber { return &fiber{rand: rand.New(rand.NewPCG(seed, 5))} }

func site(n int) string { return "s" + strconv.Itoa(n) }

// exchange is the site in the middle of the town.
var exchange = site(down/2*across + across/2)

// cabinets are the sites that the locational design joins to it.
var cabinets = []int{1, 2*across - 2, sites - across + 1, sites - 2}

func (f *fiber) anySite() string {
	for {
		if node := site(f.rand.IntN(sites)); node != exchange {
			return node
		}
	}
}

func (f *fiber) build() (ops []events.Op) {
	at := &f.at
	for n := range at {
		at[n] = [2]float64{float64(n%across*spacing + f.rand.IntN(60)), float64(n/across*spacing + f.rand.IntN(60))}
		ops = append(ops, &events.NodeAdd{Node: site(n), NodeFields: events.NodeFields{X: new(at[n][0]), Y: new(at[n][1]), Locations: f.around(at[n])}})
	}
	length := func(a, b int) float64 { return math.Hypot(at[a][0]-at[b][0], at[a][1]-at[b][1]) }
	// Ducts to the nearest earlier sites keep the town connected.
	var earlier []int
	for n := range at {
		slices.SortFunc(earlier, func(a, b int) int { return cmp.Compare(length(n, a), length(n, b)) })
		for i, other := range earlier[:min(ducts, n)] {
			if i == 0 || length(n, other) < 1.7*spacing {
				ops = append(ops, &events.ArcAdd{From: site(other), To: site(n), Both: true, Cost: whole(int(length(n, other)))})
			}
		}
		earlier = append(earlier, n)
	}
	return append(ops, f.designs()...)
}

func whole(n int) events.Decimal { return events.FormatUnits(int64(n), 0) }

// around gives three points at which a site's cabinet may come to stand.
func (f *fiber) around(centre [2]float64) (points [][2]float64) {
	radius, turn := 8+10*f.rand.Float64(), f.rand.Float64()
	for i := range 3 {
		sin, cos := math.Sincos(2 * math.Pi * (turn + float64(i)/3))
		points = append(points, [2]float64{math.Round(centre[0] + radius*cos), math.Round(centre[1] + radius*sin)})
	}
	return points
}

func (f *fiber) designs() []events.Op {
	district := func(corner int) []string { return []string{site(corner), site(corner + 2), site(corner + across + 1)} }
	scenarios := map[string][]string{"campus": district(4*across + 5), "harbour": district(0), "suburbs": district(5 * across)}
	prizes, deviations := map[string]events.Decimal{}, map[string]events.Decimal{}
	for range sites / 3 {
		node := f.anySite()
		prizes[node], deviations[node] = f.prize()
	}
	joined := []string{exchange}
	for _, n := range cabinets {
		joined = append(joined, site(n))
	}
	return []events.Op{
		&events.DesignCreate{Design: planName, Root: exchange, Scenarios: scenarios},
		&events.DesignCreate{Design: rolloutName, Model: "prize", Root: exchange, Prizes: prizes, Deviations: deviations, PrizeLimits: events.PrizeLimits{GammaNodes: new(2)}},
		&events.DesignCreate{Design: "siting", Model: "locational", Customers: joined},
	}
}

func (f *fiber) prize() (prize, deviation events.Decimal) {
	amount := 20 + f.rand.IntN(180)
	return whole(amount), whole(amount / 5)
}

// next changes each design in turn, and the plan twice as often.
func (f *fiber) next() events.Op {
	switch f.turns++; f.turns % 4 {
	case 0:
		op := &events.CustomerAdd{Design: rolloutName, Node: f.anySite()}
		op.Prize, op.Deviation = f.prize()
		return op
	case 2:
		n := cabinets[f.rand.IntN(len(cabinets))]
		return &events.NodeUpdate{Node: site(n), NodeFields: events.NodeFields{Locations: f.around(f.at[n])}}
	}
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
