package state

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/reoptd/reoptd/internal/keyspace"
	"github.com/reoptd/reoptd/reopt"
	"github.com/reoptd/reoptd/state/internal/rtree"
)

const (
	// StreamLength is about how many entries a changes or rejected stream keeps.
	StreamLength = 1000
	// deletedLife is how long the offset and the streams outlive a network.
	deletedLife = 24 * time.Hour
	// largeEvent is LARGE_BYTES in commit.lua.
	largeEvent = 64 << 10
)

// A Writer publishes one network. It is for one goroutine.
//
// It writes only what changed since its last commit. After any failure it needs
// a new Claim, and then writes everything, which also mends whatever was lost.
type Writer struct {
	client  *Client
	monitor *Monitor
	network string
	keys    keyspace.Network
	term    Term

	// version is what the network's hash holds, and is empty without a claim.
	version string
	nonce   string
	commits int
	// whole is set until the first commit after a claim.
	whole bool
	// held says that Redis reserves the network's name for this source.
	held bool

	// These are what Redis holds.
	nodes  int
	places *rtree.Tree
	views  map[keyspace.ViewID]*storedView
	parked map[keyspace.ViewID]string
	load   reopt.LoadReport

	buffer []byte
	spans  []span
	probes int
}

// NewWriter returns a writer that has yet to claim its network.
func (c *Client) NewWriter(network string, term Term) *Writer {
	return &Writer{client: c, network: network, keys: keyspace.Of(network), term: term}
}

// A Publication is a network just after a Settle.
type Publication struct {
	Network *reopt.Network
	Update  reopt.Update
	// Offset is that of the last event, and Since that of the first which the
	// network depends on.
	Offset, Since int64
	Rejections    []Rejection
}

// Publish makes p readable in one step.
func (w *Writer) Publish(ctx context.Context, p Publication) error {
	if !w.Claimed() {
		return ErrStale
	}
	held := p.Network.Exists() || p.Network.Loading()
	if held && (w.whole || !w.held) {
		if err := w.register(ctx); err != nil {
			w.Release()
			return err
		}
	}
	t, answered, parked := w.begin(ctx), answeredViews(p.Network), parkedViews(p.Network)
	// A full Redis refuses a script at its first write or not at all, and never for
	// a removal. So what frees memory gets through, and the rest fails whole.
	w.removeViews(t, p, answered, parked)
	if t.calls == 0 && held {
		t.do("HSET", w.keys.Meta(), "source", w.term.Source)
	}
	w.writeParked(t, p, parked)
	w.writeNodes(t, p)
	w.writeExact(t, p)
	w.writeAnswers(t, p, answered)
	w.writeRejections(t, p.Rejections)
	w.writeLoadReport(t, p.Network.LastLoad())
	w.writeMeta(t, p, held)
	wasHeld := w.held
	w.held = held
	if err := w.commit(t); err != nil || held || !wasHeld {
		return err
	}
	return w.client.Redis().HDel(ctx, keyspace.Registry, w.network).Err()
}

// register lists the network, and makes sure that readers have the functions for it.
func (w *Writer) register(ctx context.Context) error {
	if err := w.client.EnsureFunctions(ctx); err != nil {
		return err
	}
	return w.client.Redis().HSet(ctx, keyspace.Registry, w.network, w.term.Source).Err()
}

func (w *Writer) begin(ctx context.Context) *transaction {
	return &transaction{
		ctx: ctx, redis: w.client.Redis(), keys: w.keys, version: w.nextVersion(),
		declared: map[string]bool{}, inline: w.buffer[:0],
	}
}

func (w *Writer) commit(t *transaction) error {
	if !w.Claimed() {
		return ErrStale
	}
	w.buffer = nil
	if cap(t.inline) <= keptBuffer+8*min(len(t.inline), inlineBytes/4) {
		w.buffer = t.inline
	}
	if err := t.commit(w.version); err != nil {
		if errors.Is(err, ErrStale) {
			w.monitor.noteLoss()
		}
		w.Release()
		return err
	}
	w.version, w.whole = t.version, false
	w.monitor.noteCommit(t.ctx, w)
	return nil
}

// writeMeta comes last, so that a commit which fails midway keeps the old version.
func (w *Writer) writeMeta(t *transaction, p Publication, held bool) {
	meta, g := w.keys.Meta(), p.Network.Graph()
	fields := words{"offset", p.Offset, "version", t.version}
	if w.whole {
		t.do("HDEL", meta, "error")
	}
	if g == nil {
		t.do("HDEL", meta, "decimals", "nodes", "arcs", keyspace.Pages)
	} else if w.whole || p.Update.Graph.Reshaped {
		fields = append(fields, "decimals", g.Decimals(), "nodes", g.NumNodes(), "arcs", g.NumArcs(), "since", p.Since, keyspace.Pages, pagesOf(g))
	}
	for _, key := range [...]string{meta, w.keys.Changes(), w.keys.Rejected(), w.keys.LargeRejected()} {
		if !held {
			t.do("EXPIRE", key, int(deletedLife.Seconds()))
		} else if w.whole || !w.held {
			t.do("PERSIST", key)
		}
	}
	if !held {
		t.do("HDEL", meta, "held", "since")
	} else if w.whole || !w.held {
		fields = append(fields, "held", 1, "since", p.Since)
	}
	t.do("HSET", meta, fields...)
}

func (w *Writer) writeLoadReport(t *transaction, report reopt.LoadReport) {
	if !w.whole && report.Offset == w.load.Offset && slices.Equal(report.Warnings, w.load.Warnings) {
		return
	}
	w.load = report
	if len(report.Warnings) == 0 {
		t.do("HDEL", w.keys.Meta(), "load")
		return
	}
	text, _ := json.Marshal(report) // a number and strings always marshal
	t.do("HSET", w.keys.Meta(), "load", text)
}

func (w *Writer) writeRejections(t *transaction, rejections []Rejection) {
	if len(rejections) == 0 {
		return
	}
	mark := fmt.Sprintf("%s%s:%d", keyspace.RejectedUpTo, w.term.Source, w.term.Era)
	t.declare(w.keys.Rejected())
	for _, r := range rejections {
		if len(r.Event) > largeEvent {
			t.declare(w.keys.LargeRejected())
		}
		t.writes = append(t.writes, 6, "REJECT", mark, StreamLength, r.Offset, r.Reason, r.Event)
		t.calls++
	}
}

// Reject adds to the rejected stream alone. It needs no claim, so it serves for
// events that reached the wrong partition.
func (w *Writer) Reject(ctx context.Context, rejections []Rejection) error {
	t := w.begin(ctx)
	w.writeRejections(t, rejections)
	return t.commit("")
}

// Stop tells readers why the network no longer follows its events. Its answers
// stay as they are.
func (w *Writer) Stop(ctx context.Context, reason string) error {
	if err := w.register(ctx); err != nil {
		return err
	}
	t := w.begin(ctx)
	t.do("HSET", w.keys.Meta(), "error", reason, "version", t.version)
	err := w.commit(t)
	w.whole = true
	return err
}
