package tree

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/reoptd/reoptd/internal/view"
	"github.com/reoptd/reoptd/reopt/graph"
)

// A shift is one node's distance before and after. One of them is absent if it is unreachable.
type shift struct {
	Node   string      `json:"node"`
	Before json.Number `json:"before,omitempty"`
	After  json.Number `json:"after,omitempty"`
	by     float64
}

type shifts struct {
	CutOff  []shift `json:"cut_off"`
	Farther []shift `json:"farther"`
	Nearer  []shift `json:"nearer"`
	Reached []shift `json:"reached"`
	// OtherRoot counts the nodes that another root is now nearest to.
	OtherRoot int `json:"other_root"`
}

func compare(before, after []byte) (view.Difference, error) {
	var a, b Document
	if err := errors.Join(json.Unmarshal(before, &a), json.Unmarshal(after, &b)); err != nil {
		return view.Difference{}, err
	}
	all := shifts{CutOff: []shift{}, Farther: []shift{}, Nearer: []shift{}, Reached: []shift{}}
	for id, was := range a.Dist {
		old, _ := was.Float64()
		now, _ := b.Dist[id].Float64()
		switch s := (shift{id, was, b.Dist[id], max(now-old, old-now)}); {
		case s.After == "":
			all.CutOff = append(all.CutOff, s)
			continue
		case now > old:
			all.Farther = append(all.Farther, s)
		case s.After != was:
			all.Nearer = append(all.Nearer, s)
		}
		if a.Nearest[id] != b.Nearest[id] {
			all.OtherRoot++
		}
	}
	for id, now := range b.Dist {
		if a.Dist[id] == "" {
			all.Reached = append(all.Reached, shift{Node: id, After: now})
		}
	}
	var counts, details []string
	for i, list := range [][]shift{all.CutOff, all.Farther, all.Nearer, all.Reached} {
		slices.SortFunc(list, func(x, y shift) int { return cmp.Or(cmp.Compare(y.by, x.by), graph.CompareIDs(x.Node, y.Node)) })
		if len(list) > 0 {
			counts = append(counts, fmt.Sprint(len(list), []string{" cut off", " farther", " nearer", " newly reached"}[i]))
		}
		for _, s := range list {
			details = append(details, fmt.Sprintf("%q: %s → %s", s.Node, cmp.Or(s.Before, "unreachable"), cmp.Or(s.After, "unreachable")))
		}
	}
	if all.OtherRoot > 0 {
		counts = append(counts, fmt.Sprint(all.OtherRoot, " with another root"))
	}
	return view.NewDifference(strings.Join(counts, ", "), details, all)
}
