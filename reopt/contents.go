package reopt

import (
	"cmp"
	"iter"
	"slices"
	"sort"

	"github.com/reoptd/reoptd/internal/view"
)

// contents is what a load replaces.
type contents struct {
	// env holds the graph, and is nil unless the network exists.
	env *view.Env
	// views has those of all kinds, parked ones too, sorted by kind and name. It is
	// copied to add or remove an entry, so that keeping the old value undoes it.
	views []*View
	// anyMisfit is false only if no view has a misfit.
	anyMisfit bool
	lastLoad  LoadReport
}

func compareViews(a, b *View) int {
	return cmp.Or(cmp.Compare(a.kind.Name, b.kind.Name), cmp.Compare(a.name, b.name))
}

func (c *contents) find(kind, name string) (int, bool) {
	return slices.BinarySearchFunc(c.views, name, func(v *View, name string) int {
		return cmp.Or(cmp.Compare(v.kind.Name, kind), cmp.Compare(v.name, name))
	})
}

// served returns a view that is not parked, or nil.
func (c *contents) served(kind, name string) *View {
	if i, ok := c.find(kind, name); ok && !c.views[i].parked() {
		return c.views[i]
	}
	return nil
}

// put adds a view, or replaces the one of its kind and name.
func (c *contents) put(v *View) {
	i, exists := c.find(v.kind.Name, v.name)
	if exists {
		c.views = slices.Clone(c.views)
		c.views[i] = v
	} else {
		c.views = slices.Insert(slices.Clip(c.views), i, v)
	}
}

func (c *contents) ofKind(name string) []*View {
	for kind, group := range byKind(c.views) {
		if kind.Name == name {
			return group
		}
	}
	return nil
}

// byKind splits sorted views into the runs of each kind.
func byKind(views []*View) iter.Seq2[*view.Kind, []*View] {
	return func(yield func(*view.Kind, []*View) bool) {
		for rest := views; len(rest) > 0; {
			kind := rest[0].kind
			end := sort.Search(len(rest), func(i int) bool { return rest[i].kind != kind })
			if !yield(kind, rest[:end]) {
				return
			}
			rest = rest[end:]
		}
	}
}

func appendServed(served, views []*View) []*View {
	for _, v := range views {
		if !v.parked() {
			served = append(served, v)
		}
	}
	return served
}
