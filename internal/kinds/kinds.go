// Package kinds lists the kinds of view. Each has a folder here.
package kinds

import (
	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/internal/kinds/design"
	"github.com/reoptd/reoptd/internal/kinds/layout"
	"github.com/reoptd/reoptd/internal/kinds/risk"
	"github.com/reoptd/reoptd/internal/kinds/tree"
	"github.com/reoptd/reoptd/internal/view"
)

// All is in the order in which commands list the kinds. Only a test may add to
// it, from an init function.
var All = []*view.Kind{
	tree.Kind,
	design.Kind,
	layout.Kind,
	risk.Kind,
}

// Named returns a kind, or nil.
func Named(name string) *view.Kind {
	for _, kind := range All {
		if kind.Name == name {
			return kind
		}
	}
	return nil
}

// Route finds the view that an operation is for. The kind is nil if there is none.
func Route(op events.Op) (kind *view.Kind, name string, action view.Action) {
	for _, kind := range All {
		if name, action := kind.Route(op); action != view.NotRouted {
			return kind, name, action
		}
	}
	return nil, "", view.NotRouted
}
