package view

import (
	"iter"

	"github.com/reoptd/reoptd/reopt/graph"
)

// Packed is an [Exact] that is too large to publish as a document after each
// batch. It is stored as a header, arrays and tables, of which only the changes
// are written.
type Packed interface {
	Exact
	// NewPacker returns a packer for a store that holds nothing of the view.
	NewPacker() Packer
}

// A Packer knows what a store holds of one view.
type Packer interface {
	// Pack writes the whole view in its first call, and in each later one what the
	// last Settle has changed. No Settle passes without a call.
	Pack(sink Sink, g *graph.Graph, view *Settled)
}

// A Sink takes the changes of one packed view. Readers see all of them at once.
type Sink interface {
	// Header sets fields of the view's own hash, given as names and values in turn.
	// The first Pack must set one.
	Header(fields ...string)
	// Array brings an array up to date.
	Array(name string, array Array)
	// Table removes fields from a hash and then sets others, given as names and
	// values in turn. Size is how many it has afterwards.
	Table(name string, size int, remove, set []string)
	// Announce adds an entry with these further fields to the changes stream.
	Announce(fields ...string)
}

// An Array is records of one size. A reader must take those that lie past the end
// of what is stored as zeros.
type Array struct {
	Len, RecordBytes int
	// Changed yields the ranges [first, end) of records that are new or may differ,
	// in rising order. It is not used for an array that is new, or whose
	// RecordBytes has changed.
	Changed iter.Seq2[int32, int32]
	// Fill writes the records from first on, as many as out has room for.
	Fill func(out []byte, first int32)
}
