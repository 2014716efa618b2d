// Package treejson is a tree's JSON. It stands apart from its kind so that the
// read client can write it without linking the solvers.
package treejson

import (
	"cmp"
	"encoding/json"
	"iter"
	"maps"
	"slices"

	"github.com/reoptd/reoptd/events"
)

// A Document is a tree as the commands print it. It leaves out unreachable nodes.
type Document struct {
	// Root is empty in a tree with named roots.
	Root string `json:"root"`
	// Roots maps each root's name to its node.
	Roots     map[string]string `json:"roots"`
	Direction events.Direction  `json:"direction"`
	// Limit is empty if there is none.
	Limit json.Number `json:"limit"`
	// Dist keeps all the digits of each distance.
	Dist   map[string]json.Number `json:"dist"`
	Parent map[string]string      `json:"parent"`
	// Nearest maps each node to its root's name, where roots have names.
	Nearest map[string]string `json:"nearest"`
}

// Nodes lists the reachable nodes, with numbers in the order of their values.
func (d *Document) Nodes() []string {
	return slices.SortedFunc(maps.Keys(d.Dist), func(a, b string) int { return cmp.Or(len(a)-len(b), cmp.Compare(a, b)) })
}

// JSON encodes the document, with its nodes in order.
func (d *Document) JSON() (out []byte) {
	nodes, namedRoots := d.Nodes(), d.Root == ""
	if namedRoots {
		out = appendObject([]byte(`{"roots":`), inOrder(slices.Sorted(maps.Keys(d.Roots)), d.Roots), appendText)
	} else {
		out = appendText([]byte(`{"root":`), d.Root)
	}
	out = appendText(append(out, `,"direction":`...), string(d.Direction))
	if d.Limit != "" {
		out = append(append(out, `,"limit":`...), d.Limit...)
	}
	out = appendObject(append(out, `,"dist":`...), inOrder(nodes, d.Dist), func(out []byte, dist json.Number) []byte { return append(out, dist...) })
	out = appendObject(append(out, `,"parent":`...), inOrder(nodes, d.Parent), appendText)
	if namedRoots {
		out = appendObject(append(out, `,"nearest":`...), inOrder(nodes, d.Nearest), appendText)
	}
	return append(out, '}')
}

func inOrder[V any](keys []string, values map[string]V) iter.Seq2[string, V] {
	return func(yield func(string, V) bool) {
		for _, key := range keys {
			if value, ok := values[key]; ok && !yield(key, value) {
				return
			}
		}
	}
}

func appendObject[V any](out []byte, members iter.Seq2[string, V], appendValue func([]byte, V) []byte) []byte {
	out = append(out, '{')
	for name, value := range members {
		if out[len(out)-1] != '{' {
			out = append(out, ',')
		}
		out = appendValue(append(appendText(out, name), ':'), value)
	}
	return append(out, '}')
}

func appendText(out []byte, s string) []byte {
	text, _ := json.Marshal(s) // a string always marshals
	return append(out, text...)
}
