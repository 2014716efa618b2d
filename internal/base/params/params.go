// Package params reads the [events.Params] that a design model or a kind of view
// declares itself.
//
// The declaration is a function that asks an [Object] for each of its fields:
//
//	func (s *settings) read(o *params.Object) {
//		s.p = o.Need("p").Count(1, 1000)
//		s.sites = o.Get("sites").Nodes()
//		for node, weight := range o.Get("weights").ByNode() {
//			s.weights[node] = weight.Amount()
//		}
//	}
//
// Reading is strict: a field that was not asked for is an error, so the function asks
// for every field every time. It checks no errors. After a fault the methods return
// harmless values, and [Read] reports the fault with its place.
package params

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/reopt/graph"
)

// A reader is the state of one reading.
type reader struct {
	text  string
	graph *graph.Graph
	err   error
	// mentioned holds the ids of the nodes that were read.
	mentioned map[string]bool

	// While pruning, missing holds the ids that the graph lacks, and dropped the
	// starts of the values to leave out.
	pruning bool
	missing map[string]bool
	dropped map[int]bool
}

// Read calls read with p's fields, and returns the first fault. The graph gives nodes
// and amounts their meaning, and may be nil if none are read.
func Read(p events.Params, g *graph.Graph, read func(*Object)) error {
	r := reader{graph: g}
	return r.run(p, read)
}

// Checked is the outcome of [Check] or [Prune].
type Checked struct {
	Params events.Params
	// Mentioned holds the ids of the nodes that Params names. It is for reading only.
	Mentioned map[string]bool
	// Dropped lists the ids that Prune took out, in order.
	Dropped []string
}

// Check is [Read] that also notes which nodes p names.
func Check(p events.Params, g *graph.Graph, read func(*Object)) (Checked, error) {
	r := reader{graph: g, mentioned: map[string]bool{}}
	err := r.run(p, read)
	return Checked{Params: p, Mentioned: r.mentioned}, err
}

// Prune is [Check] for a graph that has lost nodes. [Value.Nodes] and [Value.ByNode]
// skip those, and the result leaves them out. [Value.Node] still fails on one.
func Prune(p events.Params, g *graph.Graph, read func(*Object)) (Checked, error) {
	r := reader{graph: g, mentioned: map[string]bool{}, pruning: true, missing: map[string]bool{}, dropped: map[int]bool{}}
	if err := r.run(p, read); err != nil {
		return Checked{}, err
	}
	c := Checked{Params: p, Mentioned: r.mentioned}
	if len(r.dropped) > 0 {
		c.Params = events.Params(r.root().appendKept(nil))
	}
	for id := range r.missing {
		c.Dropped = append(c.Dropped, id)
	}
	slices.SortFunc(c.Dropped, graph.CompareIDs)
	return c, nil
}

func (r *reader) run(p events.Params, read func(*Object)) error {
	if err := r.open(p); err != nil {
		return err
	}
	r.root().Object(read)
	return r.err
}

func (r *reader) open(p events.Params) error {
	r.text = cmp.Or(strings.TrimSpace(string(p)), "{}")
	if len(r.text) > events.MaxBytes {
		return fmt.Errorf("the settings have %d bytes; the limit is %d", len(r.text), events.MaxBytes)
	}
	if r.text[0] != '{' || !json.Valid([]byte(r.text)) {
		return errors.New("the settings are not a JSON object")
	}
	return nil
}

func (r *reader) root() Value { return Value{r, 0, len(r.text)} }

// An Object is a JSON object whose fields have fixed names.
type Object struct {
	whole  Value
	fields map[string]Value
	asked  []string
}

// Get returns a field, which may be absent. Null counts as absent.
func (o *Object) Get(name string) Value {
	if !slices.Contains(o.asked, name) {
		o.asked = append(o.asked, name)
	}
	if v, ok := o.fields[name]; ok && v.raw() != "null" {
		return v
	}
	return Value{o.whole.reader, o.whole.start, o.whole.start}
}

// Need returns a field that must be given.
func (o *Object) Need(name string) Value {
	v := o.Get(name)
	if !v.Given() && o.whole.Given() {
		o.Fail("the field %q is missing", name)
	}
	return v
}

// Fail rejects the object, for a reason that no single field has.
func (o *Object) Fail(format string, args ...any) { o.whole.Fail(format, args...) }

// Failed reports whether there has been a fault, after which the values that were
// read may not fit each other.
func (o *Object) Failed() bool { return o.whole.reader.err != nil }

// Object reads a nested object. If v is absent, read sees one without fields.
func (v Value) Object(read func(*Object)) {
	o := &Object{whole: v, fields: map[string]Value{}}
	if v.is('{', "an object") {
		for _, m := range v.sortedMembers() {
			o.fields[m.key] = m.value
		}
	}
	sound := !o.Failed()
	read(o)
	if !sound || !v.Given() {
		return
	}
	for name := range v.children() {
		if !slices.Contains(o.asked, name) {
			// This goes before a missing field, which is most often this one misspelt.
			v.reader.err = nil
			v.Fail("unknown field %s; the fields are %s", quote(name), cmp.Or(strings.Join(o.asked, ", "), "none"))
			return
		}
	}
}

// quote shows the start of a user's text in a message.
func quote(s string) string { return fmt.Sprintf("%.48q", s) }
