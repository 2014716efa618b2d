package state

import (
	"bytes"
	"context"
	"errors"
	"math"
	"strconv"
	"strings"

	"github.com/redis/go-redis/v9"

	"github.com/reoptd/reoptd/internal/base/wire"
	"github.com/reoptd/reoptd/reopt"
	"github.com/reoptd/reoptd/reopt/anytime"
)

const (
	// documentHead starts every design and layout, and the offset follows it.
	documentHead = `{"offset":`
	memoVersion  = 1
)

type writtenView struct {
	// answer is nil if what Redis holds under this name is unknown.
	answer *reopt.Answer
	born   int64
	offset string
}

// removeViews removes what Redis holds of views that are gone, or that have been
// made anew and have no answer yet.
func (w *Writer) removeViews(t *transaction, p Publication) {
	remove := func(id viewID, keys ...string) {
		for _, key := range keys {
			t.do("UNLINK", key)
		}
		t.do("HDEL", w.keys.meta(), string(id))
		kind, name, _ := strings.Cut(string(id), ":")
		w.announce(t, p, kind, name, "deleted", 1)
	}
	for id := range w.trees {
		if p.Network.Tree(string(id[len(treeKind)+1:])) == nil {
			remove(id, w.treeKeys(id, 0)...)
			delete(w.trees, id)
		}
	}
	for id := range w.views {
		kind, name, _ := strings.Cut(string(id), ":")
		if view := p.Network.View(reopt.Kind(kind), name); view == nil || view.Answer == nil {
			remove(id, w.keys.view(id))
			t.do("HDEL", w.keys.memos(), string(id))
			delete(w.views, id)
		}
	}
}

func (w *Writer) writeViews(t *transaction, p Publication) {
	for _, view := range p.Network.Views() {
		if view.Answer == nil {
			continue
		}
		// An answer that no later event has outdated holds at the last one too.
		answer := *view.Answer
		if answer.Offset >= view.Changed() {
			answer.Offset = p.Offset
		}
		id := idOf(string(view.Kind()), view.Name())
		key, offset, written := w.keys.view(id), strconv.FormatInt(answer.Offset, 10), w.views[id]
		switch {
		case written == nil || written.answer != view.Answer || written.born != view.Born():
			t.do("SET", key, answer.JSON())
			t.do("HSET", w.keys.memos(), string(id), encodeMemo(view))
			t.do("HSET", w.keys.meta(), string(id), view.Born())
			w.announceAnswer(t, view, &answer)
		case answer.Offset < view.Changed() || written.offset == offset:
			continue
		case len(written.offset) == len(offset):
			t.expect(1, "EXISTS", key)
			t.do("SETRANGE", key, len(documentHead), offset)
		default:
			t.do("SET", key, answer.JSON())
		}
		w.views[id] = &writtenView{view.Answer, view.Born(), offset}
	}
}

func (w *Writer) announceAnswer(t *transaction, view *reopt.View, answer *reopt.Answer) {
	figure := words{"status", string(answer.Status), "gap", answer.Gap}
	if view.Kind() == reopt.Layout {
		figure[2], figure[3] = "crossings", answer.Crossings
	}
	w.announce(t, Publication{Offset: answer.Offset}, string(view.Kind()), view.Name(), figure...)
}

func encodeMemo(view *reopt.View) []byte {
	var w wire.Writer
	w.Count(memoVersion)
	w.Int(view.Born())
	w.Text(string(view.Answer.Status))
	w.Float(view.Answer.Gap)
	w.Int(view.Answer.Crossings)
	w.Blob(view.Answer.Memo)
	return w.Bytes
}

// decodeAnswer returns nil unless memo and document are whole and of this view.
func decodeAnswer(view *reopt.View, memo, document []byte) *reopt.Answer {
	r := wire.NewReader(memo)
	version, born := r.Count(math.MaxInt32), r.Int()
	result := anytime.Result{Status: anytime.Status(r.Text()), Gap: r.Float(), Crossings: r.Int(), Memo: r.Blob()}
	digits, rest, _ := bytes.Cut(bytes.TrimPrefix(document, []byte(documentHead)), []byte(","))
	offset, err := strconv.ParseInt(string(digits), 10, 64)
	if r.Close() != nil || err != nil || version != memoVersion || born != view.Born() {
		return nil
	}
	result.Document = append([]byte("{"), rest...)
	return &reopt.Answer{Result: result, Offset: offset}
}

// Recall gives each design and layout the answer that readers last saw, unless
// it has a later one.
func (c *Client) Recall(ctx context.Context, network string, n *reopt.Network) error {
	for _, view := range n.Views() {
		keys, id := keysOf(network), idOf(string(view.Kind()), view.Name())
		pipeline := c.redis.TxPipeline()
		memo, document := pipeline.HGet(ctx, keys.memos(), string(id)), pipeline.Get(ctx, keys.view(id))
		if _, err := pipeline.Exec(ctx); err != nil && !errors.Is(err, redis.Nil) {
			return err
		}
		answer := decodeAnswer(view, []byte(memo.Val()), []byte(document.Val()))
		if answer != nil && (view.Answer == nil || answer.Offset >= view.Answer.Offset) {
			view.Answer = answer
		}
	}
	return nil
}
