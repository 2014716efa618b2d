package siting

import (
	"math"
	"slices"

	"github.com/reoptd/reoptd/reopt/design/internal/driver"
	"github.com/reoptd/reoptd/reopt/design/internal/model"
	"github.com/reoptd/reoptd/reopt/design/internal/setcover"
	"github.com/reoptd/reoptd/reopt/graph"
)

// firstEffort is what the first answer may spend on reaching all customers.
const firstEffort = 20_000_000

// TooLarge is the refusal of an instance whose cost would overflow.
const TooLarge = "the weighted total has more than 18 digits; give the weights or the network's costs fewer"

// An Objective is what tells one model from the other.
type Objective interface {
	// Complete makes a plan from at most P sites, as [Problem.Complete] does.
	Complete(p *Problem, open, former []int32) Plan
	// Search improves the job's plan and bound until more time would not help.
	Search(j *Job)
}

// A Finisher is an Objective whose search ends with a mixed-integer program.
type Finisher interface {
	Finish(j *Job, r *driver.Run[Plan]) error
}

// An Instance is a [driver.Instance] of either model.
type Instance struct {
	Graph     *graph.Graph
	Problem   *Problem
	Objective Objective
	// Origin, unless the problem is on the graph itself, gives the graph's node for
	// each of the problem's.
	Origin []graph.Node
	// Weight is by node of the problem, in units of 10^-WeightDecimals. It is nil if
	// the cost is a distance.
	Weight         []int64
	WeightDecimals int
	// Refusal, if not empty, says why the instance cannot be solved.
	Refusal string

	// served is the problem without the customers in unreached. It is nil while
	// it is not known whether P sites can reach all.
	served    *Problem
	unreached []graph.Node
	former    []int32
	// hints are for the next search.
	hints  []namedHint
	worker *worker
	// inherited is set from Inherit to First.
	inherited *legacy
}

func (in *Instance) id(v graph.Node) string {
	if in.Origin != nil {
		v = in.Origin[v]
	}
	return in.Graph.ID(v)
}

func (in *Instance) ids(nodes []graph.Node) []string {
	ids := make([]string, len(nodes))
	for k, v := range nodes {
		ids[k] = in.id(v)
	}
	slices.SortFunc(ids, graph.CompareIDs)
	return ids
}

// First prices the sites that are open, and moves only those that it must.
func (in *Instance) First(last model.Solution) (plan Plan, cost, bound int64) {
	inherited := in.inherited
	in.inherited = nil
	if in.Refusal != "" {
		return Plan{}, model.NoSolution, 0
	}
	for _, v := range model.Nodes(in.Graph, last.Open) {
		if in.Origin != nil {
			v = graph.Node(slices.Index(in.Origin[:len(in.Problem.Sites)], v))
		}
		if v >= 0 && in.Problem.SiteAt[v] >= 0 {
			in.former = append(in.former, in.Problem.SiteAt[v])
		}
	}
	plan = in.start(firstEffort, func() {})
	if inherited != nil {
		bound = in.shareOf(&inherited.instance).of(inherited.bound)
	}
	// With every site open there is nothing to choose but, with places, the assignment.
	if in.Problem.P == len(in.Problem.Sites) && in.Origin == nil && plan.Cost < Inf {
		bound = plan.Cost
	}
	return plan, min(plan.Cost, model.NoSolution), bound
}

// start settles which customers are served, and makes a first plan for them.
func (in *Instance) start(effort int64, pause func()) Plan {
	p := in.Problem
	open, verdict := p.Reach(in.former, effort, pause)
	if verdict == setcover.Undecided {
		return Plan{Cost: Inf}
	}
	served, reached := *p, p.ReachedBy(p.NodesOf(open))
	served.Customers, in.unreached = make([]graph.Node, 0, len(p.Customers)), nil
	for _, v := range p.Customers {
		if reached[v] {
			served.Customers = append(served.Customers, v)
		} else {
			in.unreached = append(in.unreached, v)
		}
	}
	in.served = &served
	plan := in.Objective.Complete(in.served, open, in.former)
	if plan.Cost >= model.NoSolution {
		in.Refusal = TooLarge
	}
	return plan
}

// Search carries on with a search of an older network for a while, if there is
// one, and then searches this one.
func (in *Instance) Search(r *driver.Run[Plan]) error {
	if in.served == nil && in.Refusal == "" {
		plan := in.start(math.MaxInt64, r.Pause)
		r.Offer(plan, plan.Cost)
	}
	if in.served == nil || in.Refusal != "" {
		return nil
	}
	if in.worker != nil {
		if err := in.followOlder(r); err != nil {
			return err
		}
	}
	return in.searchAfresh(r)
}

// Answer names the open sites, and each customer's.
func (in *Instance) Answer(plan Plan, a *model.Answer) {
	a.Decimals += in.WeightDecimals
	a.Open, a.Assigned = []string{}, map[string]string{}
	if in.Refusal != "" {
		a.Set("reason", in.Refusal)
	}
	if in.Refusal != "" || in.served == nil {
		return
	}
	sites := in.served.NodesOf(plan.Open)
	a.Open, a.Unreachable = in.ids(sites), in.ids(in.unreached)
	a.Assigned = make(map[string]string, len(plan.Serving))
	for i, k := range plan.Serving {
		a.Assigned[in.id(in.served.Customers[i])] = in.id(sites[k])
	}
}
