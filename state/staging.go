package state

// stage returns a private key that the commit will rename to key.
func (t *transaction) stage(key string) string {
	private := t.keys.Staged(t.version, len(t.staged))
	t.staged = append(t.staged, private)
	t.mayRemoveKeys()
	t.do("RENAME", private, key)
	t.do("PERSIST", key)
	return private
}

// stageString replaces a string by what fill appends.
func (t *transaction) stageString(key string, fill func([]byte) []byte) {
	if t.bulk == nil {
		t.bulk = make([]byte, 0, stageBytes+stageBytes/2)
	}
	private, start := t.stage(key), len(t.bulk)
	t.bulk = fill(t.bulk)
	t.require(private)
	t.send(len(t.bulk)-start, "SET", private, t.bulk[start:], "EX", int(stagedLife.Seconds()))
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
	t.pending += bytes
	if t.pending >= stageBytes {
		t.flush()
	}
}

func (t *transaction) flush() {
	if t.pipeline != nil && t.err == nil {
		_, t.err = t.pipeline.Exec(t.ctx)
	}
	t.bulk, t.pending = t.bulk[:0], 0
}

// discardStaged keeps a full Redis from staying full of failed attempts. It names
// one key a command, as they may be on two masters.
func (t *transaction) discardStaged() {
	pipeline := t.redis.Pipeline()
	for _, key := range t.staged {
		pipeline.Unlink(t.ctx, key)
	}
	_, _ = pipeline.Exec(t.ctx) // what is left expires
}

// A stagedHash fills a private hash, a batch at a time. It needs at least one field.
type stagedHash struct {
	t             *transaction
	key           string
	command       words
	fields, bytes int
}

func (t *transaction) stageHash(key string) *stagedHash { return &stagedHash{t: t, key: t.stage(key)} }

func (h *stagedHash) set(field, value any, bytes int) {
	if h.command == nil {
		h.command = append(make(words, 0, 2+2*hashBatch), "HSET", h.key)
	}
	h.command = append(h.command, field, value)
	// The words weigh more in this process than on the wire.
	h.fields, h.bytes = h.fields+1, h.bytes+bytes+64
	if h.fields%hashBatch == 0 {
		h.send()
	}
}

func (h *stagedHash) send() {
	if h.command != nil {
		h.t.send(0, h.command...)
		h.t.send(h.bytes, "EXPIRE", h.key, int(stagedLife.Seconds()))
	}
	h.command, h.bytes = nil, 0
}

func (h *stagedHash) close() {
	h.send()
	h.t.requireFields(h.key, h.fields)
}
