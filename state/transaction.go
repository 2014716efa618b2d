package state

import (
	"context"
	"errors"
	"strconv"
	"time"

	"github.com/redis/go-redis/v9"
)

const (
	// stagedLife ends what a writer that died had staged.
	stagedLife = 10 * time.Minute
	// stageBytes is how much is sent at a time, and so held in memory.
	stageBytes = 1 << 20
	// Redis serves no one during a commit, so past these the bulk is staged.
	inlineBytes = 256 << 10
	inlineCalls = 2000
	// keptBuffer is the most memory that an idle writer keeps.
	keptBuffer = 16 << 10
)

// ErrStale says that Redis does not hold what a Writer last wrote: it was
// emptied, restarted, failed over, or claimed by another. Claim again.
var ErrStale = errors.New("what Redis holds is not what was last written")

// words are the arguments of a Redis command, in the only type go-redis takes.
type words = []any

// A transaction gathers one commit. Small writes go inside it. Bulk is first
// staged under private keys, in pieces between which readers are served, and the
// commit only renames those.
type transaction struct {
	ctx     context.Context
	redis   redis.UniversalClient
	keys    keys
	version string

	checks, writes words
	calls          int
	// inline backs the byte values in writes.
	inline []byte

	pipeline redis.Pipeliner
	bulk     []byte
	pending  int
	staged   []string
	err      error
}

func (t *transaction) do(command ...any) {
	t.writes = append(append(t.writes, len(command)), command...)
	t.calls++
}

// expect fails the commit unless a command gives want.
func (t *transaction) expect(want int, command, key string) {
	t.checks = append(t.checks, 4, "EXPECT", want, command, key)
}

// hasRoom reports whether so much more may go inside the commit.
func (t *transaction) hasRoom(calls, bytes int) bool {
	return t.calls+calls <= inlineCalls && len(t.inline)+bytes <= inlineBytes
}

// pack returns what fill appends, which stays valid until the commit.
func (t *transaction) pack(fill func([]byte) []byte) []byte {
	start := len(t.inline)
	t.inline = fill(t.inline)
	return t.inline[start:]
}

// packBulk is pack for a value that is staged next.
func (t *transaction) packBulk(fill func([]byte) []byte) []byte {
	if t.bulk == nil {
		t.bulk = make([]byte, 0, stageBytes+stageBytes/8)
	}
	start := len(t.bulk)
	t.bulk = fill(t.bulk)
	return t.bulk[start:]
}

// stage returns a private key that the commit will rename to key.
func (t *transaction) stage(key string) string {
	private := t.keys.meta() + ":staged:" + t.version + ":" + strconv.Itoa(len(t.staged))
	t.staged = append(t.staged, private)
	t.do("RENAME", private, key)
	t.do("PERSIST", key)
	return private
}

// send queues a command of about so many bytes ahead of the commit.
func (t *transaction) send(bytes int, command ...any) {
	if t.err != nil {
		t.bulk = t.bulk[:0]
		return
	}
	if t.pipeline == nil {
		t.pipeline = t.redis.Pipeline()
	}
	t.pipeline.Do(t.ctx, command...)
	if t.pending += bytes; t.pending >= stageBytes {
		t.flush()
	}
}

func (t *transaction) flush() {
	if t.pipeline != nil && t.err == nil {
		_, t.err = t.pipeline.Exec(t.ctx)
	}
	t.bulk, t.pending = t.bulk[:0], 0
}

func (t *transaction) stageString(key string, fill func([]byte) []byte) {
	private, value := t.stage(key), t.packBulk(fill)
	t.expect(1, "EXISTS", private)
	t.send(len(value), "SET", private, value, "EX", int(stagedLife.Seconds()))
}

// commit runs the transaction if Redis is at the expected version. An empty one
// is not checked.
func (t *transaction) commit(expected string) error {
	if t.flush(); t.err == nil {
		args := make(words, 0, 2+len(t.checks)+len(t.writes))
		args = append(append(append(args, expected, t.version), t.checks...), t.writes...)
		var done bool
		if done, t.err = commitScript.Run(t.ctx, t.redis, []string{t.keys.meta()}, args...).Bool(); t.err == nil && !done {
			t.err = ErrStale
		}
	}
	if t.err != nil && len(t.staged) > 0 {
		// A full Redis would otherwise stay full of failed attempts.
		t.redis.Unlink(t.ctx, t.staged...)
	}
	return t.err
}
