package state

import (
	"slices"

	"github.com/reoptd/reoptd/reopt/graph"
)

const (
	// hashBatch is how many fields one command sets.
	hashBatch = 500
	// inlineNodes is how many nodes may come or go inside a commit. Past that,
	// all ids are staged anew.
	inlineNodes = 5000
)

// writeNodes keeps the two hashes that map ids to slots and back.
func (w *Writer) writeNodes(t *transaction, p Publication) {
	g, changes := p.Network.Graph(), p.Update.Graph
	switch {
	case g == nil || g.NumNodes() == 0:
		t.do("UNLINK", w.keys.ids(), w.keys.names())
		w.nodes = 0
		return
	case w.whole || w.nodes == 0 || changes.AllSlots || len(changes.Slots) > inlineNodes:
		t.do("UNLINK", w.keys.ids(), w.keys.names())
		w.stageNodes(t, g)
	case len(changes.Slots) > 0:
		w.patchNodes(t, g, changes.Slots)
	}
	w.nodes = g.NumNodes()
}

func (w *Writer) patchNodes(t *transaction, g *graph.Graph, changes []graph.SlotChange) {
	t.expect(w.nodes, "HLEN", w.keys.ids())
	t.expect(1, "EXISTS", w.keys.names())
	var gone, come, pages words
	var touched []int
	for _, change := range changes {
		if _, exists := g.Lookup(change.OldID); change.OldID != "" && !exists {
			gone = append(gone, change.OldID)
		}
		if id := g.ID(change.Node); id != "" {
			come = append(come, id, change.Node)
		}
		touched = append(touched, int(change.Node)/pageNames)
	}
	slices.Sort(touched)
	for _, page := range slices.Compact(touched) {
		pages = append(pages, page, t.pack(func(out []byte) []byte { return appendPage(out, g, page) }))
	}
	inBatches := func(command, key string, args words) {
		for batch := range slices.Chunk(args, 2*hashBatch) {
			t.do(append(words{command, key}, batch...)...)
		}
	}
	inBatches("HDEL", w.keys.ids(), gone)
	inBatches("HSET", w.keys.ids(), come)
	inBatches("HSET", w.keys.names(), pages)
}

func (w *Writer) stageNodes(t *transaction, g *graph.Graph) {
	ids := stagedHash{t: t, key: t.stage(w.keys.ids())}
	for n := range g.Nodes() {
		ids.set(g.ID(n), n, len(g.ID(n)))
	}
	ids.close()
	names := stagedHash{t: t, key: t.stage(w.keys.names())}
	for page := 0; page*pageNames < g.NumSlots(); page++ {
		packed := appendPage(make([]byte, 0, pageHeader+8*pageNames), g, page)
		names.set(page, packed, len(packed))
	}
	names.close()
}

// A stagedHash fills a private hash, a batch at a time.
type stagedHash struct {
	t             *transaction
	key           string
	command       words
	fields, bytes int
}

func (h *stagedHash) set(field, value any, bytes int) {
	if h.command == nil {
		h.command = append(make(words, 0, 2+2*hashBatch), "HSET", h.key)
	}
	h.command = append(h.command, field, value)
	// The words weigh more in this process than on the wire.
	h.fields, h.bytes = h.fields+1, h.bytes+bytes+64
	if h.fields%hashBatch == 0 {
		h.send()
	}
}

func (h *stagedHash) send() {
	if h.command != nil {
		h.t.send(0, h.command...)
		h.t.send(h.bytes, "EXPIRE", h.key, int(stagedLife.Seconds()))
	}
	h.command, h.bytes = nil, 0
}

func (h *stagedHash) close() {
	h.send()
	h.t.expect(h.fields, "HLEN", h.key)
}
