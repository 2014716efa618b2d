package tree

import (
	"math"
	"math/bits"

	"github.com/reoptd/reoptd/reopt/graph"
)

// A frontier hands out arcs by rising key, for a search in which no key is below
// the last one handed out. It is a radix heap (Ahuja, Mehlhorn, Orlin and Tarjan)
// whose lowest bucket, once small, becomes an ordinary heap.
//
// Most arcs lead to a node that is settled before their turn comes. Those are
// dropped as their bucket is split, and are never sorted.
type frontier struct {
	settled bitset
	// near holds the keys up to limit.
	near  heap[hop]
	limit int64
	// far[i] holds the keys that differ from base first in bit i.
	far  [64][]entry[hop]
	used uint64
	base int64
}

// A hop is an arc by its ends.
type hop struct{ tail, head graph.Node }

// sortable is the size up to which a bucket is cheaper to sort than to split.
const sortable = 24

// crowded is the size past which a sorted bucket is split after all.
const crowded = 128

func (f *frontier) reset(slots int) {
	f.settled = room(f.settled, (slots+63)/64)[:(slots+63)/64]
	clear(f.settled)
	for i := range f.far {
		f.far[i] = f.far[i][:0]
	}
	f.near, f.used, f.base, f.limit = f.near[:0], 0, math.MinInt64, math.MinInt64
}

func (f *frontier) push(e entry[hop]) {
	if e.key <= f.limit {
		f.near.push(e)
		if len(f.near) > crowded && f.limit > f.base {
			f.spill()
		}
		return
	}
	i := (bits.Len64(uint64(e.key^f.base)) - 1) & 63
	f.far[i] = append(f.far[i], e)
	f.used |= 1 << i
}

// spill undoes the sorting of a bucket that has since filled up, as buckets do where
// the frontier grows fast.
func (f *frontier) spill() {
	entries := f.near
	f.near, f.limit = entries[:0], f.base
	for _, e := range entries {
		f.push(e)
	}
}

// ready reports whether any arc is left, and then has the least in near[0].
func (f *frontier) ready() bool { return len(f.near) > 0 || f.refill() }

func (f *frontier) refill() bool {
	for len(f.near) == 0 && f.used != 0 {
		i := bits.TrailingZeros64(f.used) & 63
		bucket, live, least := f.far[i], 0, int64(math.MaxInt64)
		f.far[i], f.used = bucket[:0], f.used&^(1<<i)
		for _, e := range bucket {
			bucket[live] = e
			live += 1 - f.settled.bit(e.arc.head)
			least = min(least, e.key)
		}
		// Either way the entries go to lower buckets, and leave this one alone.
		f.base, f.limit = least, least
		if live <= sortable {
			f.limit |= 1<<i - 1
		}
		for _, e := range bucket[:live] {
			f.push(e)
		}
	}
	return len(f.near) > 0
}

// A bitset of nodes fits the processor's cache where their labels do not.
type bitset []uint64

func (b bitset) bit(n graph.Node) int  { return int(b[n>>6] >> (n & 63) & 1) }
func (b bitset) has(n graph.Node) bool { return b[n>>6]&(1<<(n&63)) != 0 }
func (b bitset) add(n graph.Node)      { b[n>>6] |= 1 << (n & 63) }
