package model

import (
	"fmt"
	"slices"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/internal/base/immutable"
	"github.com/reoptd/reoptd/internal/base/wire"
	"github.com/reoptd/reoptd/reopt/graph"
)

// Customers is an immutable set of node ids: either those listed, or all nodes
// but those listed. A change that does nothing returns an equal value.
type Customers struct {
	all    bool
	listed immutable.Set
}

// NewCustomers takes nil for all nodes, future ones too.
func NewCustomers(g *graph.Graph, ids []string) (Customers, error) {
	listed, err := NodeSet(g, "customers", ids)
	return Customers{ids == nil, listed}, err
}

// Has reports whether a node of the network is a customer.
func (c Customers) Has(id string) bool { return c.all != c.listed.Has(id) }

// Set makes a node a customer or not.
func (c Customers) Set(id string, customer bool) Customers {
	if customer == c.all {
		return c.Forget(id)
	}
	return Customers{c.all, c.listed.Add(id)}
}

// Forget follows the removal of a node.
func (c Customers) Forget(id string) Customers { return Customers{c.all, c.listed.Without(id)} }

// Lists reports whether a node was named as a customer.
func (c Customers) Lists(id string) bool { return !c.all && c.listed.Has(id) }

// Listed returns the customers that were named one by one, and nil for "all".
func (c Customers) Listed() []string {
	if c.all {
		return nil
	}
	return c.listed.Keys()
}

// Check reports a listed customer that g lacks.
func (c Customers) Check(g *graph.Graph) error {
	if c.all {
		return nil
	}
	return CheckNodes(g, "customers", c.listed)
}

// Encode is the inverse of DecodeCustomers.
func (c Customers) Encode(w *wire.Writer) {
	w.Bool(c.all)
	EncodeSet(w, c.listed)
}

// DecodeCustomers leaves faults to the reader's Close.
func DecodeCustomers(r *wire.Reader) Customers { return Customers{r.Bool(), DecodeSet(r)} }

// NodeSet collects the nodes that a field names, which must exist.
func NodeSet(g *graph.Graph, field string, ids []string) (immutable.Set, error) {
	var set immutable.Set
	for _, id := range ids {
		set = set.Add(id)
	}
	return set, CheckNodes(g, field, set)
}

// CheckNodes reports the first key that is no node of g.
func CheckNodes[V any](g *graph.Graph, field string, nodes immutable.Map[V]) error {
	for id := range nodes.All() {
		if _, err := g.Require(id); err != nil {
			return fmt.Errorf("%s: %w", field, err)
		}
	}
	return nil
}

// DropMissing is CarryOver for a Spec that follows node.remove. Named lists its
// nodes, and root is one that it cannot do without, or "".
func DropMissing(s Spec, g *graph.Graph, root string, named []string) (next Spec, dropped []string, err error) {
	dropped = Missing(g, slices.DeleteFunc(named, func(id string) bool { return id == root }))
	for i, id := range dropped {
		dropped[i] = fmt.Sprintf("customer %q", id)
		s, _, err = s.Apply(g, &events.NodeRemove{Node: id})
		if err != nil {
			return nil, nil, err
		}
	}
	return s, dropped, s.Check(g)
}

// Missing returns the ids that g lacks, in order and without repeats.
func Missing(g *graph.Graph, ids []string) (missing []string) {
	for _, id := range ids {
		if _, ok := g.Lookup(id); !ok {
			missing = append(missing, id)
		}
	}
	slices.SortFunc(missing, graph.CompareIDs)
	return slices.Compact(missing)
}

// EncodeSet is the inverse of DecodeSet.
func EncodeSet(w *wire.Writer, set immutable.Set) {
	w.Count(set.Len())
	for id := range set.All() {
		w.Text(id)
	}
}

// DecodeSet leaves faults to the reader's Close.
func DecodeSet(r *wire.Reader) (set immutable.Set) {
	for range r.Length() {
		set = set.Add(r.Text())
	}
	return set
}
