package state

import (
	"context"
	"errors"
	"maps"
	"slices"
	"time"

	"github.com/redis/go-redis/v9"

	"github.com/reoptd/reoptd/internal/keyspace"
)

const (
	// stagedLife is when Redis drops what a writer had staged before it died.
	stagedLife = 10 * time.Minute
	// stageBytes is how much is sent at a time, and so held in memory.
	stageBytes = 1 << 20
	// Redis serves no one during a commit, so past these the bulk is staged.
	inlineBytes = 256 << 10
	inlineCalls = 4000
	// keptBuffer is the most memory that a writer keeps beyond what its last commit needed.
	keptBuffer = 16 << 10
	// hashBatch is how many fields one command sets.
	hashBatch = 500
)

// ErrStale says that Redis does not hold what a Writer last wrote: it was
// emptied, restarted, failed over, or claimed by another. Claim again.
var ErrStale = errors.New("what Redis holds is not what was last written")

// words are the arguments of a Redis command, in the only type go-redis takes.
type words = []any

// A transaction gathers one commit. Small writes go inside it. Bulk is first
// staged under private keys, in pieces between which readers are served, and the
// commit only renames those.
//
// The commit declares every key that it touches. While a Cluster moves the slot,
// Redis therefore runs it only where all of them are, or answers TRYAGAIN.
type transaction struct {
	ctx     context.Context
	redis   redis.UniversalClient
	keys    keyspace.Network
	version string

	// required are the keys that must exist, and declared the others.
	required       []string
	declared       map[string]bool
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

// do adds a command on one key.
func (t *transaction) do(command, key string, args ...any) {
	t.declare(key)
	t.writes = append(append(t.writes, 2+len(args), command, key), args...)
	t.calls++
}

// doInBatches is do for a command that takes any number of fields, or pairs of them.
func (t *transaction) doInBatches(command, key string, args words) {
	for batch := range slices.Chunk(args, 2*hashBatch) {
		t.do(command, key, batch...)
	}
}

func (t *transaction) declare(key string) {
	if key != t.keys.Meta() {
		t.declared[key] = true
	}
}

// mayRemoveKeys makes the commit wait for the end of any migration of its slot.
// A master that is giving a slot away refuses commands on keys that it lacks, and
// would do so in the middle of the commit, for a key that the commit had removed.
func (t *transaction) mayRemoveKeys() { t.declare(t.keys.Absent()) }

func (t *transaction) unlink(keys ...string) {
	for _, key := range keys {
		t.mayRemoveKeys()
		t.do("UNLINK", key)
	}
}

// removeFields may remove the hash too, with its last field.
func (t *transaction) removeFields(key string, fields ...any) {
	if len(fields) > 0 {
		t.mayRemoveKeys()
		t.doInBatches("HDEL", key, fields)
	}
}

// require fails the commit unless a key exists.
func (t *transaction) require(key string) { t.required = append(t.required, key) }

// requireFields fails the commit unless a hash has so many fields.
func (t *transaction) requireFields(key string, fields int) {
	t.declare(key)
	t.checks = append(t.checks, 4, "EXPECT", fields, "HLEN", key)
}

// beginPatch starts so many calls of patch on a string, which must exist.
func (t *transaction) beginPatch(key string, patches int) {
	t.require(key)
	// Lua counts from 1, and the first key is the network's hash.
	t.writes = append(slices.Grow(t.writes, 3+2*patches), 2+2*patches, "PATCH", 1+len(t.required))
	t.calls += patches
}

func (t *transaction) patch(offset int, value []byte) { t.writes = append(t.writes, offset, value) }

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

// commit runs the transaction if Redis is at the expected version. An empty one
// is not checked.
func (t *transaction) commit(expected string) error {
	t.flush()
	if t.err == nil {
		keys := slices.AppendSeq(append([]string{t.keys.Meta()}, t.required...), maps.Keys(t.declared))
		args := slices.Concat(words{expected, t.version, len(t.required)}, t.checks, t.writes)
		t.err = keyspace.AwaitMigration(t.ctx, func() error {
			done, err := commitScript.Run(t.ctx, t.redis, keys, args...).Bool()
			if err == nil && !done {
				return ErrStale
			}
			return err
		})
	}
	if t.err != nil {
		t.discardStaged()
	}
	return t.err
}
