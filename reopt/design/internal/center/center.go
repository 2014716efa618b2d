// Package center is the p-center model: open p sites so that the farthest
// customer is as near to one as can be. It holds no matrix of distances.
package center

import (
	"github.com/reoptd/reoptd/reopt/design/internal/driver"
	"github.com/reoptd/reoptd/reopt/design/internal/model"
	"github.com/reoptd/reoptd/reopt/design/internal/siting"
)

// Model is the center model.
var Model = driver.Declare(driver.Declaration[siting.Settings, siting.Plan]{
	Model:     model.Model{Name: "center", MaxNodes: siting.MaxNodes, MaxArcs: siting.MaxArcs},
	Customers: driver.AllByDefault,
	Read:      siting.Read,
	New: func(in driver.Input, s siting.Settings) driver.Instance[siting.Plan] {
		problem := siting.NewProblem(siting.NetworkOf(in.Graph), s.P, s.Sites, in.Customers)
		return &siting.Instance{Graph: in.Graph, Problem: problem, Objective: objective{}}
	},
})

type objective struct{}

func (objective) Complete(p *siting.Problem, open, former []int32) siting.Plan {
	return complete(p, new(siting.Territories), open, former)
}

func (objective) Search(j *siting.Job) { (&search{Job: j}).run() }
