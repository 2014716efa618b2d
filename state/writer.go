package state

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/reoptd/reoptd/reopt"
)

const (
	// StreamLength is about how many entries a changes or rejected stream keeps.
	StreamLength = 1000
	// linger is how long the offset and the streams outlive a network.
	linger = 24 * time.Hour
)

// ErrFenced says that a later term has claimed the network.
var ErrFenced = errors.New("another daemon has taken over the partition")

// A HeldError says that the network belongs to another partition or topic.
type HeldError struct {
	Source string
}

func (e *HeldError) Error() string { return "the network belongs to " + e.Source }

// A Term is one daemon's ownership of one partition.
type Term struct {
	// Source is "topic/partition".
	Source string
	// Epoch is above that of every earlier term.
	Epoch int64
	// Era rises when the topic is given up for a new one of the same name.
	Era int64
}

// BeginTerm starts a term whose era is at least the given one, or with fresh a
// new one.
func (c *Client) BeginTerm(ctx context.Context, source string, era int64, fresh bool) (Term, error) {
	reply, err := termScript.Run(ctx, c.redis, []string{sourceKey(source)}, era, fresh).Int64Slice()
	if err != nil {
		return Term{}, err
	}
	return Term{source, reply[0], reply[1]}, nil
}

// A Writer publishes one network. It is for one goroutine.
//
// It writes only what changed since its last commit. After any failure it needs
// a new Claim, and then writes everything, which also mends whatever was lost.
type Writer struct {
	client  *Client
	network string
	keys    keys
	term    Term

	// version is what the network's hash holds, and is empty without a claim.
	version string
	nonce   string
	commits int
	// whole is set until the first commit after a claim.
	whole      bool
	held       bool
	nodes      int
	trees      map[viewID]*writtenTree
	views      map[viewID]*writtenView
	buffer     []byte
	spans      []span
	probedTree int
}

// NewWriter returns a writer that has yet to claim its network.
func (c *Client) NewWriter(network string, term Term) *Writer {
	return &Writer{client: c, network: network, keys: keysOf(network), term: term}
}

// Claimed reports whether Publish may be called.
func (w *Writer) Claimed() bool { return w.version != "" }

// Claim shuts out all earlier writers, and returns the offset that readers have
// seen, or -1. With hold it also reserves the name against other partitions. It
// fails with [ErrFenced] or a [*HeldError] if the network is another's.
func (w *Writer) Claim(ctx context.Context, hold bool) (offset int64, err error) {
	w.version, w.nonce = "", rand.Text()[:8]
	version := w.nextVersion()
	reply, err := claimScript.Run(ctx, w.client.redis, []string{w.keys.meta()},
		w.term.Source, w.term.Epoch, w.term.Era, version, hold, int(linger.Seconds())).StringSlice()
	switch {
	case err != nil:
		return 0, err
	case reply[0] == "fenced":
		return 0, ErrFenced
	case reply[0] == "held":
		return 0, &HeldError{reply[1]}
	}
	w.version, w.whole, w.held, offset = version, true, false, -1
	w.trees, w.views = map[viewID]*writtenTree{}, map[viewID]*writtenView{}
	for rest := reply[1:]; len(rest) >= 2; rest = rest[2:] {
		number, _ := strconv.ParseInt(rest[1], 10, 64)
		switch kind, _, _ := strings.Cut(rest[0], ":"); kind {
		case "offset":
			offset = number
		case "held":
			w.held = true
		case treeKind:
			w.trees[viewID(rest[0])] = &writtenTree{chunks: int(number)}
		case string(reopt.Design), string(reopt.Layout):
			w.views[viewID(rest[0])] = new(writtenView)
		}
	}
	return offset, nil
}

// Release gives up the claim. The caller must do so when it has let a Settle
// pass without a Publish.
func (w *Writer) Release() { w.version = "" }

func (w *Writer) nextVersion() string {
	w.commits++
	return w.nonce + strconv.Itoa(w.commits)
}

// A Rejection is an event that changed nothing.
type Rejection struct {
	Offset int64
	Reason string
	Event  []byte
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
	held := p.Network.Exists() || p.Network.Loading()
	if held && (w.whole || !w.held) {
		if err := w.enlist(ctx); err != nil {
			w.Release()
			return err
		}
	}
	t := w.begin(ctx)
	// A full Redis refuses a script at its first write or not at all, and never for
	// a removal. So what frees memory gets through, and the rest fails whole.
	if w.removeViews(t, p); t.calls == 0 && held {
		t.do("HSET", w.keys.meta(), "source", w.term.Source)
	}
	w.writeNodes(t, p)
	w.writeTrees(t, p)
	w.writeViews(t, p)
	w.writeRejections(t, p.Rejections)
	w.writeMeta(t, p, held)
	wasHeld := w.held
	w.held = held
	if err := w.commit(t); err != nil || held || !wasHeld {
		return err
	}
	return w.client.redis.HDel(ctx, registryKey, w.network).Err()
}

func (w *Writer) enlist(ctx context.Context) error {
	if err := w.client.EnsureFunctions(ctx); err != nil {
		return err
	}
	return w.client.redis.HSet(ctx, registryKey, w.network, w.term.Source).Err()
}

func (w *Writer) begin(ctx context.Context) *transaction {
	return &transaction{ctx: ctx, redis: w.client.redis, keys: w.keys, version: w.nextVersion(), inline: w.buffer[:0]}
}

func (w *Writer) commit(t *transaction) error {
	if !w.Claimed() {
		return ErrStale
	}
	if cap(t.inline) <= keptBuffer {
		w.buffer = t.inline
	}
	if err := t.commit(w.version); err != nil {
		w.Release()
		return err
	}
	w.version, w.whole = t.version, false
	return nil
}

// writeMeta comes last, so that a commit which fails midway keeps the old version.
func (w *Writer) writeMeta(t *transaction, p Publication, held bool) {
	meta, g := w.keys.meta(), p.Network.Graph()
	fields := words{"HSET", meta, "offset", p.Offset, "version", t.version}
	if w.whole {
		t.do("HDEL", meta, "error")
	}
	if g == nil {
		t.do("HDEL", meta, "decimals", "nodes", "arcs")
	} else if w.whole || p.Update.Graph.Reshaped {
		fields = append(fields, "decimals", g.Decimals(), "nodes", g.NumNodes(), "arcs", g.NumArcs(), "since", p.Since)
	}
	for _, key := range [...]string{meta, w.keys.changes(), w.keys.rejected(), w.keys.large()} {
		if !held {
			t.do("EXPIRE", key, int(linger.Seconds()))
		} else if w.whole || !w.held {
			t.do("PERSIST", key)
		}
	}
	if !held {
		t.do("HDEL", meta, "held", "since")
	} else if w.whole || !w.held {
		fields = append(fields, "held", 1, "since", p.Since)
	}
	t.do(fields...)
}

func (w *Writer) writeRejections(t *transaction, rejections []Rejection) {
	if len(rejections) == 0 {
		return
	}
	mark := fmt.Sprintf("rejected:%s:%d", w.term.Source, w.term.Era)
	for _, r := range rejections {
		t.do("REJECT", mark, StreamLength, r.Offset, r.Reason, r.Event)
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
	if err := w.enlist(ctx); err != nil {
		return err
	}
	t := w.begin(ctx)
	t.do("HSET", w.keys.meta(), "error", reason, "version", t.version)
	err := w.commit(t)
	w.whole = true
	return err
}

// Probe returns [ErrStale], and gives up the claim, if Redis has lost anything.
// Each call looks at the chunks of one more tree.
func (w *Writer) Probe(ctx context.Context) error {
	var keys []string
	if w.nodes > 0 {
		keys = append(keys, w.keys.ids(), w.keys.names())
	}
	for id, view := range w.views {
		if view.answer != nil {
			keys = append(keys, w.keys.view(id))
		}
	}
	if ids := sortedKeys(w.trees); len(ids) > 0 {
		w.probedTree++
		id := ids[w.probedTree%len(ids)]
		keys = append(keys, w.treeKeys(id, 0)...)
	}
	if w.whole {
		keys = nil
	}
	keys = append(keys, w.keys.meta())

	pipeline := w.client.redis.Pipeline()
	version, found := pipeline.HMGet(ctx, w.keys.meta(), "version"), pipeline.Exists(ctx, keys...)
	if _, err := pipeline.Exec(ctx); err != nil {
		return err
	}
	if version.Val()[0] != w.version || found.Val() != int64(len(keys)) {
		w.Release()
		return ErrStale
	}
	return nil
}
