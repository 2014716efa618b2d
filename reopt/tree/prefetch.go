package tree

import "github.com/reoptd/reoptd/reopt/graph"

const (
	// blockBits matches the cells of graph.Renumbered.
	blockBits = 8
	// perLine is how many labels, or links, share a cache line.
	perLine = 4
	// prefetchBatch is a number of nodes whose links fit the nearest cache.
	prefetchBatch = 128
)

// A prefetcher reads memory that a search will soon want. A search spends most of
// its time waiting for one cache miss after another, and reads that do not depend
// on each other let the misses overlap.
type prefetcher struct {
	// blocks holds the last pass that loaded each block of slots.
	blocks []uint32
	pass   uint32
	// sink keeps the compiler from dropping the reads.
	sink int64
}

// begin forgets every block. A count that wraps costs only speed.
func (p *prefetcher) begin(slots int) {
	p.blocks = room(p.blocks, slots>>blockBits+1)
	p.pass++
}

func (p *prefetcher) isNewBlock(n graph.Node) bool { return p.blocks[n>>blockBits] != p.pass }

// loadBlock reads all of n's block. Nearby slots are neighbours, so a search that
// enters a block will want most of it.
func (p *prefetcher) loadBlock(n graph.Node, labels []label, arcs *graph.Adjacency) {
	p.blocks[n>>blockBits] = p.pass
	first := int(n) &^ (1<<blockBits - 1)
	end := min(first+1<<blockBits, len(labels))
	labels, spans := labels[first:end], arcs.Spans[first:end]
	var sum int64
	for i := 0; i < len(labels); i += perLine {
		sum += labels[i].offset + int64(spans[i].First)
	}
	// A node that has gained arcs keeps them elsewhere, and then this is skipped.
	if from, to := spans[0].First, spans[len(spans)-1].First; from < to && to-from < 16<<blockBits {
		links := arcs.Links[from:to]
		for i := 0; i < len(links); i += perLine {
			sum += links[i].Cost
		}
	}
	p.sink = sum
}

// loadLinks reads the links of some nodes.
func (p *prefetcher) loadLinks(nodes []graph.Node, arcs *graph.Adjacency) {
	var sum int64
	for _, n := range nodes {
		if span := arcs.Spans[n]; span.Degree > 0 {
			sum += arcs.Links[span.First].Cost + arcs.Links[span.First+span.Degree-1].Cost
		}
	}
	p.sink = sum
}

// loadNeighbours reads the links of the hops' heads, and the labels at their ends.
func (p *prefetcher) loadNeighbours(hops []entry[hop], labels []label, arcs *graph.Adjacency) {
	var sum int64
	for _, e := range hops {
		if span := arcs.Spans[e.arc.head]; span.Degree > 0 {
			sum += arcs.Links[span.First].Cost + arcs.Links[span.First+span.Degree-1].Cost
		}
	}
	for _, e := range hops {
		for _, link := range arcs.Of(e.arc.head) {
			sum += labels[link.Other].offset
		}
	}
	p.sink = sum
}
