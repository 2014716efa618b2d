package steiner

const noFlow = 1e-9

// A Flow finds minimum cuts by augmenting paths. It searches backwards from the node
// that wants flow, so paths stay short and the cuts that it finds are small. It is
// for one goroutine at a time.
type Flow struct {
	// Residual is the capacity that is left, by arc.
	Residual []float64
	// Supply is what each node can still give. It may be infinite, and it is negative
	// for a node that still wants flow.
	Supply []float64

	g *Graph
	// toward is the next arc on the way to the target, for the nodes in found.
	toward []int32
	found  []int32
	marks  stamps
}

// NewFlow starts with no capacity and no supply.
func NewFlow(g *Graph) *Flow {
	n := len(g.IDs)
	return &Flow{Residual: make([]float64, g.NumArcs()), Supply: make([]float64, n), g: g, toward: make([]int32, n), marks: newStamps(n)}
}

// Fill sends flow to a node until it lacks at most tolerance, and returns nil. If that
// fails it returns the nodes that still reach the target: they have no supply left,
// and the arcs that enter them are full. The list is valid until the next call.
func (f *Flow) Fill(target int32, tolerance float64) []int32 {
	for f.Supply[target] < -tolerance {
		from := f.searchBack(target)
		if from == None {
			return f.found
		}
		amount := min(f.Supply[from], -f.Supply[target])
		for v := from; v != target; v = f.g.Head(f.toward[v]) {
			amount = min(amount, f.Residual[f.toward[v]])
		}
		for v := from; v != target; v = f.g.Head(f.toward[v]) {
			f.Residual[f.toward[v]] -= amount
			f.Residual[f.toward[v]^1] += amount
		}
		f.Supply[from] -= amount
		f.Supply[target] += amount
	}
	return nil
}

// searchBack returns the nearest node with a supply that reaches the target, or None.
func (f *Flow) searchBack(target int32) int32 {
	f.marks.reset()
	f.marks.set(target)
	f.found = append(f.found[:0], target)
	for i := 0; i < len(f.found); i++ {
		for _, a := range f.g.Out(f.found[i]) {
			if w := f.g.Head(a); f.Residual[a^1] > noFlow && !f.marks.has(w) {
				f.toward[w] = a ^ 1
				if f.Supply[w] > noFlow {
					return w
				}
				f.marks.set(w)
				f.found = append(f.found, w)
			}
		}
	}
	return None
}

// Supplied marks the nodes that some supply still reaches.
func (f *Flow) Supplied() []bool {
	reached := make([]bool, len(f.Supply))
	var queue []int32
	for v, supply := range f.Supply {
		if supply > noFlow {
			reached[v], queue = true, append(queue, int32(v))
		}
	}
	for i := 0; i < len(queue); i++ {
		for _, a := range f.g.Out(queue[i]) {
			if w := f.g.Head(a); !reached[w] && f.Residual[a] > noFlow {
				reached[w], queue = true, append(queue, w)
			}
		}
	}
	return reached
}
