package locational

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/reoptd/reoptd/internal/base/pqueue"
)

// The limits on the placements in one table of an elimination, and in all together.
const (
	maxTable  = 1 << 20
	maxTables = 1 << 25
)

// A step of variable elimination maximizes one node out. What it adds is then a table over
// the placements of its scope: its neighbours that are left, which become neighbours of each other.
type step struct {
	node  int32
	scope []int32
	size  int
}

// planElimination takes the node with the smallest table first. Nodes with one site are
// constants, and so do not count. Work is the number of entries that the steps will weigh.
func (in *instance) planElimination(pause func()) (steps []step, work int, err error) {
	neighbors := make([]map[int32]bool, len(in.IDs))
	size := func(v int32) int {
		size := 1
		for w := range neighbors[v] {
			size *= len(in.sites[w])
			if size > maxTable {
				return maxTable + 1
			}
		}
		return size
	}
	var waiting pqueue.Queue[int, int32]
	for v := range in.NumNodes() {
		if len(in.sites[v]) > 1 {
			neighbors[v] = map[int32]bool{}
			for _, a := range in.Out(v) {
				if w := in.Head(a); len(in.sites[w]) > 1 {
					neighbors[v][w] = true
				}
			}
			waiting.Push(size(v), v)
		}
	}
	for total := 0; waiting.Len() > 0; {
		entries, v := waiting.Pop()
		if neighbors[v] == nil || entries != size(v) {
			continue
		}
		pause()
		total, work = total+entries, work+entries*len(in.sites[v])
		if entries > maxTable || total > maxTables {
			return nil, 0, fmt.Errorf("the network is too wide for the method given: at node %q, %d other nodes must be placed together; the limits are %d placements at one node and %d in all",
				in.IDs[v], len(neighbors[v]), maxTable, maxTables)
		}
		scope := slices.Sorted(maps.Keys(neighbors[v]))
		steps, neighbors[v] = append(steps, step{v, scope, entries}), nil
		for _, u := range scope {
			for _, w := range scope {
				neighbors[u][w] = true
			}
			delete(neighbors[u], u)
			delete(neighbors[u], v)
			waiting.Push(size(u), u)
		}
	}
	return steps, work, nil
}

// A table has a length for each placement of its scope, whose first node varies fastest.
type table struct {
	scope  []int32
	length []int64
}

func (in *instance) index(scope []int32, s scenario) (index int) {
	for _, v := range slices.Backward(scope) {
		index = index*len(in.sites[v]) + int(s[v])
	}
	return index
}

// eliminate returns the scenario in which all edges together are longest. This is the dynamic
// program of the paper's appendix A, on the tree decomposition that the steps make.
func (in *instance) eliminate(steps []step, pause func()) scenario {
	s, turn := in.firstSites(), slices.Repeat([]int{len(steps)}, len(in.IDs))
	for i, st := range steps {
		turn[st.node] = i
	}
	// A table waits at the first of its nodes to go.
	waiting, choices := make([][]table, len(in.IDs)), make([][]uint8, len(steps))
	for i, st := range steps {
		v, tables := st.node, waiting[st.node]
		waiting[v] = nil
		for _, a := range in.Out(v) {
			if w := in.Head(a); turn[w] > i {
				tables = append(tables, in.edgeTable(v, w))
			}
		}
		out, sums := table{st.scope, make([]int64, st.size)}, make([]int64, len(in.sites[v]))
		choices[i] = make([]uint8, st.size)
		for entry := range st.size {
			if entry%1024 == 0 {
				pause()
			}
			rest := entry
			for _, w := range st.scope {
				s[w], rest = int16(rest%len(in.sites[w])), rest/len(in.sites[w])
			}
			clear(sums)
			for _, t := range tables {
				s[v] = 1
				next := in.index(t.scope, s)
				s[v] = 0
				first := in.index(t.scope, s)
				for k := range sums {
					sums[k] += t.length[first+k*(next-first)]
				}
			}
			out.length[entry] = slices.Max(sums)
			choices[i][entry] = uint8(slices.Index(sums, out.length[entry]))
		}
		if len(st.scope) > 0 {
			next := slices.MinFunc(st.scope, func(a, b int32) int { return cmp.Compare(turn[a], turn[b]) })
			waiting[next] = append(waiting[next], out)
		}
	}
	for i, st := range slices.Backward(steps) {
		s[st.node] = int16(choices[i][in.index(st.scope, s)])
	}
	return s
}

func (in *instance) edgeTable(v, w int32) table {
	t := table{scope: []int32{v, w}}
	for _, q := range in.sites[w] {
		for _, p := range in.sites[v] {
			t.length = append(t.length, in.length(p, q))
		}
	}
	return t
}

// firstSites puts each node that has a position at its first site.
func (in *instance) firstSites() scenario {
	s := in.blankScenario()
	for v, sites := range in.sites {
		if sites != nil {
			s[v] = 0
		}
	}
	return s
}
