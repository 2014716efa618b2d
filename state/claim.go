package state

import (
	"context"
	"crypto/rand"
	"errors"
	"strconv"
	"strings"

	"github.com/reoptd/reoptd/internal/keyspace"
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
	reply, err := termScript.Run(ctx, c.Redis(), []string{keyspace.Source(source)}, era, fresh).Int64Slice()
	if err != nil {
		return Term{}, err
	}
	return Term{source, reply[0], reply[1]}, nil
}

// Claimed reports whether Publish may be called.
func (w *Writer) Claimed() bool { return w.version != "" }

// Claim shuts out all earlier writers, and returns the offset that readers have
// seen, or -1. With hold it also reserves the name against other partitions. It
// fails with [ErrFenced] or a [*HeldError] if the network is another's.
func (w *Writer) Claim(ctx context.Context, hold bool) (offset int64, err error) {
	w.version, w.nonce = "", rand.Text()[:8]
	version := w.nextVersion()
	var reply []string
	err = keyspace.AwaitMigration(ctx, func() (err error) {
		reply, err = claimScript.Run(ctx, w.client.Redis(), []string{w.keys.Meta(), w.keys.Memos()},
			w.term.Source, w.term.Epoch, w.term.Era, version, hold, int(deletedLife.Seconds())).StringSlice()
		return err
	})
	switch {
	case err != nil:
		return 0, err
	case reply[0] == "fenced":
		return 0, ErrFenced
	case reply[0] == "held":
		return 0, &HeldError{reply[1]}
	}
	w.version, w.whole, w.held, offset = version, true, false, -1
	w.views, w.parked = map[keyspace.ViewID]*storedView{}, map[keyspace.ViewID]string{}
	for rest := reply[1:]; len(rest) >= 2; rest = rest[2:] {
		switch field, value := rest[0], rest[1]; field {
		case "offset":
			offset, _ = strconv.ParseInt(value, 10, 64)
		case "held":
			w.held = true
		default:
			w.inherit(field, value)
		}
	}
	return offset, nil
}

// inherit notes what a field of the network's hash says an earlier writer has left,
// of whatever kind, so that the first commit replaces or removes it.
func (w *Writer) inherit(field, value string) {
	if id, ok := strings.CutPrefix(field, keyspace.Parked); ok {
		w.parked[keyspace.ViewID(id)] = value
	} else if id, ok := strings.CutPrefix(field, keyspace.Parts); ok {
		v := w.stored(keyspace.ViewID(id))
		for _, part := range keyspace.ParseParts(value) {
			v.inherited = append(v.inherited, w.keys.PartKeys(v.id, part)...)
		}
	} else if keyspace.IsView(field) {
		v := w.stored(keyspace.ViewID(field))
		v.inherited = append(v.inherited, w.keys.PlainChunks(v.id, value)...)
	}
}

// Release gives up the claim. The caller must do so when it has let a Settle
// pass without a Publish.
func (w *Writer) Release() { w.version = "" }

func (w *Writer) nextVersion() string {
	w.commits++
	return w.nonce + strconv.Itoa(w.commits)
}
