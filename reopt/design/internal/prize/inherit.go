package prize

import (
	"slices"

	"github.com/reoptd/reoptd/reopt/design/internal/arbor"
	"github.com/reoptd/reoptd/reopt/design/internal/steiner"
)

// Inherit lowers the bound by as much as the objective can have fallen, provided
// that no tree has become possible or allowed. It also takes over the conditional bounds.
func (in *instance) Inherit(older arbor.Instance, bound int64) arbor.InheritedBound {
	old, ok := older.(*instance)
	if !ok || old.decimals != in.decimals || old.variant != in.variant || old.limit < in.limit || old.rootID() != in.rootID() {
		return arbor.InheritedBound{}
	}
	nodes, edges := arbor.Match(in.Graph, old.Graph)
	if slices.Contains(edges, steiner.None) {
		return arbor.InheritedBound{}
	}
	links, prizes := in.links.gammaSaving(&old.links), in.prizes.gammaSaving(&old.prizes)
	// cheapened is a bound on the old cost of the trees that have become cheaper.
	cheapened := steiner.Far
	if links+prizes > 0 {
		cheapened = 0
	}
	gain := func(side *int64, fall, lower int64) {
		if fall > 0 {
			*side, cheapened = *side+fall, min(cheapened, lower)
		}
	}
	// nearby is by node: the fall of its edges, which a tree without it cannot gain.
	nearby := make([]int64, len(in.IDs))
	for e, was := range edges {
		fall := max(-in.links.leastChange(int32(e), &old.links, was), 0)
		gain(&links, fall, old.bounds.withEdge[was])
		nearby[in.Edges[e].U] += fall
		nearby[in.Edges[e].V] += fall
	}
	kept := make([]bool, len(old.IDs))
	for v, was := range nodes {
		if was != steiner.None {
			kept[was] = true
			gain(&prizes, -in.prizes.leastChange(int32(v), &old.prizes, was), old.bounds.withoutNode[was])
		}
	}
	for _, was := range old.customers {
		if !kept[was] {
			gain(&prizes, old.prizes.worstAlone(was), old.bounds.withoutNode[was])
		}
	}
	if _, loosened := in.variant.split(links, prizes); loosened > 0 {
		return arbor.InheritedBound{}
	}

	// carry adjusts a conditional bound whose trees' edge costs and lost prizes have
	// fallen by at most so much, and risen by at least so much.
	carry := func(lower, linkFall, prizeFall, linkRise, prizeRise int64) int64 {
		fall, _ := in.variant.split(linkFall, prizeFall)
		rise, _ := in.variant.split(max(linkRise, 0), max(prizeRise, 0))
		lower = max(lower, bound)
		return max(min(lower, max(lower, cheapened)-fall)+rise, 0)
	}
	for e, was := range edges {
		in.bounds.withEdge[e] = carry(old.bounds.withEdge[was], links, prizes, in.links.leastChange(int32(e), &old.links, was), 0)
	}
	inherited := arbor.InheritedBound{Bound: carry(0, links, prizes, 0, 0)}
	for v, was := range nodes {
		if was != steiner.None {
			shift := in.prizes.leastChange(int32(v), &old.prizes, was)
			in.bounds.withoutNode[v] = carry(old.bounds.withoutNode[was], links-nearby[v], prizes, 0, shift)
			in.bounds.withNode[v] = carry(old.bounds.withNode[was], links, prizes+min(shift, 0), 0, 0)
			inherited.Bound = max(inherited.Bound, min(in.bounds.withoutNode[v], in.bounds.withNode[v]))
		}
	}
	return inherited
}

func (in *instance) rootID() string {
	if in.root == steiner.None {
		return ""
	}
	return in.IDs[in.root]
}
