// Package state is reoptd's layout in Redis: a [Client] reads it, and a [Writer]
// keeps one network's part of it current.
package state

import "strconv"

// registryKey maps each network's name to its source.
const registryKey = "reopt:networks"

// treeKind is the kind of a shortest-path view, beside reopt.Design and reopt.Layout.
const treeKind = "tree"

// keys names one network's keys. Its value is the key of the network's own hash.
type keys string

func keysOf(network string) keys { return keys("reopt:{" + network + "}") }

func (k keys) meta() string     { return string(k) }
func (k keys) ids() string      { return string(k) + ":ids" }
func (k keys) names() string    { return string(k) + ":names" }
func (k keys) memos() string    { return string(k) + ":memos" }
func (k keys) changes() string  { return string(k) + ":changes" }
func (k keys) rejected() string { return string(k) + ":rejected" }
func (k keys) large() string    { return string(k) + ":rejected:large" }

// A viewID is "kind:name". It is the view's field in the network's hash, and the
// end of its key.
type viewID string

func idOf(kind, name string) viewID { return viewID(kind + ":" + name) }

func (k keys) view(id viewID) string { return string(k) + ":" + string(id) }

func (k keys) chunk(tree viewID, index int) string {
	return string(k) + ":" + string(tree) + ":" + strconv.Itoa(index)
}

func sourceKey(source string) string { return "reopt:source:{" + source + "}" }
