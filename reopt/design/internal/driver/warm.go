package driver

import (
	"encoding/json"

	"github.com/reoptd/reoptd/reopt/cuts"
	"github.com/reoptd/reoptd/reopt/design/internal/steiner"
)

// A Cut is how a model describes a row, in terms that outlive the graph.
type Cut struct {
	// Kind is the model's own.
	Kind int32
	// Tag indexes a list of names, such as scenarios, or is steiner.None.
	Tag int32
	// Anchor is a node that the row cannot do without, or steiner.None.
	Anchor int32
	// Nodes are distinct. Those that leave the graph are dropped.
	Nodes []int32
	// Values is nil, or has a number of the model's own for each of Nodes.
	Values []int32
}

// Recipe is the value for a cuts.Row's Recipe.
func (c Cut) Recipe() []int32 {
	recipe := append([]int32{c.Kind, c.Tag, c.Anchor}, c.Nodes...)
	if c.Values != nil {
		recipe = append(append(recipe, steiner.None), c.Values...)
	}
	return recipe
}

// Warm is what one search passes to the next: its cuts, basis and branching
// history. A nil Warm is a cold start.
type Warm struct {
	Version int          `json:"version"`
	IDs     []string     `json:"ids"`
	Tags    []string     `json:"tags"`
	Memory  *cuts.Memory `json:"memory"`
	// Own is a Saver's state.
	Own []byte `json:"own,omitempty"`
}

const warmVersion = 1

// Remember takes the state of a search whose recipes index ids and tags.
// If the search has solved no LP, it returns old.
func Remember(search *cuts.Search, ids, tags []string, old *Warm) *Warm {
	memory := search.Memory()
	if memory == nil {
		return old
	}
	return &Warm{Version: warmVersion, IDs: ids, Tags: tags, Memory: memory}
}

// Recall starts a new search from w. rebuild gets each cut in terms of ids and
// tags, and must check that it is valid for the new problem.
func (w *Warm) Recall(search *cuts.Search, ids, tags []string, rebuild func(Cut) (cuts.Row, bool)) {
	if w == nil {
		return
	}
	nodes, newTags := renumbering(w.IDs, ids), renumbering(w.Tags, tags)
	seen, stamp := make([]int, len(ids)), 0
	search.Recall(w.Memory, func(recipe []int32) (cuts.Row, bool) {
		if len(recipe) < 3 {
			return cuts.Row{}, false
		}
		c := Cut{Kind: recipe[0], Tag: newTags(recipe[1]), Anchor: nodes(recipe[2])}
		if c.Tag == steiner.None && recipe[1] != steiner.None || c.Anchor == steiner.None && recipe[2] != steiner.None {
			return cuts.Row{}, false
		}
		stamp++
		listed, values := recipe[3:], []int32(nil)
		if half := len(listed) / 2; len(listed)%2 == 1 && listed[half] == steiner.None {
			listed, values = listed[:half], listed[half+1:]
		}
		for i, old := range listed {
			if v := nodes(old); v != steiner.None && seen[v] != stamp {
				seen[v] = stamp
				c.Nodes = append(c.Nodes, v)
				if values != nil {
					c.Values = append(c.Values, values[i])
				}
			}
		}
		return rebuild(c)
	})
}

func renumbering(before, after []string) func(int32) int32 {
	index := make(map[string]int32, len(after))
	for i, name := range after {
		index[name] = int32(i) + 1
	}
	table := make([]int32, len(before))
	for i, name := range before {
		table[i] = index[name] - 1
	}
	return func(i int32) int32 {
		if i < 0 || int(i) >= len(table) {
			return steiner.None
		}
		return table[i]
	}
}

// Marshal is the inverse of UnmarshalWarm.
func (w *Warm) Marshal() []byte {
	if w == nil {
		return nil
	}
	data, err := json.Marshal(w)
	if err != nil {
		return nil
	}
	return data
}

// UnmarshalWarm returns nil for what it cannot read, which costs only time.
func UnmarshalWarm(data []byte) *Warm {
	w := &Warm{}
	if json.Unmarshal(data, w) != nil || w.Version != warmVersion {
		return nil
	}
	return w
}
