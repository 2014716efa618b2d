package placement

import (
	"math"
	"slices"
)

// A wish is where one item of a layer wants to be, and how much. Two items must
// end at least as far apart as their offsets, so x less offset must not
// decrease along the layer: fitting is isotonic regression. It overwrites x.
// An item of no weight stays next to its neighbours.
type wish struct {
	x, offset int32
	weight    int64
}

// A fitter holds the scratch space for fitting.
type fitter struct {
	blocks []block
	kinks  []kink
}

// A block is a run of items that press on each other and move as one.
type block struct {
	sum, weight float64
	end         int
}

// leastSquares minimizes the weighted squared distances, by pooling adjacent
// violators, in linear time.
func (f *fitter) leastSquares(wishes []wish) {
	f.blocks = f.blocks[:0]
	for i, w := range wishes {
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
			wishes[i].x = at + wishes[i].offset
		}
	}
}

// A kink is a point where the slope of a convex cost rises.
type kink struct {
	at   int32
	rise int64
}

// leastDistance minimizes the weighted distances, which moves as few items as it
// can. It keeps the kinks of the least cost so far in a heap, in O(n log n).
func (f *fitter) leastDistance(wishes []wish) {
	const unknown = math.MaxInt32
	f.kinks = f.kinks[:0]
	for i, w := range wishes {
		if w.weight > 0 {
			f.push(kink{w.x - w.offset, 2 * w.weight})
			excess := w.weight
			for f.kinks[0].rise <= excess {
				excess -= f.kinks[0].rise
				f.pop()
			}
			f.kinks[0].rise -= excess
		}
		if wishes[i].x = unknown; len(f.kinks) > 0 {
			wishes[i].x = f.kinks[0].at
		}
	}
	var at int32
	if len(f.kinks) > 0 {
		at = f.kinks[0].at
	}
	for i, w := range slices.Backward(wishes) {
		at = min(at, w.x)
		wishes[i].x = at + w.offset
	}
}

// push and pop keep kinks a heap with the rightmost first. container/heap would
// allocate for every kink.
func (f *fitter) push(k kink) {
	f.kinks = append(f.kinks, k)
	i := len(f.kinks) - 1
	for ; i > 0 && f.kinks[(i-1)/2].at < k.at; i = (i - 1) / 2 {
		f.kinks[i] = f.kinks[(i-1)/2]
	}
	f.kinks[i] = k
}

func (f *fitter) pop() {
	n := len(f.kinks) - 1
	k, i := f.kinks[n], 0
	for child := 1; child < n; child = 2*i + 1 {
		if child+1 < n && f.kinks[child+1].at > f.kinks[child].at {
			child++
		}
		if f.kinks[child].at <= k.at {
			break
		}
		f.kinks[i], i = f.kinks[child], child
	}
	f.kinks[i], f.kinks = k, f.kinks[:n]
}
