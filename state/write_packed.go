package state

import (
	"slices"

	"github.com/reoptd/reoptd/internal/keyspace"
	"github.com/reoptd/reoptd/internal/view"
)

const (
	// bridgeBytes is the widest gap of unchanged bytes that is written again, to
	// save the command that would skip it.
	bridgeBytes = 48
	// callBytes is how many bytes Redis takes in and stores in the time of one command.
	callBytes = 1024
)

// A storedPart is an array or a table of a packed view.
type storedPart struct {
	keyspace.Part
	recordBytes, fields int
}

// A span is the records [first, end) of one chunk.
type span struct{ first, end int32 }

func (s span) chunk() int { return int(s.first) / keyspace.ChunkRecords }

func (w *Writer) writePacked(t *transaction, p Publication, v *storedView, settled *view.Settled, packed view.Packed) {
	s := sink{w: w, t: t, v: v, offset: p.Offset}
	if v.exact != settled.Exact {
		w.unlinkView(t, v)
		v.exact, v.packer, s.isNew, s.reshaped = settled.Exact, packed.NewPacker(), true, true
		// The first release takes this for a number of chunks, so its readers see a
		// tree that they cannot read, and not an unknown one.
		t.do("HSET", w.keys.Meta(), string(v.id), 1)
	}
	v.packer.Pack(&s, p.Network.Graph(), settled)
	if s.reshaped {
		parts := make([]keyspace.Part, len(v.parts))
		for i := range parts {
			parts[i] = v.parts[i].Part
		}
		t.do("HSET", w.keys.Meta(), keyspace.Parts+string(v.id), keyspace.FormatParts(parts))
	}
}

// A sink is the [view.Sink] of one view in one commit.
type sink struct {
	w      *Writer
	t      *transaction
	v      *storedView
	offset int64
	// isNew says that Redis holds nothing of the view, and reshaped that its list of
	// keys has changed.
	isNew, reshaped bool
}

func asWords(texts []string) words {
	args := make(words, len(texts))
	for i, text := range texts {
		args[i] = text
	}
	return args
}

func (s *sink) Header(fields ...string) {
	key := s.w.keys.View(s.v.id)
	// A header that was evicted would otherwise come back with a field or two.
	if !s.isNew {
		s.t.require(key)
	}
	s.t.do("HSET", key, asWords(fields)...)
}

func (s *sink) Announce(fields ...string) { s.w.announce(s.t, s.v.id, s.offset, asWords(fields)...) }

// part finds a part, or adds it.
func (s *sink) part(name string, array bool) *storedPart {
	i := slices.IndexFunc(s.v.parts, func(part storedPart) bool { return part.Name == name })
	if i < 0 {
		i, s.reshaped = len(s.v.parts), true
		s.v.parts = append(s.v.parts, storedPart{Part: keyspace.Part{Name: name, Array: array}})
	}
	return &s.v.parts[i]
}

func (s *sink) Table(name string, size int, remove, set []string) {
	part, key := s.part(name, false), s.w.keys.Part(s.v.id, name)
	if part.fields > 0 && len(remove)+len(set) > 0 {
		s.t.requireFields(key, part.fields)
	}
	s.t.removeFields(key, asWords(remove)...)
	s.t.doInBatches("HSET", key, asWords(set))
	part.fields = size
}

func (s *sink) Array(name string, array view.Array) {
	part := s.part(name, true)
	chunks := (array.Len + keyspace.ChunkRecords - 1) / keyspace.ChunkRecords
	// Only chunks that Redis holds, with records of this size, can be patched.
	patchable := min(part.Chunks, chunks)
	if part.recordBytes != array.RecordBytes {
		patchable = 0
	}
	for rest := s.w.changedSpans(array, patchable); len(rest) > 0; {
		count := 1
		for count < len(rest) && rest[count].chunk() == rest[0].chunk() {
			count++
		}
		s.updateChunk(name, array, rest[:count])
		rest = rest[count:]
	}
	for index := patchable; index < chunks; index++ {
		s.replaceChunk(name, array, index)
	}
	for index := chunks; index < part.Chunks; index++ {
		s.t.unlink(s.w.keys.Chunk(s.v.id, name, index))
	}
	s.reshaped = s.reshaped || part.Chunks != chunks
	part.Chunks, part.recordBytes = chunks, array.RecordBytes
}

// changedSpans cuts an array's changes at the ends of its first chunks, and joins
// those that lie close together. The list is valid until the next call.
func (w *Writer) changedSpans(array view.Array, chunks int) []span {
	w.spans = w.spans[:0]
	if chunks == 0 {
		return nil
	}
	limit, bridge := int32(min(array.Len, chunks*keyspace.ChunkRecords)), int32(bridgeBytes/array.RecordBytes)
	for first, end := range array.Changed {
		for first < min(end, limit) {
			next := span{first, min(end, limit, (first/keyspace.ChunkRecords+1)*keyspace.ChunkRecords)}
			if last := len(w.spans) - 1; last >= 0 && first-w.spans[last].end <= bridge && w.spans[last].chunk() == next.chunk() {
				w.spans[last].end = next.end
			} else {
				w.spans = append(w.spans, next)
			}
			first = next.end
		}
	}
	return w.spans
}

func wholeChunk(array view.Array, index int) span {
	first := index * keyspace.ChunkRecords
	return span{int32(first), int32(min(array.Len, first+keyspace.ChunkRecords))}
}

func (s span) bytes(array view.Array) int { return int(s.end-s.first) * array.RecordBytes }

func appendRecords(out []byte, array view.Array, records span) []byte {
	start, size := len(out), records.bytes(array)
	out = slices.Grow(out, size)[:start+size]
	array.Fill(out[start:], records.first)
	return out
}

// updateChunk patches a chunk inside the commit while that has room. After that it
// does so only where replacing the chunk would take Redis longer.
func (s *sink) updateChunk(name string, array view.Array, spans []span) {
	index, bytes := spans[0].chunk(), 0
	for _, changed := range spans {
		bytes += changed.bytes(array)
	}
	whole := wholeChunk(array, index)
	cheaper := len(spans)*callBytes+4*bytes <= whole.bytes(array)+2*callBytes
	if spans[0] == whole || !cheaper && !s.t.hasRoom(len(spans), bytes) {
		s.replaceChunk(name, array, index)
		return
	}
	s.t.beginPatch(s.w.keys.Chunk(s.v.id, name, index), len(spans))
	for _, changed := range spans {
		value := s.t.pack(func(out []byte) []byte { return appendRecords(out, array, changed) })
		s.t.patch(span{whole.first, changed.first}.bytes(array), value)
	}
}

// replaceChunk writes a whole chunk, less the records of zeros at its end.
func (s *sink) replaceChunk(name string, array view.Array, index int) {
	key, whole := s.w.keys.Chunk(s.v.id, name, index), wholeChunk(array, index)
	fill := func(out []byte) []byte {
		start := len(out)
		out = appendRecords(out, array, whole)
		used := len(out) - start
		for used > 1 && out[start+used-1] == 0 {
			used--
		}
		return out[:start+(used+array.RecordBytes-1)/array.RecordBytes*array.RecordBytes]
	}
	// Staging would cost the commit two commands.
	if size := whole.bytes(array); size <= 2*callBytes || s.t.hasRoom(1, size) {
		s.t.do("SET", key, s.t.pack(fill))
	} else {
		s.t.stageString(key, fill)
	}
}
