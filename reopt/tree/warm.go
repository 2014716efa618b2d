package tree

import "github.com/reoptd/reoptd/reopt/graph"

const (
	// blockBits matches the cells of graph.Renumbered.
	blockBits = 8
	// perLine is how many labels, or links, share a cache line.
	perLine = 4
	// warmAfter is the work from which a repair is large enough to read ahead.
	warmAfter = 1500
)

// A warmth remembers which blocks of slots a pass has read ahead.
//
// A search spends most of its time waiting for memory, one miss after another.
// Nearby slots are neighbours, so on entering a block it will soon want most of
// it, and reading all of it in a row lets the misses overlap. On a road network
// that halves the time of a root change.
type warmth struct {
	blocks []uint32
	pass   uint32
	// sink keeps the compiler from dropping the reads.
	sink int64
}

// begin forgets every block. A count that wraps costs only speed.
func (w *warmth) begin(slots int) {
	w.blocks = room(w.blocks, slots>>blockBits+1)
	w.pass++
}

func (w *warmth) cold(n graph.Node) bool { return w.blocks[n>>blockBits] != w.pass }

func (w *warmth) warm(n graph.Node, labels []label, arcs *graph.Adjacency) {
	w.blocks[n>>blockBits] = w.pass
	first := int(n) &^ (1<<blockBits - 1)
	end := min(first+1<<blockBits, len(labels))
	labels, spans := labels[first:end], arcs.Spans[first:end]
	var sum int64
	for i := 0; i < len(labels); i += perLine {
		sum += labels[i].dist + int64(spans[i].First)
	}
	// A node that has gained arcs keeps them elsewhere, and then this is skipped.
	if from, to := spans[0].First, spans[len(spans)-1].First; from < to && to-from < 16<<blockBits {
		links := arcs.Links[from:to]
		for i := 0; i < len(links); i += perLine {
			sum += links[i].Cost
		}
	}
	w.sink = sum
}
