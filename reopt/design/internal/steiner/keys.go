package steiner

import (
	"hash/fnv"

	"github.com/reoptd/reoptd/reopt/cuts"
)

// Keys name columns and rows by node id, so that they match from one graph to
// the next. They are indexed by node.
type Keys []uint64

// NewKeys hashes g's ids.
func NewKeys(g *Graph) Keys {
	keys := make(Keys, len(g.IDs))
	for v, id := range g.IDs {
		keys[v] = TextKey(id)
	}
	return keys
}

// TextKey hashes a name, alike in every process.
func TextKey(text string) uint64 {
	h := fnv.New64a()
	h.Write([]byte(text))
	return cuts.Key(h.Sum64())
}

// Arc is the key of an arc.
func (k Keys) Arc(g *Graph, a int32) uint64 { return cuts.Key(k[g.Tail(a)], k[g.Head(a)]) }

// Set is the key of some nodes in any order.
func (k Keys) Set(nodes []int32) (key uint64) {
	for _, v := range nodes {
		key += k[v]
	}
	return key
}
