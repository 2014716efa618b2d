package design_test

import (
	"math"
	"slices"
	"strconv"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/reopt/design"
	"github.com/reoptd/reoptd/reopt/graph"
)

// A profile is a subtree's worst-case length for each site of its top node.
type profile []int64

func (p profile) atMost(q profile) bool {
	for k := range p {
		if p[k] > q[k] {
			return false
		}
	}
	return true
}

// A front has, by top node, the profiles that no other beats at every site.
type front map[string][]profile

func (f front) add(id string, p profile, ceiling int64) bool {
	if slices.Max(p) > ceiling || slices.ContainsFunc(f[id], func(q profile) bool { return q.atMost(p) }) {
		return false
	}
	f[id] = append(slices.DeleteFunc(slices.Clone(f[id]), p.atMost), p)
	return true
}

// spread hangs the subtrees from their neighbours, until that adds nothing.
func (f front) spread(links []pair, sites map[string][]spot, ceiling int64) {
	neighbours := map[string][]string{}
	for _, l := range links {
		neighbours[l[0]], neighbours[l[1]] = append(neighbours[l[0]], l[1]), append(neighbours[l[1]], l[0])
	}
	for fresh := f; len(fresh) > 0; {
		next := front{}
		for id, profiles := range fresh {
			for _, below := range profiles {
				for _, up := range neighbours[id] {
					p := make(profile, len(sites[up]))
					for k, at := range sites[up] {
						for l, from := range sites[id] {
							p[k] = max(p[k], apart(at, from)+below[l])
						}
					}
					if f.add(up, p, ceiling) {
						next.add(up, p, ceiling)
					}
				}
			}
		}
		fresh = next
	}
}

// paretoOptimum is Dreyfus and Wagner's dynamic program on profiles, which reaches
// graphs that enumeration cannot. It looks no higher than a ceiling.
func paretoOptimum(links []pair, sites map[string][]spot, customers []string, ceiling int64) int64 {
	if len(customers) < 2 {
		return 0
	}
	root, others := customers[0], customers[1:]
	fronts := make([]front, 1<<len(others))
	for i, id := range others {
		fronts[1<<i] = front{id: {make(profile, len(sites[id]))}}
	}
	for set := 1; set < len(fronts); set++ {
		if fronts[set] == nil {
			fronts[set] = front{}
		}
		for part := (set - 1) & set; part > set^part; part = (part - 1) & set {
			for id, profiles := range fronts[part] {
				for _, p := range profiles {
					for _, q := range fronts[set^part][id] {
						sum := slices.Clone(p)
						for k := range sum {
							sum[k] += q[k]
						}
						fronts[set].add(id, sum, ceiling)
					}
				}
			}
		}
		fronts[set].spread(links, sites, ceiling)
	}
	best := int64(math.MaxInt64)
	for _, p := range fronts[len(fronts)-1][root] {
		best = min(best, slices.Max(p))
	}
	return best
}

// A gridReferee lays the nodes out as a grid, where many trees are nearly as good.
type gridReferee struct{ locationalReferee }

func newGridReferee(int) referee { return &gridReferee{locationalReferee{customers: 5}} }

func (r *gridReferee) create(s *robustStream) (ops []events.Op) {
	side := int(math.Sqrt(float64(s.nodes)))
	for v := range s.nodes {
		op, radius, turn := &events.NodeUpdate{Node: strconv.Itoa(v)}, 0.3+s.Float64()/2, s.Float64()
		for k := range 3 {
			sin, cos := math.Sincos(2 * math.Pi * (turn + float64(k)/3))
			op.Locations = append(op.Locations, spot{float64(v%side) + radius*cos, float64(v/side) + radius*sin})
		}
		ops = append(ops, op)
		if v%side > 0 {
			ops = append(ops, &events.ArcAdd{From: op.Node, To: strconv.Itoa(v - 1)})
		}
		if v >= side {
			ops = append(ops, &events.ArcAdd{From: op.Node, To: strconv.Itoa(v - side)})
		}
	}
	return append(ops, &events.DesignCreate{Design: "d", Model: "locational",
		Customers: []string{"0", strconv.Itoa(s.nodes - 1), s.anyNode(), s.anyNode(), s.anyNode()}})
}

func (r *gridReferee) optimum(g *graph.Graph, d *design.Document) int64 {
	var links []pair
	for ends := range r.usable(g) {
		links = append(links, ends)
	}
	return paretoOptimum(links, r.sites, r.served(g, d), micros(d.Cost))
}
