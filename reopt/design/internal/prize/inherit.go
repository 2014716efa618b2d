package prize

import (
	"slices"

	"github.com/reoptd/reoptd/reopt/design/internal/arbor"
	"github.com/reoptd/reoptd/reopt/design/internal/steiner"
)

// Inherit lowers the bound by as much as the objective can have fallen, provided
// that no tree has become possible or allowed. It also takes over the floors.
func (in *instance) Inherit(older arbor.Instance, bound int64) arbor.InheritedBound {
	old, ok := older.(*instance)
	if !ok || old.decimals != in.decimals || old.variant != in.variant || old.limit < in.limit || old.rootID() != in.rootID() {
		return arbor.InheritedBound{}
	}
	nodes, edges := arbor.Match(in.Graph, old.Graph)
	if slices.Contains(edges, steiner.None) {
		return arbor.InheritedBound{}
	}
	links, prizes := in.links.relief(&old.links), in.prizes.relief(&old.prizes)
	// gainers bounds the old cost of the trees that have become cheaper.
	gainers := steiner.Far
	if links+prizes > 0 {
		gainers = 0
	}
	gain := func(side *int64, fall, floor int64) {
		if fall > 0 {
			*side, gainers = *side+fall, min(gainers, floor)
		}
	}
	// nearby is by node: the fall of its edges, which a tree without it cannot gain.
	nearby := make([]int64, len(in.IDs))
	for e, was := range edges {
		fall := max(-in.links.shift(int32(e), &old.links, was), 0)
		gain(&links, fall, old.floors.buying[was])
		nearby[in.Edges[e].U] += fall
		nearby[in.Edges[e].V] += fall
	}
	kept := make([]bool, len(old.IDs))
	for v, was := range nodes {
		if was != steiner.None {
			kept[was] = true
			gain(&prizes, -in.prizes.shift(int32(v), &old.prizes, was), old.floors.skipping[was])
		}
	}
	for _, was := range old.customers {
		if !kept[was] {
			gain(&prizes, old.prizes.alone(was), old.floors.skipping[was])
		}
	}
	if _, loosened := in.variant.split(links, prizes); loosened > 0 {
		return arbor.InheritedBound{}
	}

	// carry moves a floor whose trees can gain so much on each side, and are sure to
	// lose so much.
	carry := func(floor, linkFall, prizeFall, linkRise, prizeRise int64) int64 {
		fall, _ := in.variant.split(linkFall, prizeFall)
		rise, _ := in.variant.split(max(linkRise, 0), max(prizeRise, 0))
		floor = max(floor, bound)
		return max(min(floor, max(floor, gainers)-fall)+rise, 0)
	}
	for e, was := range edges {
		in.floors.buying[e] = carry(old.floors.buying[was], links, prizes, in.links.shift(int32(e), &old.links, was), 0)
	}
	inherited := arbor.InheritedBound{Bound: carry(0, links, prizes, 0, 0)}
	for v, was := range nodes {
		if was != steiner.None {
			shift := in.prizes.shift(int32(v), &old.prizes, was)
			in.floors.skipping[v] = carry(old.floors.skipping[was], links-nearby[v], prizes, 0, shift)
			in.floors.having[v] = carry(old.floors.having[was], links, prizes+min(shift, 0), 0, 0)
			inherited.Bound = max(inherited.Bound, min(in.floors.skipping[v], in.floors.having[v]))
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
