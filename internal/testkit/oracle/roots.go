package oracle

import "cmp"

// A Forest is a Tree with many roots. Nearest names each reachable node's.
type Forest struct {
	Tree
	Nearest map[string]string
}

// SolveRoots is Solve for named roots (name → node), with labels that are ordered
// by the root's name right after the distance. Nodes beyond limit are left out.
func (g Graph) SolveRoots(roots map[string]string, toRoot bool, limit int64) Forest {
	f := Forest{Tree{map[string]int64{}, map[string]string{}}, map[string]string{}}
	isRoot, zeros := map[string]bool{}, map[string]int{}
	for name, node := range roots {
		if !isRoot[node] || name < f.Nearest[node] {
			isRoot[node], f.Dist[node], f.Nearest[node] = true, 0, name
		}
	}
	for improved := true; improved; {
		improved = false
		for arc, cost := range g.Costs {
			tail, head := arc.From, arc.To
			if toRoot {
				tail, head = head, tail
			}
			from, reached := f.Dist[tail]
			if !reached || cost == Closed || from+cost > limit || !g.Through[tail] && !isRoot[tail] || !g.Through[head] && isRoot[head] {
				continue
			}
			run := 0
			if cost == 0 {
				run = zeros[tail] + 1
			}
			dist, known := f.Dist[head]
			parent := f.Parent[head]
			if !known || cmp.Or(cmp.Compare(from+cost, dist), cmp.Compare(f.Nearest[tail], f.Nearest[head]),
				cmp.Compare(run, zeros[head]), cmp.Compare(len(tail), len(parent)), cmp.Compare(tail, parent)) < 0 {
				f.Dist[head], f.Nearest[head], zeros[head], f.Parent[head], improved = from+cost, f.Nearest[tail], run, tail, true
			}
		}
	}
	return f
}
