package view

import (
	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/internal/base/budget"
	"github.com/reoptd/reoptd/internal/cch"
	"github.com/reoptd/reoptd/reopt/graph"
)

// An Env is a graph with what its views share. A load replaces it. It is for the
// network's goroutine.
type Env struct {
	// Graph is for reading. It changes through Apply.
	Graph *graph.Graph
	// Account is nil if memory is not limited.
	Account *budget.Account

	// uncommitted is set while a rollback would change the graph.
	uncommitted bool
	mirror      mirror
	indexes     []Index
	reserved    map[Index]int64
	topologies  *cch.Shared
}

// Apply carries out a node or arc operation, subject to Commit or Rollback.
func (e *Env) Apply(op events.Op) error {
	if err := e.Graph.Apply(op); err != nil {
		return err
	}
	e.uncommitted = true
	e.mirror.record(op)
	return nil
}

// Commit keeps the changes made since the last Commit or Rollback.
func (e *Env) Commit() {
	e.Graph.Commit()
	e.uncommitted = false
	e.mirror.commit(e.Graph)
}

// Rollback reverses them.
func (e *Env) Rollback() {
	e.Graph.Rollback()
	e.uncommitted = false
	e.mirror.rollback()
}

// An Index is derived from the graph and shared by the network's views, such as
// a contraction hierarchy. It may make answers faster, but never different.
type Index interface {
	// Follow takes note of env.Graph.Changes. It runs at each Settle, before the
	// views settle.
	Follow(env *Env)
	// Close ends any work in the background, without waiting for it.
	Close()
}

// Shared returns the network's one index of type T, which starts as T's zero value.
func Shared[T any, P interface {
	*T
	Index
}](e *Env) P {
	for _, index := range e.indexes {
		if found, ok := index.(P); ok {
			return found
		}
	}
	index := P(new(T))
	e.indexes = append(e.indexes, index)
	return index
}

// Reserve sets the memory that an index holds. It reports false, and changes
// nothing, if the budget has no room; the index must then do without.
func (e *Env) Reserve(index Index, bytes int64) bool {
	if e.reserved[index] == bytes {
		return true
	}
	total := bytes
	for other, held := range e.reserved {
		if other != index {
			total += held
		}
	}
	if !e.Account.Resize(budget.Indexes, total) {
		return false
	}
	if e.reserved == nil {
		e.reserved = map[Index]int64{}
	}
	e.reserved[index] = bytes
	return true
}

// Topologies lets the graph's hierarchies share the part that depends on no cost.
func (e *Env) Topologies() *cch.Shared {
	if e.topologies == nil {
		e.topologies = new(cch.Shared)
	}
	return e.topologies
}

// FollowChanges lets every index take note of the graph's changes.
func (e *Env) FollowChanges() {
	for _, index := range e.indexes {
		index.Follow(e)
	}
}

// DropIndexes frees the indexes. Views that need them make them again.
func (e *Env) DropIndexes() {
	for _, index := range e.indexes {
		index.Close()
	}
	e.indexes, e.reserved, e.topologies, e.mirror = nil, nil, nil, mirror{}
	e.Account.Resize(budget.Indexes, 0)
}
