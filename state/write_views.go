package state

import (
	"maps"
	"slices"

	"github.com/reoptd/reoptd/internal/keyspace"
	"github.com/reoptd/reoptd/internal/view"
	"github.com/reoptd/reoptd/reopt"
)

// A storedView is what Redis holds of one view: a document, or a header and parts.
type storedView struct {
	id keyspace.ViewID
	// inherited are keys that an earlier writer may have left, besides the view's own.
	inherited []string
	// seen is the number of the last commit that had an answer for the view.
	seen int

	// An exact view has the answer that was written, and the settings that it had.
	exact view.Exact
	spec  view.Spec
	// A searched view has its answer, and the offset that created it.
	answer *reopt.Answer
	born   int64
	// A document starts with this offset.
	offset string

	packer view.Packer
	parts  []storedPart
}

// stored finds a view, or adds it.
func (w *Writer) stored(id keyspace.ViewID) *storedView {
	v := w.views[id]
	if v == nil {
		v = &storedView{id: id}
		w.views[id] = v
	}
	return v
}

func idOfExact(s *view.Settled) keyspace.ViewID  { return keyspace.ID(s.Kind.Name, s.Name) }
func idOfSearched(v *reopt.View) keyspace.ViewID { return keyspace.ID(string(v.Kind()), v.Name()) }

func answeredViews(n *reopt.Network) (answered []*reopt.View) {
	for _, v := range n.Views() {
		if v.Answer != nil {
			answered = append(answered, v)
		}
	}
	return answered
}

// parkedViews maps each to its reason.
func parkedViews(n *reopt.Network) map[keyspace.ViewID]string {
	parked := map[keyspace.ViewID]string{}
	for _, v := range n.Parked() {
		parked[keyspace.ID(string(v.Kind), v.Name)] = v.Reason
	}
	return parked
}

// removeViews removes what Redis holds of views that are gone or parked, or that
// have been made anew and have no answer yet.
func (w *Writer) removeViews(t *transaction, p Publication, answered []*reopt.View, parked map[keyspace.ViewID]string) {
	keep := func(id keyspace.ViewID) {
		if v := w.views[id]; v != nil {
			v.seen = w.commits
		}
	}
	for i := range p.Update.Exact {
		keep(idOfExact(&p.Update.Exact[i]))
	}
	for _, v := range answered {
		keep(idOfSearched(v))
	}
	for id, v := range w.views {
		if v.seen == w.commits {
			continue
		}
		t.do("HDEL", w.keys.Meta(), string(id), keyspace.Parts+string(id))
		if _, isParked := parked[id]; !isParked {
			t.removeFields(w.keys.Memos(), string(id))
			w.announce(t, id, p.Offset, "deleted", 1)
		} else if v.exact == nil && len(v.inherited) == 0 {
			t.declare(w.keys.LastAnswer(id))
			t.do("COPY", w.keys.View(id), w.keys.LastAnswer(id), "REPLACE")
		}
		w.unlinkView(t, v)
		delete(w.views, id)
	}
}

// unlinkView removes all keys of a view.
func (w *Writer) unlinkView(t *transaction, v *storedView) {
	t.unlink(w.keys.View(v.id))
	t.unlink(v.inherited...)
	for _, part := range v.parts {
		t.unlink(w.keys.PartKeys(v.id, part.Part)...)
	}
	v.inherited, v.parts = nil, nil
}

// writeParked keeps the reasons why views are parked. It comes before the answers,
// as a view that resumes loses its memo here.
func (w *Writer) writeParked(t *transaction, p Publication, parked map[keyspace.ViewID]string) {
	for id := range w.parked {
		if _, still := parked[id]; still {
			continue
		}
		t.do("HDEL", w.keys.Meta(), keyspace.Parked+string(id))
		t.unlink(w.keys.LastAnswer(id))
		t.removeFields(w.keys.Memos(), string(id))
		if kind, name := id.Split(); p.Network.Spec(reopt.Kind(kind), name) == nil {
			w.announce(t, id, p.Offset, "deleted", 1)
		}
	}
	for _, id := range slices.Sorted(maps.Keys(parked)) {
		if reason, known := w.parked[id]; !known || reason != parked[id] {
			t.do("HSET", w.keys.Meta(), keyspace.Parked+string(id), parked[id])
			w.announce(t, id, p.Offset, "parked", parked[id])
		}
	}
	w.parked = parked
}

// writeExact writes the views that settle with each batch.
func (w *Writer) writeExact(t *transaction, p Publication) {
	for i := range p.Update.Exact {
		settled := &p.Update.Exact[i]
		v := w.stored(idOfExact(settled))
		if packed, ok := settled.Exact.(view.Packed); ok {
			w.writePacked(t, p, v, settled, packed)
		} else {
			w.writeExactDocument(t, p, v, settled)
		}
	}
}

// announce adds an entry to the changes stream.
func (w *Writer) announce(t *transaction, id keyspace.ViewID, offset int64, fields ...any) {
	kind, name := id.Split()
	t.do("XADD", w.keys.Changes(), append(words{"MAXLEN", "~", StreamLength, "*", "view", kind, "name", name, "offset", offset}, fields...)...)
}
