package daemon

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/reoptd/reoptd/snapshot"
)

// journalVersion is the format of a journalEntry.
const journalVersion = 1

// A journalEntry names a dead letter that is yet to be sent. The event itself stays in Kafka.
type journalEntry struct {
	Version int `json:"version"`
	// Era tells which topic of this name the offset is of.
	Era    int64  `json:"era"`
	Offset int64  `json:"offset"`
	Reason string `json:"reason"`
}

// A letterJournal keeps entries wherever snapshots are kept: as a set in Redis, and as
// the lines of a file. An owner removes only entries that it knows, so a former one
// that wakes cannot erase its successor's.
type letterJournal struct {
	p *partition
	// file is empty without a data folder.
	key, file string
	// stored has the encoded entries that Redis was last given.
	stored map[string]bool
	// inUse says that there may be entries to remove.
	inUse atomic.Bool
}

func newLetterJournal(p *partition) *letterJournal {
	j := &letterJournal{p: p, key: "reopt:letters:{" + p.source + "}"}
	if p.config.DataDir != "" {
		j.file = filepath.Join(p.config.DataDir, "letters-"+strings.ReplaceAll(p.source, "/", "-")+".jsonl")
	}
	return j
}

// load returns the entries of both places, by offset. Those of another era, or that
// cannot be read, are counted as dropped.
func (j *letterJournal) load(ctx context.Context) (entries []journalEntry, err error) {
	lines, err := j.p.config.Redis.Redis().SMembers(ctx, j.key).Result()
	if err != nil {
		return nil, err
	}
	if j.file != "" {
		text, err := os.ReadFile(j.file)
		if err != nil && !errors.Is(err, fs.ErrNotExist) {
			j.p.log.Error("the file of waiting dead letters cannot be read", "error", err)
		}
		lines = slices.AppendSeq(lines, strings.FieldsFuncSeq(string(text), func(r rune) bool { return r == '\n' }))
	}
	j.stored = map[string]bool{}
	for _, line := range lines {
		j.stored[line] = true
	}
	j.inUse.Store(len(lines) > 0)
	for line := range j.stored {
		var entry journalEntry
		if json.Unmarshal([]byte(line), &entry) == nil && entry.Version == journalVersion && entry.Era == j.p.term.Era {
			entries = append(entries, entry)
		} else {
			j.p.metrics.deadLetters.WithLabelValues("dropped").Inc()
		}
	}
	slices.SortFunc(entries, func(a, b journalEntry) int { return cmp.Compare(a.Offset, b.Offset) })
	return entries, nil
}

// store makes the journal list these letters. Only a failure of Redis is returned,
// since that is where another daemon would look.
func (j *letterJournal) store(ctx context.Context, letters []*letter) error {
	if len(letters) == 0 && !j.inUse.Load() {
		return nil
	}
	j.inUse.Store(true)
	wanted := map[string]bool{}
	for _, l := range letters {
		line, _ := json.Marshal(journalEntry{journalVersion, j.p.term.Era, l.offset, l.reason}) // text and numbers cannot fail
		wanted[string(line)] = true
	}
	client := j.p.config.Redis.Redis()
	count, err := client.SCard(ctx, j.key).Result()
	if err == nil && int(count) >= len(wanted) && maps.Equal(wanted, j.stored) && len(wanted) > 0 {
		return nil
	}
	if err := j.storeFile(wanted); err != nil {
		j.p.logFault.Do(func() { j.p.log.Error("listing the waiting dead letters on disk failed", "error", err) })
	}
	if err != nil {
		return err
	}
	// A set that is too small shows that Redis has lost it.
	lost := int(count) < len(j.stored)
	changes := client.Pipeline()
	for line := range wanted {
		if lost || !j.stored[line] {
			changes.SAdd(ctx, j.key, line)
		}
	}
	for line := range j.stored {
		if !wanted[line] {
			changes.SRem(ctx, j.key, line)
		}
	}
	if _, err := changes.Exec(ctx); err != nil {
		return err
	}
	j.stored = wanted
	j.inUse.Store(len(wanted) > 0)
	return nil
}

func (j *letterJournal) storeFile(lines map[string]bool) error {
	if j.file == "" {
		return nil
	}
	if len(lines) == 0 {
		return os.RemoveAll(j.file)
	}
	var text bytes.Buffer
	for line := range lines {
		text.WriteString(line + "\n")
	}
	return snapshot.WriteFile(j.file, text.Bytes())
}
