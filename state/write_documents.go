package state

import (
	"strconv"

	"github.com/reoptd/reoptd/internal/kinds"
	"github.com/reoptd/reoptd/internal/view"
	"github.com/reoptd/reoptd/reopt"
	"github.com/reoptd/reoptd/reopt/anytime"
)

// documentHead starts every document, and the offset follows it.
const documentHead = `{"offset":`

// writeAnswers writes the documents of searched views.
func (w *Writer) writeAnswers(t *transaction, p Publication, answered []*reopt.View) {
	for _, searched := range answered {
		// An answer that no later event has outdated holds at the last one too.
		answer := *searched.Answer
		current := answer.Offset >= searched.Changed()
		if current {
			answer.Offset = p.Offset
		}
		v := w.stored(idOfSearched(searched))
		if v.answer == searched.Answer && v.born == searched.Born() {
			if current {
				w.moveOffset(t, v, answer.Offset, answer.JSON)
			}
			continue
		}
		v.answer, v.born = searched.Answer, searched.Born()
		w.setDocument(t, v, answer.Offset, answer.JSON())
		t.do("HSET", w.keys.Memos(), string(v.id), encodeMemo(searched))
		t.do("HSET", w.keys.Meta(), string(v.id), v.born)
		fields := words{"status", string(answer.Status)}
		if figure := kinds.Named(string(searched.Kind())).Search.Figure; figure != nil {
			name, value := figure(answer.Result)
			fields = append(fields, name, value)
		}
		w.announce(t, v.id, answer.Offset, fields...)
	}
}

// writeExactDocument writes an exact view that has no packed form.
func (w *Writer) writeExactDocument(t *transaction, p Publication, v *storedView, settled *view.Settled) {
	document := func() []byte {
		result := anytime.Result{Document: settled.Exact.Document(p.Network.Graph(), settled.Spec)}
		return (&reopt.Answer{Result: result, Offset: p.Offset}).JSON()
	}
	if v.exact == settled.Exact && v.spec == settled.Spec && settled.Stats.Algorithm == "" {
		w.moveOffset(t, v, p.Offset, document)
		return
	}
	v.exact, v.spec = settled.Exact, settled.Spec
	w.setDocument(t, v, p.Offset, document())
	t.do("HSET", w.keys.Meta(), string(v.id), 0)
	w.announce(t, v.id, p.Offset)
}

func (w *Writer) setDocument(t *transaction, v *storedView, offset int64, document []byte) {
	t.do("SET", w.keys.View(v.id), document)
	v.offset = strconv.FormatInt(offset, 10)
}

// moveOffset says that a document still holds at a later offset, in place if that
// has as many digits.
func (w *Writer) moveOffset(t *transaction, v *storedView, offset int64, document func() []byte) {
	switch digits := strconv.FormatInt(offset, 10); {
	case digits == v.offset:
	case len(digits) == len(v.offset):
		t.beginPatch(w.keys.View(v.id), 1)
		t.patch(len(documentHead), []byte(digits))
		v.offset = digits
	default:
		w.setDocument(t, v, offset, document())
	}
}
