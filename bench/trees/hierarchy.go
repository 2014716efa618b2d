package main

import (
	"context"
	"math"
	"sync"

	"github.com/reoptd/reoptd/internal/cch"
	"github.com/reoptd/reoptd/internal/view"
	"github.com/reoptd/reoptd/reopt/tree"
)

// buildHierarchy waits for what a daemon builds in the background.
func (s *subject) buildHierarchy() {
	s.hierarchy.Shared = new(cch.Shared)
	s.hierarchy.Build(s.g)
	s.hierarchy.Wait(context.Background())
	s.w.UseHierarchy(func() *cch.Metric { return s.hierarchy.IfItPays(s.g, 1) })
}

// replaceAllCosts times ten trees after each arc has a new cost, on all cores as in a daemon.
func (s *subject) replaceAllCosts() (seconds float64) {
	const rounds = 5
	trees := make([]*tree.Tree, 10)
	workspaces := make([]tree.Workspace, view.Workers(len(trees)))
	var mu sync.Mutex
	for i := range workspaces {
		workspaces[i].UseHierarchy(func() *cch.Metric {
			mu.Lock()
			defer mu.Unlock()
			return s.hierarchy.IfItPays(s.g, len(trees))
		})
	}
	for i := range trees {
		trees[i] = tree.New(false)
		trees[i].Update(s.g, s.randomRoot(), &workspaces[i%len(workspaces)])
	}
	for range rounds {
		s.changeCosts(len(s.arcs))
		seconds += timed(func() {
			s.hierarchy.Follow(s.g)
			view.Parallel(len(trees), len(workspaces), func(i, worker int) { trees[i].Update(s.g, trees[i].Root(), &workspaces[worker]) })
		}) / rounds
		s.update(s.tree.Root())
	}
	return seconds
}

// routes times the cost of a path between random nodes.
func (s *subject) routes() float64 {
	const count = 10_000
	metric := s.hierarchy.Current(s.g)
	if metric == nil {
		return math.NaN()
	}
	var query cch.Query
	var from, to cch.Space
	query.Begin(metric, s.g)
	return timed(func() {
		for range count {
			query.Search(&from, s.randomRoot(), false)
			query.Search(&to, s.randomRoot(), true)
			query.Cost(&from, &to)
		}
	}) / count
}
