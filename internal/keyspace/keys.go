// Package keyspace is what the writer and the Go reader of Redis both need to
// know: the names of keys and fields, and the packed formats. The Lua readers in
// package state follow it too.
package keyspace

import (
	"strconv"
	"strings"
)

const (
	// Registry maps each network's name to its source.
	Registry = "reopt:networks"
	// Scripts maps each read function's name to a script that does the same.
	Scripts = "reopt:scripts"
)

// Owner is the key of the URL of a partition's daemon.
func Owner(source string) string { return "reopt:owner:{" + source + "}" }

// Source is the key of a partition's latest epoch.
func Source(source string) string { return "reopt:source:{" + source + "}" }

// A Network names one network's keys, which share a Cluster's slot.
type Network string

// Of returns a network's keys.
func Of(network string) Network { return Network("reopt:{" + network + "}") }

// Meta is the network's own hash.
func (n Network) Meta() string { return string(n) }

// IDs maps each node's id to its slot.
func (n Network) IDs() string { return string(n) + ":ids" }

// Names holds what is known by slot: pages of ids, pages of positions, and the
// spatial index. They share a key so that a writer which knows only the ids
// removes the rest with them.
func (n Network) Names() string { return string(n) + ":names" }

// Memos holds what each solver needs to go on from its published answer.
func (n Network) Memos() string { return string(n) + ":memos" }

// Changes is the stream of published versions.
func (n Network) Changes() string { return string(n) + ":changes" }

// Rejected is the stream of rejected events.
func (n Network) Rejected() string { return string(n) + ":rejected" }

// LargeRejected lists the large entries of Rejected.
func (n Network) LargeRejected() string { return string(n) + ":rejected:large" }

// Staged is the private key of a part of one commit.
func (n Network) Staged(version string, index int) string {
	return string(n) + ":staged:" + version + ":" + strconv.Itoa(index)
}

// Absent is never written.
func (n Network) Absent() string { return string(n) + ":absent" }

// View is a document, or a packed view's header.
func (n Network) View(id ViewID) string { return string(n) + ":" + string(id) }

// LastAnswer keeps a parked view's document, out of readers' sight, for its solver.
func (n Network) LastAnswer(id ViewID) string { return n.View(id) + ":last" }

// Part is a table of a packed view.
func (n Network) Part(id ViewID, part string) string { return n.View(id) + ":" + part }

// Chunk is a piece of a packed view's array.
func (n Network) Chunk(id ViewID, array string, index int) string {
	return string(n) + ":" + string(id) + ":" + array + ":" + strconv.Itoa(index)
}

// A ViewID is "KIND:NAME". It ends the view's key, and is the field of Meta that
// says that the view can be read.
type ViewID string

// ID joins a kind and a name.
func ID(kind, name string) ViewID { return ViewID(kind + ":" + name) }

// Split is the inverse of ID.
func (id ViewID) Split() (kind, name string) {
	kind, name, _ = strings.Cut(string(id), ":")
	return kind, name
}

// These start fields of Meta, and so cannot be the names of kinds.
const (
	// Parked and a ViewID hold the reason why the view is parked.
	Parked = "parked:"
	// Parts and a ViewID list the keys of a packed view.
	Parts = "parts:"
	// RejectedUpTo and a log's name hold the offset of its last rejection.
	RejectedUpTo = "rejected:"
)

// IsView reports whether a field of Meta is a ViewID.
func IsView(field string) bool {
	kind, _, found := strings.Cut(field, ":")
	prefix := kind + ":"
	return found && prefix != Parked && prefix != Parts && prefix != RejectedUpTo
}
