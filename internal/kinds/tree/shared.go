package tree

import (
	"sync"

	"github.com/reoptd/reoptd/internal/cch"
	"github.com/reoptd/reoptd/internal/view"
	"github.com/reoptd/reoptd/reopt/tree"
)

// shared is what a network's trees have in common.
type shared struct {
	env *view.Env
	// workspaces has one for each worker.
	workspaces []*tree.Workspace

	// mu guards the rest while the workers run.
	mu        sync.Mutex
	hierarchy cch.Index
	// unsolved is how many trees are certain to need a fresh solve in this batch.
	unsolved int
	// misses counts the fresh solves and far moves that had no hierarchy.
	misses int
}

// missesBeforeBuild spares a network with a tree or two that only follow costs the
// hierarchy's memory.
const missesBeforeBuild = 3

// leastNodes is the size below which a plain search is fast enough.
const leastNodes = 2000

// Follow implements [view.Index].
func (s *shared) Follow(env *view.Env) { s.hierarchy.Follow(env.Graph) }

// Close implements [view.Index].
func (s *shared) Close() { s.hierarchy.Close() }

func (s *shared) begin(env *view.Env, trees []view.Settled, workers int) {
	s.env, s.hierarchy.Shared, s.unsolved = env, env.Topologies(), 0
	for len(s.workspaces) < workers {
		w := new(tree.Workspace)
		w.UseHierarchy(s.metric)
		s.workspaces = append(s.workspaces, w)
	}
	for i := range trees {
		if env.Graph.Changes().AllArcs || !trees[i].Exact.(*Answer).settled {
			s.unsolved++
		}
	}
}

func (s *shared) metric() *cch.Metric {
	s.mu.Lock()
	defer s.mu.Unlock()
	metric := s.hierarchy.IfItPays(s.env.Graph, max(1, s.unsolved))
	if metric == nil {
		s.misses++
	}
	return metric
}

// end has a hierarchy built once trees have missed one, if the budget has room.
func (s *shared) end() {
	g := s.env.Graph
	if s.misses >= missesBeforeBuild && g.NumNodes() >= leastNodes && s.hierarchy.WantsBuild(g) && s.env.Reserve(s, cch.Bytes(g)) {
		s.misses = 0
		s.hierarchy.Build(g)
	}
	s.env.Reserve(s, s.hierarchy.Bytes(g))
}
