package state

import (
	"slices"
	"strconv"

	"github.com/reoptd/reoptd/internal/keyspace"
	"github.com/reoptd/reoptd/reopt/graph"
)

// So many nodes may come or go inside a commit, and so many may move. Past that,
// the hashes are staged anew.
const (
	inlineNodes  = 5000
	inlinePlaces = 2000
)

func pagesOf(g *graph.Graph) int {
	if g.NumNodes() == 0 {
		return 0
	}
	return (g.NumSlots() + keyspace.PageSlots - 1) / keyspace.PageSlots
}

// pagesHolding lists the pages of some slots, each once.
func pagesHolding(slots []graph.Node) []int {
	pages := make([]int, len(slots))
	for i, slot := range slots {
		pages[i] = int(slot) / keyspace.PageSlots
	}
	slices.Sort(pages)
	return slices.Compact(pages)
}

func appendIDs(out []byte, g *graph.Graph, page int) []byte {
	return keyspace.AppendPage(out, func(out []byte, i int) []byte {
		if slot := page*keyspace.PageSlots + i; slot < g.NumSlots() {
			return append(out, g.ID(graph.Node(slot))...)
		}
		return out
	})
}

// writeNodes keeps the hash from ids to slots, and that from slots to ids and positions.
func (w *Writer) writeNodes(t *transaction, p Publication) {
	g, changes := p.Network.Graph(), p.Update.Graph
	if g == nil || g.NumNodes() == 0 {
		if w.whole || w.nodes > 0 {
			t.unlink(w.keys.IDs(), w.keys.Names())
		}
		w.nodes, w.places = 0, nil
		return
	}
	allIDs := w.whole || w.nodes == 0 || changes.AllSlots || len(changes.Slots) > inlineNodes
	if allIDs {
		w.stageIDs(t, g)
	} else if len(changes.Slots) > 0 {
		w.patchIDs(t, g, changes.Slots)
	}
	if allIDs || changes.AllPlaces || len(changes.Places) > inlinePlaces {
		w.stageNames(t, g)
	} else if len(changes.Slots)+len(changes.Places) > 0 {
		w.patchNames(t, g, changes)
	}
	w.nodes = g.NumNodes()
}

func (w *Writer) stageIDs(t *transaction, g *graph.Graph) {
	// RENAME would free the old hash while readers wait.
	t.unlink(w.keys.IDs())
	ids := t.stageHash(w.keys.IDs())
	for n := range g.Nodes() {
		ids.set(g.ID(n), n, len(g.ID(n)))
	}
	ids.close()
}

func (w *Writer) patchIDs(t *transaction, g *graph.Graph, changes []graph.SlotChange) {
	t.requireFields(w.keys.IDs(), w.nodes)
	var gone, come words
	for _, change := range changes {
		if _, exists := g.Lookup(change.OldID); change.OldID != "" && !exists {
			gone = append(gone, change.OldID)
		}
		if id := g.ID(change.Node); id != "" {
			come = append(come, id, change.Node)
		}
	}
	t.removeFields(w.keys.IDs(), gone...)
	t.doInBatches("HSET", w.keys.IDs(), come)
}

func (w *Writer) stageNames(t *transaction, g *graph.Graph) {
	t.unlink(w.keys.Names())
	names := t.stageHash(w.keys.Names())
	var page []byte
	set := func(field string, fill func([]byte) []byte) {
		page = fill(page[:0])
		names.set(field, slices.Clone(page), len(page))
	}
	for number := range pagesOf(g) {
		set(strconv.Itoa(number), func(out []byte) []byte { return appendIDs(out, g, number) })
	}
	w.rebuildPlaces(g, set)
	names.close()
}

func (w *Writer) patchNames(t *transaction, g *graph.Graph, changes graph.Changes) {
	var pages words
	set := func(field string, fill func([]byte) []byte) { pages = append(pages, field, t.pack(fill)) }
	slots := make([]graph.Node, len(changes.Slots))
	for i, change := range changes.Slots {
		slots[i] = change.Node
	}
	for _, number := range pagesHolding(slots) {
		set(strconv.Itoa(number), func(out []byte) []byte { return appendIDs(out, g, number) })
	}
	gone := w.updatePlaces(g, changes.Places, set)
	t.require(w.keys.Names())
	t.removeFields(w.keys.Names(), gone...)
	t.doInBatches("HSET", w.keys.Names(), pages)
}
