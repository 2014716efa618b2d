package state

import (
	"maps"
	"slices"

	"github.com/reoptd/reoptd/reopt"
	"github.com/reoptd/reoptd/reopt/graph"
)

// bridge is the widest gap of unchanged labels that is cheaper to write again
// than to skip with another command.
const bridge = 48

type writtenTree struct {
	// tree is nil if what Redis holds under this name is unknown.
	tree   *reopt.Tree
	root   string
	chunks int
}

// A span is the slots [first, end) of one chunk.
type span struct{ first, end graph.Node }

func sortedKeys[V any](m map[viewID]V) []viewID { return slices.Sorted(maps.Keys(m)) }

// treeKeys lists a tree's own key and its chunks from the given one on.
func (w *Writer) treeKeys(id viewID, from int) []string {
	keys := []string{w.keys.view(id)}
	for index := from; index < w.trees[id].chunks; index++ {
		keys = append(keys, w.keys.chunk(id, index))
	}
	return keys
}

func (w *Writer) writeTrees(t *transaction, p Publication) {
	g := p.Network.Graph()
	for i, tree := range p.Network.Trees() {
		id := idOf(treeKind, tree.Name())
		written := w.trees[id]
		if written == nil {
			written = new(writtenTree)
			w.trees[id] = written
		}
		isNew, chunks := written.tree != tree, chunksFor(g.NumSlots())
		w.spans = w.spans[:0]
		if isNew {
			w.addSpans(0, graph.Node(g.NumSlots()))
			for _, key := range w.treeKeys(id, chunks) {
				t.do("UNLINK", key)
			}
		} else {
			for first, end := range tree.Paths().Changed() {
				w.addSpans(first, end)
			}
		}
		if len(w.spans) == 0 && written.root == tree.Root() {
			continue
		}
		w.writeSpans(t, id, tree, written.chunks, graph.Node(g.NumSlots()))
		if isNew || written.root != tree.Root() {
			t.do("HSET", w.keys.view(id), "root", tree.Root(), "direction", string(tree.Direction()), "decimals", g.Decimals())
		}
		if written.chunks != chunks {
			t.do("HSET", w.keys.meta(), string(id), chunks)
		}
		*written = writtenTree{tree, tree.Root(), chunks}
		w.announce(t, p, treeKind, tree.Name(), "root", tree.Root(), "touched", p.Update.Trees[i].Touched)
	}
}

func (w *Writer) addSpans(first, end graph.Node) {
	for first < end {
		stop := min(end, (first/chunkLabels+1)*chunkLabels)
		if n := len(w.spans) - 1; n >= 0 && first-w.spans[n].end <= bridge && w.spans[n].first/chunkLabels == first/chunkLabels {
			w.spans[n].end = stop
		} else {
			w.spans = append(w.spans, span{first, stop})
		}
		first = stop
	}
}

// writeSpans patches each chunk inside the commit while there is room, and
// otherwise stages it whole.
func (w *Writer) writeSpans(t *transaction, id viewID, tree *reopt.Tree, storedChunks int, slots graph.Node) {
	labels := func(s span) func([]byte) []byte {
		return func(out []byte) []byte { return appendLabels(out, tree.Paths(), s.first, s.end) }
	}
	for rest := w.spans; len(rest) > 0; {
		index := rest[0].first / chunkLabels
		whole := span{index * chunkLabels, min(slots, (index+1)*chunkLabels)}
		count, bytes := 0, 0
		for ; count < len(rest) && rest[count].first < whole.end; count++ {
			bytes += int(rest[count].end-rest[count].first) * labelBytes
		}
		key := w.keys.chunk(id, int(index))
		// Staging would cost the commit two calls as well.
		trifle := count <= 2 && bytes <= 1024
		switch {
		case !trifle && !t.hasRoom(count, bytes):
			t.stageString(key, labels(whole))
		case rest[0] == whole:
			t.do("SET", key, t.pack(labels(whole)))
		default:
			if int(index) < storedChunks {
				t.expect(1, "EXISTS", key)
			}
			for _, s := range rest[:count] {
				t.do("SETRANGE", key, int(s.first-whole.first)*labelBytes, t.pack(labels(s)))
			}
		}
		rest = rest[count:]
	}
}

// announce adds an entry to the changes stream.
func (w *Writer) announce(t *transaction, p Publication, kind, name string, fields ...any) {
	t.do(append(words{"XADD", w.keys.changes(), "MAXLEN", "~", StreamLength, "*", "view", kind, "name", name, "offset", p.Offset}, fields...)...)
}
