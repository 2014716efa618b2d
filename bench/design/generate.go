package main

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"

	"github.com/reoptd/reoptd/events"
)

// A recipe is one instance of the paper's classes G and SC, with ten scenarios in
// which a tenth of the customers are primary.
type recipe struct {
	class string
	nodes int
	seed  uint64
	// A primary link costs (1 + beta) b, and a late upgrade (beta + epsilon) b.
	beta, epsilon float64
	// steiner makes customers of half the nodes.
	steiner bool
}

const scenarios = 10

func (r recipe) String() string {
	return fmt.Sprintf("%s n=%d seed=%d β=%g ε=%g", r.class, r.nodes, r.seed, r.beta, r.epsilon)
}

// paperEdges are the paper's mean edge counts, which set the radius here. It has
// no G graph of 1,000 nodes, so that one is as dense as its SC graph.
var paperEdges = map[string]map[int]int{
	"G":  {50: 163, 100: 356, 250: 1114, 1000: 4658},
	"SC": {50: 175, 250: 932, 1000: 4658},
}

// recipes gives count instances, each on a graph of its own. Every 16 cover the
// paper's cost settings, and every 4 cover each value of β and of ε.
func recipes(class string, nodes, count int, steiner bool) (all []recipe) {
	values := []float64{0.5, 1, 2, 3}
	for seed := *firstSeed; len(all) < count; seed++ {
		i := seed - 1
		all = append(all, recipe{class, nodes, seed, values[i%4], values[(i+i/4)%4], steiner})
	}
	return all
}

type point struct{ x, y float64 }

func (p point) distance(q point) float64 { return math.Hypot(p.x-q.x, p.y-q.y) }

func (r recipe) events() []events.Op {
	rng := rand.New(rand.NewPCG(r.seed, uint64(r.nodes)))
	points := make([]point, r.nodes)
	for i := range points {
		points[i] = point{rng.Float64(), rng.Float64()}
	}
	var tree [][2]int
	if r.class == "SC" {
		tree = scaleFreeTree(r.nodes, rng)
		drawOrganically(points, tree)
	}
	ops := []events.Op{&events.NetworkCreate{}}
	for _, e := range nearestPairs(points, tree, paperEdges[r.class][r.nodes]) {
		b := math.Round(1e4 * points[e[0]].distance(points[e[1]]))
		ops = append(ops, r.link(strconv.Itoa(e[0]), strconv.Itoa(e[1]), b))
	}

	sample := func(from []string, n int) []string {
		from = slices.Clone(from)
		rng.Shuffle(len(from), func(i, j int) { from[i], from[j] = from[j], from[i] })
		return from[:n]
	}
	var customers []string
	for v := range r.nodes {
		customers = append(customers, strconv.Itoa(v))
	}
	create := &events.DesignCreate{Design: designName, Root: "0", Scenarios: map[string][]string{}}
	if r.steiner {
		customers = sample(customers, r.nodes/2)
		create.Customers = customers
	}
	for k := range scenarios {
		create.Scenarios["s"+strconv.Itoa(k)] = sample(customers, (len(customers)+5)/10)
	}
	return append(ops, create)
}

// link prices an edge whose secondary link costs b.
func (r recipe) link(from, to string, b float64) *events.ArcAdd {
	times := func(factor float64) events.Decimal { return events.FormatUnits(int64(math.Round(factor*b)), 0) }
	return &events.ArcAdd{From: from, To: to, Both: true, Cost: times(1), PrimaryCost: times(1 + r.beta), RecoveryCost: events.RecoveryCost{All: times(r.beta + r.epsilon)}}
}

// nearestPairs adds the shortest edges to the given ones, until there are enough
// and the graph is connected.
func nearestPairs(points []point, edges [][2]int, enough int) [][2]int {
	part, parts := make([]int, len(points)), len(points)
	for v := range part {
		part[v] = v
	}
	join := func(e [2]int) {
		if from, to := part[e[0]], part[e[1]]; from != to {
			parts--
			for v := range part {
				if part[v] == from {
					part[v] = to
				}
			}
		}
	}
	given := map[[2]int]bool{}
	for _, e := range edges {
		given[e] = true
		join(e)
	}
	var pairs [][2]int
	for v := range points {
		for u := range v {
			if !given[[2]int{u, v}] {
				pairs = append(pairs, [2]int{u, v})
			}
		}
	}
	length := func(e [2]int) float64 { return points[e[0]].distance(points[e[1]]) }
	slices.SortFunc(pairs, func(a, b [2]int) int { return cmp.Compare(length(a), length(b)) })
	for _, e := range pairs {
		// Past the radius, only the edges that connect the graph are added.
		if len(edges) < enough || parts > 1 && part[e[0]] != part[e[1]] {
			edges = append(edges, e)
			join(e)
		}
	}
	return edges
}

// scaleFreeTree attaches each node to an earlier one, chosen by degree.
func scaleFreeTree(n int, rng *rand.Rand) (edges [][2]int) {
	tickets := []int{0}
	for v := 1; v < n; v++ {
		u := tickets[rng.IntN(len(tickets))]
		edges, tickets = append(edges, [2]int{u, v}), append(tickets, u, v)
	}
	return edges
}

// drawOrganically stands in for the paper's yEd layout: it moves the points by
// Fruchterman and Reingold's forces, and scales them to the unit square.
func drawOrganically(points []point, edges [][2]int) {
	const rounds = 300
	ideal := 1 / math.Sqrt(float64(len(points)))
	for round := range rounds {
		force := make([]point, len(points))
		push := func(u, v int, strength func(d float64) float64) {
			d := max(points[u].distance(points[v]), 1e-6)
			x, y := (points[u].x-points[v].x)/d*strength(d), (points[u].y-points[v].y)/d*strength(d)
			force[u], force[v] = point{force[u].x + x, force[u].y + y}, point{force[v].x - x, force[v].y - y}
		}
		for v := range points {
			for u := range v {
				push(u, v, func(d float64) float64 { return ideal * ideal / d })
			}
		}
		for _, e := range edges {
			push(e[0], e[1], func(d float64) float64 { return -d * d / ideal })
		}
		for v, f := range force {
			scale := min(1, 0.1*float64(rounds-round)/rounds/f.distance(point{}))
			points[v] = point{points[v].x + f.x*scale, points[v].y + f.y*scale}
		}
	}
	low, high := points[0], points[0]
	for _, p := range points {
		low, high = point{min(low.x, p.x), min(low.y, p.y)}, point{max(high.x, p.x), max(high.y, p.y)}
	}
	for v, p := range points {
		points[v] = point{(p.x - low.x) / (high.x - low.x), (p.y - low.y) / (high.y - low.y)}
	}
}
