package capacity

import (
	"cmp"
	"math/rand/v2"
	"slices"
)

const (
	// clusterings is how many a round of separation tries, and maxParts the most sets that
	// one cut has besides the rest.
	clusterings = 4
	maxParts    = 12
)

// needBetween is the least capacity between the parts of a partition into some sets and
// the rest.
func (in *instance) needBetween(sets [][]int32) int64 {
	sums := make([][]int64, len(sets))
	for i, set := range sets {
		sums[i] = in.sums(set)
	}
	return needOf(sums)
}

// sums gives a set's balance in each scenario.
func (in *instance) sums(set []int32) []int64 {
	sums := make([]int64, len(in.balance))
	for q, balance := range in.balance {
		for _, v := range set {
			sums[q] += balance[v]
		}
	}
	return sums
}

// needOf is needBetween for the sets' balances. It is the greater of two bounds.
//
// Each unit counts at two parts, so it is half the sum of their needs, rounded up
// (Cacchiani, Jünger, Liers, Lodi and Schmidt, 2016).
//
// Parts that no units join must balance on their own. So there are at least as many units
// as the parts' balances have rank. For a Steiner tree that is the partition inequality.
func needOf(sums [][]int64) int64 {
	var twice int64
	rest := make([]int64, len(sums[0]))
	for _, part := range sums {
		twice += max(slices.Max(part), -slices.Min(part))
		for q, b := range part {
			rest[q] += b
		}
	}
	half := (twice + max(slices.Max(rest), -slices.Min(rest)) + 1) / 2
	if half >= int64(len(sums)) {
		return half
	}
	return max(half, rank(sums))
}

// rank is that of a matrix modulo a prime, which is at most its true rank.
func rank(matrix [][]int64) int64 {
	const prime = 1<<31 - 1
	var basis [][]int64
	var pivots []int
	for _, given := range matrix {
		row := make([]int64, len(given))
		for q, b := range given {
			row[q] = b % prime
		}
		for i, other := range basis {
			scale, share := other[pivots[i]], row[pivots[i]]
			for q := 0; q < len(row) && share != 0; q++ {
				row[q] = (row[q]*scale - other[q]*share) % prime
			}
		}
		if pivot := slices.IndexFunc(row, func(b int64) bool { return b != 0 }); pivot >= 0 {
			basis, pivots = append(basis, row), append(pivots, pivot)
		}
	}
	return int64(len(basis))
}

// A cluster is a set of nodes, made of two smaller ones unless it is one node.
type cluster struct {
	nodes  []int32
	sums   []int64
	halves []*cluster
	// age is when it was made. Around is the point's capacity around it, and between that
	// between its halves.
	age             int
	around, between float64
}

// partitions merges clusters along the edges that a point buys most, with some noise. It
// tries each cluster, split ever finer by undoing its last merges, and emits the most
// violated partition.
func (in *instance) partitions(x []float64, random *rand.Rand, emit func(sets ...[]int32)) {
	type link struct {
		edge   int32
		weight float64
	}
	var links []link
	for e, share := range x {
		if share > violated {
			links = append(links, link{int32(e), share * (0.5 + random.Float64())})
		}
	}
	slices.SortFunc(links, func(a, b link) int { return cmp.Compare(b.weight, a.weight) })
	of := make([]*cluster, len(in.IDs))
	for v := range in.NumNodes() {
		of[v] = &cluster{nodes: []int32{v}, sums: in.sums([]int32{v})}
		for _, a := range in.Out(v) {
			of[v].around += x[a>>1]
		}
	}
	const largest = 500
	for age, l := range links {
		small, large := of[in.Edges[l.edge].U], of[in.Edges[l.edge].V]
		if len(small.nodes) > len(large.nodes) {
			small, large = large, small
		}
		if small == large || len(small.nodes)+len(large.nodes) > largest {
			continue
		}
		c := &cluster{nodes: slices.Concat(small.nodes, large.nodes), sums: slices.Clone(small.sums), halves: []*cluster{small, large}, age: age + 1}
		for q, b := range large.sums {
			c.sums[q] += b
		}
		for _, v := range small.nodes {
			for _, a := range in.Out(v) {
				if of[in.Head(a)] == large {
					c.between += x[a>>1]
				}
			}
		}
		c.around = small.around + large.around - 2*c.between
		for _, v := range c.nodes {
			of[v] = c
		}
		if sets := c.mostViolated(); sets != nil {
			emit(sets...)
		}
	}
}

func (c *cluster) mostViolated() (sets [][]int32) {
	most, bought := violated, c.around
	for parts := []*cluster{c}; len(parts) <= maxParts; {
		var sums [][]int64
		last := 0
		for i, part := range parts {
			sums = append(sums, part.sums)
			if part.age > parts[last].age {
				last = i
			}
		}
		if lack := float64(needOf(sums)) - bought; lack > most {
			most, sets = lack, nil
			for _, part := range parts {
				sets = append(sets, part.nodes)
			}
		}
		split := parts[last]
		if split.halves == nil {
			break
		}
		parts, bought = append(slices.Delete(parts, last, last+1), split.halves...), bought+split.between
	}
	return sets
}
