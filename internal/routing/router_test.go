package routing

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"testing"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/internal/base/budget"
	"github.com/reoptd/reoptd/internal/testkit/oracle"
	"github.com/reoptd/reoptd/internal/view"
	"github.com/reoptd/reoptd/reopt/graph"
)

func apply(t *testing.T, env *view.Env, op events.Op) {
	t.Helper()
	if err := env.Apply(op); err != nil {
		t.Fatal(err)
	}
	env.Commit()
}

func open(t *testing.T, env *view.Env, offset int64) *Router {
	t.Helper()
	env.FollowChanges()
	env.Graph.ForgetChanges()
	router, err := Open(env, offset)
	if err != nil {
		t.Fatal(err)
	}
	return router
}

// checkRoute verifies that a route is a path that may be taken, at its stated cost.
func checkRoute(r *Reader, route Route, from, to graph.Node) error {
	nodes := route.Nodes
	if route.Cost == graph.Inf && len(nodes) == 0 {
		return nil
	}
	var cost int64
	for i := 1; i < len(nodes); i++ {
		arc, found := r.Graph().CheapestArc(nodes[i-1], nodes[i])
		if !found || i > 1 && r.Graph().NoThrough()[nodes[i-1]] || slices.Contains(nodes[:i], nodes[i]) {
			return fmt.Errorf("step %d of %v is not allowed", i, nodes)
		}
		cost += arc.Cost
	}
	if len(nodes) == 0 || nodes[0] != from || nodes[len(nodes)-1] != to || cost != route.Cost {
		return fmt.Errorf("%v costs %d, and is given for %d to %d", route, cost, from, to)
	}
	return nil
}

// checkReader compares all that a Reader says about a few nodes with the oracle.
// Every arc's length is its cost, so that equal paths have equal lengths.
func checkReader(r *Reader, stream *oracle.Stream) error {
	ctx, g := context.Background(), r.Graph()
	pick := func() (nodes []graph.Node) {
		for range 1 + stream.Rand.IntN(4) {
			n, _ := g.Lookup(stream.Node())
			nodes = append(nodes, n)
		}
		return nodes
	}
	sources, targets := pick(), pick()
	table, err := r.Table(ctx, sources, targets, stream.Rand.IntN(2) == 0)
	for i, from := range sources {
		tree := stream.Solve(g.ID(from), false)
		for j, to := range targets {
			want, reached := tree.Dist[g.ID(to)]
			wantLength := float64(want)
			if !reached {
				want = graph.Inf
			}
			cost, costErr := r.Cost(ctx, from, to)
			route, routeErr := r.Route(ctx, from, to)
			err = errors.Join(err, costErr, routeErr, checkRoute(r, route, from, to))
			cell := i*len(targets) + j
			if cost != want || route.Cost != want || table.Costs[cell] != want {
				return fmt.Errorf("%s to %s: cost %d, route %d, table %d; want %d", g.ID(from), g.ID(to), cost, route.Cost, table.Costs[cell], want)
			}
			if table.Lengths != nil && math.Abs(table.Lengths[cell]-wantLength) > wantLength*1e-6 {
				return fmt.Errorf("%s to %s: length %v, want %v", g.ID(from), g.ID(to), table.Lengths[cell], wantLength)
			}
		}
	}
	return err
}

func withLength(op events.Op) events.Op {
	length := func(cost events.Decimal) events.Decimal {
		if cost == events.Inf {
			return ""
		}
		return cost
	}
	switch op := op.(type) {
	case *events.ArcAdd:
		op.Length = length(op.Cost)
	case *events.ArcCost:
		return &events.ArcUpdate{From: op.From, To: op.To, Key: op.Key, Cost: op.Cost, Length: length(op.Cost)}
	}
	return op
}

// buildHierarchy waits for what readers would find a moment later.
func (r *Router) buildHierarchy(t *testing.T) {
	r.catchUp()
	if r.metric == nil {
		r.hierarchy.Close()
		r.catchUp()
		r.hierarchy.Wait(t.Context())
		r.catchUp()
	}
	if r.metric == nil {
		t.Fatal("there is no hierarchy")
	}
}

func TestMixedStreamsMatchTheOracle(t *testing.T) {
	for seed := range uint64(96) {
		stream, env := oracle.NewStream(seed), &view.Env{Graph: graph.New(0)}
		for step := range int64(60) {
			for range 1 + stream.Rand.IntN([]int{1, 4, 20}[seed%3]) {
				apply(t, env, withLength(stream.Next()))
			}
			// An event that is rejected halfway must not reach the copy.
			if err := env.Apply(&events.NodeAdd{Node: "rejected"}); err != nil {
				t.Fatal(err)
			}
			env.Rollback()
			router := open(t, env, step)
			if len(stream.Through) == 0 || step%4 == 3 {
				continue
			}
			if seed%4 > 0 {
				router.buildHierarchy(t)
			} else {
				router.dropHierarchy()
			}
			err := router.Read(func(r *Reader) error {
				if r.Offset() != step || r.Graph().NumNodes() != len(stream.Through) {
					return fmt.Errorf("offset %d, with %d nodes", r.Offset(), r.Graph().NumNodes())
				}
				return checkReader(r, stream)
			})
			if err != nil {
				t.Fatalf("seed %d, step %d: %v\n%v", seed, step, err, stream.Graph)
			}
		}
		env.DropIndexes()
	}
}

func oneArc(t *testing.T) *view.Env {
	env := &view.Env{Graph: graph.New(0)}
	t.Cleanup(env.DropIndexes)
	apply(t, env, &events.ArcAdd{From: "a", To: "b", Cost: "0"})
	return env
}

func setCost(t *testing.T, env *view.Env, cost int64) {
	apply(t, env, &events.ArcCost{From: "a", To: "b", Cost: events.Decimal(strconv.FormatInt(cost, 10))})
}

// costIsOffset checks a network from oneArc, whose cost is always set to the offset.
func costIsOffset(r *Reader) error {
	if cost, err := r.Cost(context.Background(), 0, 1); err != nil || cost != r.Offset() {
		return fmt.Errorf("cost %d at offset %d: %w", cost, r.Offset(), err)
	}
	return nil
}

func TestAReaderDoesNotHoldUpTheNetwork(t *testing.T) {
	env := oneArc(t)
	router := open(t, env, 0)
	err := router.Read(func(r *Reader) error {
		setCost(t, env, 1)
		open(t, env, 1)
		return costIsOffset(r)
	})
	if err != nil {
		t.Fatal(err)
	}

	const last, readers = 500, 3
	failures := make(chan error, readers)
	for range readers {
		go func() {
			var err error
			for seen := int64(0); seen < last && err == nil; {
				err = router.Read(func(r *Reader) error { seen = r.Offset(); return costIsOffset(r) })
			}
			failures <- err
		}()
	}
	for offset := int64(2); offset <= last; offset++ {
		setCost(t, env, offset)
		open(t, env, offset)
	}
	for range readers {
		if err := <-failures; err != nil {
			t.Error(err)
		}
	}
}

func TestAnUnreadRouterCloses(t *testing.T) {
	env := oneArc(t)
	router := open(t, env, 0)
	for offset := range int64(5000) {
		setCost(t, env, offset)
		router.Advance(offset)
	}
	if err := router.Read(costIsOffset); !errors.Is(err, ErrClosed) {
		t.Errorf("got %v", err)
	}
	router = open(t, env, 4999)
	if err := router.Read(costIsOffset); err != nil {
		t.Error(err)
	}
	env.DropIndexes()
	if !router.Closed() {
		t.Error("the router outlived its graph")
	}
}

func TestOpenKeepsToTheBudget(t *testing.T) {
	env := oneArc(t)
	env.Account = budget.New(100).Open()
	if _, err := Open(env, 0); !errors.Is(err, ErrNoMemory) {
		t.Errorf("got %v", err)
	}
}
