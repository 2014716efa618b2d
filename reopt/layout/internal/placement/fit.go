package placement

import (
	"math"
	"slices"

	"github.com/reoptd/reoptd/internal/base/pqueue"
)

// A target is the preferred x of one item of a layer, with a weight. Two items
// must end at least as far apart as their offsets, so x less offset must not
// decrease along the layer: fitting is isotonic regression. It overwrites x.
// An item of no weight stays next to its neighbours.
type target struct {
	x, offset int32
	weight    int64
}

// A fitter holds the scratch space for fitting.
type fitter struct {
	blocks []block
	// slopes holds the breakpoints of a convex cost, the rightmost first: each key
	// is minus a position, and its value how much the slope rises there.
	slopes pqueue.Queue[int32, int64]
}

// A block is a run of items that press on each other and move as one.
type block struct {
	sum, weight float64
	end         int
}

// leastSquares minimizes the weighted squared distances, by pooling adjacent
// violators, in linear time.
func (f *fitter) leastSquares(targets []target) {
	f.blocks = f.blocks[:0]
	for i, w := range targets {
		b := block{float64(w.weight * int64(w.x-w.offset)), float64(w.weight), i + 1}
		for n := len(f.blocks); n > 0; n-- {
			last := f.blocks[n-1]
			if last.sum*b.weight < b.sum*last.weight {
				break
			}
			b.sum, b.weight, f.blocks = b.sum+last.sum, b.weight+last.weight, f.blocks[:n-1]
		}
		f.blocks = append(f.blocks, b)
	}
	i := 0
	for _, b := range f.blocks {
		at := int32(math.Round(b.sum / max(b.weight, 1)))
		for ; i < b.end; i++ {
			targets[i].x = at + targets[i].offset
		}
	}
}

// leastDistance minimizes the weighted distances, which moves as few items as it
// can. It is a dynamic program over the items, in O(n log n).
func (f *fitter) leastDistance(targets []target) {
	f.slopes.Clear()
	best := int32(math.MaxInt32) // where the cost so far is least
	for i, t := range targets {
		if t.weight > 0 {
			f.slopes.Push(t.offset-t.x, 2*t.weight)
			best = f.flatten(t.weight)
		}
		targets[i].x = best
	}
	if f.slopes.Len() == 0 {
		best = 0
	}
	for i, t := range slices.Backward(targets) {
		best = min(best, t.x)
		targets[i].x = best + t.offset
	}
}

// flatten levels the cost's rising end, whose last slope is given, and returns
// where the cost is least.
func (f *fitter) flatten(slope int64) int32 {
	for {
		key, rise := f.slopes.Pop()
		if rise > slope {
			f.slopes.Push(key, rise-slope)
			return -key
		}
		slope -= rise
	}
}
