package setcover

import (
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"
)

func covers(rows [][]int32, has func(set int32) bool) bool {
	return !slices.ContainsFunc(rows, func(row []int32) bool { return !slices.ContainsFunc(row, has) })
}

// smallestCover enumerates the covers that have the required sets.
func smallestCover(sets int, rows [][]int32, required []int32) int {
	smallest := sets + 1
	for mask := range uint(1) << sets {
		has := func(set int32) bool { return mask>>set&1 == 1 }
		lacks := slices.ContainsFunc(required, func(set int32) bool { return !has(set) })
		if bits.OnesCount(mask) < smallest && !lacks && covers(rows, has) {
			smallest = bits.OnesCount(mask)
		}
	}
	return smallest
}

func TestAgainstEnumeration(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for round := range 150 {
		sets := 4 + rng.IntN(9)
		rows := make([][]int32, 1+rng.IntN(40))
		for i := range rows {
			for _, set := range rng.Perm(sets)[:min(1+rng.IntN(30), 2+rng.IntN(3))] {
				rows[i] = append(rows[i], int32(set))
			}
		}
		required := []int32{rng.Int32N(int32(sets))}[:round%2]
		smallest := smallestCover(sets, rows, required)
		check := func(method string, cover []int32, verdict Verdict) {
			t.Helper()
			has := func(set int32) bool { return slices.Contains(cover, set) }
			if verdict != Covered || len(cover) > smallest || !covers(rows, has) || len(required) > 0 && !has(required[0]) {
				t.Fatalf("round %d: %s gives %v, verdict %d, where %d sets cover %v", round, method, cover, verdict, smallest, rows)
			}
		}
		in := New(sets, rows, smallest, required, func() {})
		cover, verdict := in.Prove(math.MaxInt64)
		check("Prove", cover, verdict)
		check("Favour", in.Favour(cover, []int32{0, 1, 2}, required), verdict)
		cover, verdict = in.Search([]int32{0, 3}, slices.Repeat([]int64{1}, len(rows)), rng, 1e6)
		check("Search", cover, verdict)

		if cover, verdict := New(sets, rows, smallest-1, required, func() {}).Prove(math.MaxInt64); verdict != Impossible {
			t.Fatalf("round %d: %v, verdict %d, is smaller than any cover of %v", round, cover, verdict, rows)
		}
		var essential [][]int32
		for _, i := range in.Essential() {
			essential = append(essential, rows[i])
		}
		if got := smallestCover(sets, essential, required); got != smallest {
			t.Fatalf("round %d: the essential rows need %d sets, and all rows %d", round, got, smallest)
		}
	}
}

// The edges of a complete graph need all its nodes but one, and the relaxation
// only half of them.
func TestProofNeedsBranching(t *testing.T) {
	const nodes = 10
	var edges [][]int32
	for a := range int32(nodes) {
		for b := range a {
			edges = append(edges, []int32{a, b})
		}
	}
	in := New(nodes, edges, nodes-2, nil, func() {})
	if _, verdict := in.Prove(1); verdict != Undecided {
		t.Errorf("with no effort the verdict is %d", verdict)
	}
	if _, verdict := in.Prove(math.MaxInt64); verdict != Impossible {
		t.Errorf("the verdict is %d", verdict)
	}
}
