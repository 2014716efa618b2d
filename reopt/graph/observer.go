package graph

import (
	"reflect"

	"github.com/reoptd/reoptd/events"
)

// An observer is told of the operations that a graph accepts.
type observer struct {
	notify      func(ops []events.Op)
	uncommitted []events.Op
}

// Observe has each Commit call notify with the operations that Apply has carried
// out since the last, which is how a [Graph.Clone] can be kept equal. Notify may
// keep the operations, but not the slice. It replaces an earlier one, and may be nil.
func (g *Graph) Observe(notify func(ops []events.Op)) { g.observer.notify = notify }

func (o *observer) record(op events.Op) {
	if o.notify != nil {
		// The caller may use the operation's struct again.
		clone := reflect.New(reflect.TypeOf(op).Elem())
		clone.Elem().Set(reflect.ValueOf(op).Elem())
		o.uncommitted = append(o.uncommitted, clone.Interface().(events.Op))
	}
}

func (o *observer) commit() {
	if o.notify != nil && len(o.uncommitted) > 0 {
		o.notify(o.uncommitted)
	}
	o.rollback()
}

func (o *observer) rollback() { o.uncommitted = emptied(o.uncommitted) }
