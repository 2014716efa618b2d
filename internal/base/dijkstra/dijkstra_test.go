package dijkstra

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func bellmanFord(nodes int, tail, head []int32, cost []int64, limit int64, sources []int32) []int64 {
	dist := slices.Repeat([]int64{Inf}, nodes)
	for _, v := range sources {
		dist[v] = 0
	}
	for range nodes {
		for a, v := range tail {
			if dist[v] != Inf && dist[v]+cost[a] <= limit {
				dist[head[a]] = min(dist[head[a]], dist[v]+cost[a])
			}
		}
	}
	return dist
}

func TestOneSearchServesManyGraphs(t *testing.T) {
	var s Search
	for seed := range uint64(300) {
		random := rand.New(rand.NewPCG(seed, 1))
		nodes := 1 + random.IntN(30)
		var tail, head []int32
		var cost []int64
		for range 3 * nodes {
			tail, head = append(tail, random.Int32N(int32(nodes))), append(head, random.Int32N(int32(nodes)))
			cost = append(cost, []int64{0, 1, 2, 5, 9, Inf}[random.IntN(6)])
		}
		g, sources, limit := NewGraph(nodes, tail, head), tail[:1+seed%3], []int64{Inf, 7}[seed%2]
		s.Run(g, cost, limit, sources...)
		if want := bellmanFord(nodes, tail, head, cost, limit, sources); !slices.Equal(s.Dist, want) {
			t.Fatalf("seed %d: got %v, want %v", seed, s.Dist, want)
		}
		for _, v := range s.Reached {
			if a := s.Via[v]; a != None && (head[a] != v || s.Dist[tail[a]]+cost[a] != s.Dist[v]) {
				t.Fatalf("seed %d: arc %d does not end a shortest path to %d", seed, a, v)
			}
		}

		// Sources that are added one at a time give the same distances.
		s.Reset(nodes)
		for _, source := range sources {
			s.AddSource(source, 0)
			for s.Peek() != Inf {
				v, _ := s.Next()
				s.Scan(g, cost, v)
			}
		}
		if want := bellmanFord(nodes, tail, head, cost, Inf, sources); !slices.Equal(s.Dist, want) {
			t.Fatalf("seed %d, step by step: got %v, want %v", seed, s.Dist, want)
		}
	}
}
