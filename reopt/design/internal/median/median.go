// Package median is the p-median model: open p sites so that the weighted total
// of the customers' distances is least. With places, nodes may turn out to be
// elsewhere, and the total is that of the worst case.
package median

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/reoptd/reoptd/internal/base/params"
	"github.com/reoptd/reoptd/reopt/design/internal/driver"
	"github.com/reoptd/reoptd/reopt/design/internal/model"
	"github.com/reoptd/reoptd/reopt/design/internal/siting"
	"github.com/reoptd/reoptd/reopt/graph"
)

const (
	maxWeight = 1_000_000_000
	// Weights are read to weightDecimals places, and keep as many as leave their
	// total below maxWeight units.
	weightDecimals = 9
	// maxPlaces is for one node. maxTable limits the customers times the places of
	// all sites, if any node has places.
	maxPlaces = 64
	maxTable  = 4_000_000
)

// Model is the median model.
var Model = driver.Declare(driver.Declaration[settings, siting.Plan]{
	Model:     model.Model{Name: "median", MaxNodes: siting.MaxNodes, MaxArcs: siting.MaxArcs},
	Customers: driver.AllByDefault,
	Read:      read,
	Admit:     admit,
	New:       newInstance,
})

type settings struct {
	siting.Settings
	weights map[graph.Node]int64
	places  map[graph.Node][]graph.Node
}

func read(o *params.Object, g *graph.Graph) settings {
	s := settings{siting.Read(o, g), map[graph.Node]int64{}, map[graph.Node][]graph.Node{}}
	for node, v := range o.Get("weights").ByNode() {
		weight, err := v.Decimal().Scale(weightDecimals)
		if err != nil || weight > maxWeight*powerOfTen(weightDecimals) {
			v.Fail("a weight is at most %d", maxWeight)
		}
		s.weights[node] = weight
	}
	for node, v := range o.Get("places").ByNode() {
		// A node that has no places left is where it stands.
		if places := v.Nodes(); len(places) > maxPlaces {
			v.Fail("%d places are past the limit of %d", len(places), maxPlaces)
		} else if len(places) > 0 {
			s.places[node] = places
		}
	}
	return s
}

func admit(in driver.Input, s settings) error {
	if len(s.places) == 0 {
		return nil
	}
	origins := 0
	for _, site := range s.Sites {
		origins += max(1, len(s.places[site]))
	}
	if origins*len(in.Customers) > maxTable {
		return fmt.Errorf("places: %d customers times %d places of sites are past the limit of %d; list fewer sites or customers",
			len(in.Customers), origins, maxTable)
	}
	return nil
}

func newInstance(in driver.Input, s settings) driver.Instance[siting.Plan] {
	network := siting.NetworkOf(in.Graph)
	weights, decimals := s.scaleWeights(in.Customers)
	instance := &siting.Instance{Graph: in.Graph, WeightDecimals: decimals}
	if err := admit(in, s); err != nil {
		instance.Refusal = err.Error()
		return instance
	}
	var t *table
	if len(s.places) == 0 {
		instance.Problem = siting.NewProblem(network, s.P, s.Sites, in.Customers)
	} else {
		t = tabulate(network, s.Sites, in.Customers, s.places)
		instance.Problem, instance.Origin = t.problem(s.P), slices.Concat(s.Sites, in.Customers)
	}
	o := objective{weight: make([]int64, instance.Problem.Nodes())}
	for i, v := range instance.Problem.Customers {
		o.weight[v] = weights[i]
	}
	if t != nil && t.uncertain() {
		o.table = t
		if !t.fits(o.weight) {
			instance.Refusal = siting.TooLarge
		}
	}
	instance.Objective, instance.Weight = o, o.weight
	return instance
}

func powerOfTen(n int) int64 { return int64(math.Pow10(n)) }

// scaleWeights returns each customer's weight, with the fewest decimals that
// keep it whole or that the total allows.
func (s settings) scaleWeights(customers []graph.Node) (weights []int64, decimals int) {
	weights = slices.Repeat([]int64{powerOfTen(weightDecimals)}, len(customers))
	total := 0.0
	for i, v := range customers {
		if weight, ok := s.weights[v]; ok {
			weights[i] = weight
		}
		total += float64(weights[i])
	}
	unit := powerOfTen(weightDecimals)
	for total/float64(unit/10) <= maxWeight && slices.ContainsFunc(weights, func(w int64) bool { return w%unit != 0 }) {
		unit, decimals = unit/10, decimals+1
	}
	for i, weight := range weights {
		weights[i] = (weight + unit/2) / unit
	}
	return weights, decimals
}

type objective struct {
	// weight is by node, and 0 for all but customers.
	weight []int64
	// table is nil unless a site has several places.
	table *table
}

func (o objective) Complete(p *siting.Problem, open, former []int32) siting.Plan {
	return (&pricer{Problem: p, objective: o}).complete(open, former, rand.New(rand.NewPCG(1, 1)))
}

func (o objective) Search(j *siting.Job) {
	(&search{Job: j, objective: o, pricer: &pricer{Problem: j.Problem, objective: o}}).run()
}
