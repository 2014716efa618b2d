// Package snapshot encodes networks with a version and a checksum, and keeps a
// few generations of them on disk and in Redis.
package snapshot

import (
	"bytes"
	"crypto/sha256"
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/reoptd/reoptd/events/kafka"
	"github.com/reoptd/reoptd/internal/base/wire"
)

// Version is that of the envelope, which this release writes. It reads every one up
// to it. The network inside has a version of its own.
const Version = 1

const magic = "reoptd snapshot\n"

// A Key names a snapshot among those of one partition.
type Key struct {
	// Network is empty for the partition's manifest.
	Network string
	// Era tells the topic from earlier ones of the same name.
	Era int64
	// Next is the first offset that the snapshot does not cover.
	Next int64
}

// A Snapshot is either one network, or a manifest of all in a partition.
type Snapshot struct {
	Key
	// Version is the format that it was decoded from.
	Version int
	// Source is "topic/partition".
	Source string
	// Mark recognizes the log that the offsets belong to.
	Mark  kafka.Mark
	Taken time.Time

	// Offset is that of the network's last event, and Since that of the first
	// which it depends on.
	Offset, Since int64
	// State is for reopt.Unmarshal.
	State []byte

	// Entries are a manifest's networks.
	Entries []Entry
}

// An Entry says where to resume a network. It spares a quiet network new
// snapshots, and a replay from offsets that Kafka may have dropped.
type Entry struct {
	Network string
	// Since is where to start with no snapshot.
	Since int64
	// With a snapshot whose Offset is at least Saved, no event of the network is
	// missing before From.
	Saved, From int64
}

// Resume returns the first offset to replay, and whether on top of s, which may
// be nil, or of nothing.
func (e Entry) Resume(s *Snapshot) (from int64, usable bool) {
	switch {
	case s == nil || s.Next <= e.Since: // of an earlier network of this name
		return e.Since, false
	case s.Offset >= e.Saved:
		return max(s.Next, e.From), true
	}
	return s.Next, true
}

// Encode returns the stored form: a magic line, the version, the fields, and a
// SHA-256 of all that.
func (s *Snapshot) Encode() []byte {
	w := wire.Writer{Bytes: append(make([]byte, 0, len(s.State)+512), magic...)}
	w.Count(Version)
	w.Text(s.Network)
	w.Text(s.Source)
	for _, n := range [...]int64{s.Era, s.Next, s.Offset, s.Since, s.Taken.UnixMilli(), s.Mark.Offset} {
		w.Int(n)
	}
	w.Uint64(s.Mark.Sum)
	w.Count(len(s.Entries))
	for _, e := range s.Entries {
		w.Text(e.Network)
		w.Int(e.Since)
		w.Int(e.Saved)
		w.Int(e.From)
	}
	w.Blob(s.State)
	sum := sha256.Sum256(w.Bytes)
	return append(w.Bytes, sum[:]...)
}

// Decode is the inverse of Encode. State shares data's memory.
func Decode(data []byte) (*Snapshot, error) {
	if !bytes.HasPrefix(data, []byte(magic)) {
		return nil, errors.New("it is not a reoptd snapshot, or its start is damaged")
	}
	end := len(data) - sha256.Size
	if end < len(magic) || sha256.Sum256(data[:end]) != [sha256.Size]byte(data[end:]) {
		return nil, errors.New("the snapshot fails its checksum: it is damaged or cut short")
	}
	r := wire.NewReader(data[len(magic):end])
	version := r.Count(math.MaxInt32)
	if version < 1 || version > Version {
		return nil, fmt.Errorf("the snapshot has format version %d, and this release reads up to %d", version, Version)
	}
	s := &Snapshot{Key: Key{Network: r.Text()}, Source: r.Text(), Version: version}
	s.Era, s.Next, s.Offset, s.Since = r.Int(), r.Int(), r.Int(), r.Int()
	s.Taken, s.Mark = time.UnixMilli(r.Int()).UTC(), kafka.Mark{Offset: r.Int(), Sum: r.Uint64()}
	for range r.Length() {
		s.Entries = append(s.Entries, Entry{r.Text(), r.Int(), r.Int(), r.Int()})
	}
	s.State = r.Blob()
	if r.Close() != nil {
		return nil, errors.New("the snapshot is malformed")
	}
	return s, nil
}
