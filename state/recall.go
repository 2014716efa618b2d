package state

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"math"
	"strconv"

	"github.com/redis/go-redis/v9"

	"github.com/reoptd/reoptd/internal/base/wire"
	"github.com/reoptd/reoptd/internal/keyspace"
	"github.com/reoptd/reoptd/reopt"
	"github.com/reoptd/reoptd/reopt/anytime"
)

const memoVersion = 1

// Recall gives each searched view, such as a design, the answer that readers last
// saw, unless it has a later one.
func (c *Client) Recall(ctx context.Context, network string, n *reopt.Network) error {
	for _, v := range n.Views() {
		keys, id := keyspace.Of(network), idOfSearched(v)
		var memo, document, parked *redis.StringCmd
		err := keyspace.AwaitMigration(ctx, func() error {
			step := c.Redis().TxPipeline()
			memo, document = step.HGet(ctx, keys.Memos(), string(id)), step.Get(ctx, keys.View(id))
			parked = step.Get(ctx, keys.LastAnswer(id))
			_, err := step.Exec(ctx)
			return err
		})
		if err != nil && !errors.Is(err, redis.Nil) {
			return err
		}
		answer := decodeAnswer(v, []byte(memo.Val()), []byte(cmp.Or(document.Val(), parked.Val())))
		if answer != nil && (v.Answer == nil || answer.Offset >= v.Answer.Offset) {
			v.Answer = answer
		}
	}
	return nil
}

func encodeMemo(v *reopt.View) []byte {
	var w wire.Writer
	w.Count(memoVersion)
	w.Int(v.Born())
	w.Text(string(v.Answer.Status))
	w.Float(v.Answer.Gap)
	w.Int(v.Answer.Crossings)
	w.Blob(v.Answer.Memo)
	return w.Bytes
}

// decodeAnswer returns nil unless memo and document are whole and of this view.
func decodeAnswer(v *reopt.View, memo, document []byte) *reopt.Answer {
	r := wire.NewReader(memo)
	version, born := r.Count(math.MaxInt32), r.Int()
	result := anytime.Result{Status: anytime.Status(r.Text()), Gap: r.Float(), Crossings: r.Int(), Memo: r.Blob()}
	digits, rest, _ := bytes.Cut(bytes.TrimPrefix(document, []byte(documentHead)), []byte(","))
	offset, err := strconv.ParseInt(string(digits), 10, 64)
	if r.Close() != nil || err != nil || version != memoVersion || born != v.Born() {
		return nil
	}
	result.Document = append([]byte("{"), rest...)
	return &reopt.Answer{Result: result, Offset: offset}
}
