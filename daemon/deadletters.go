package daemon

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"sync"
	"time"

	"github.com/reoptd/reoptd/events/kafka"
)

const (
	// lettersBytes bounds the letters that wait for the dead-letter topic.
	lettersBytes = 64 << 20
	// letterOverhead stands for a letter's headers and its place in the queue.
	letterOverhead = 1024
	// sendBytes is about how much is sent before the queue is updated.
	sendBytes = 4 << 20
	// pieceBytes fits any broker's default limit.
	pieceBytes = 512 << 10
	// lettersDelay is how long letters may wait before they are written to the journal.
	lettersDelay = time.Second
)

// A letter is a rejected event on its way to the dead-letter topic.
type letter struct {
	offset int64
	reason string
	// record is nil for a letter from the journal, until it is fetched again.
	record *kafka.Record
	// size is the letter's share of lettersBytes.
	size int
}

// deadLetters sends a partition's rejected events to the dead-letter topic, off
// the path of the good ones. Letters that have to wait are listed in a journal, so
// they outlast the process and hold back neither snapshots nor the group's offset.
type deadLetters struct {
	p       *partition
	journal *letterJournal
	signal  chan struct{}
	// inherited has the offsets that the journal listed at the start.
	inherited map[int64]bool
	// partitions is the dead-letter topic's count, once known.
	partitions int

	// journaling is held while the journal is brought up to date.
	journaling sync.Mutex

	mu    sync.Mutex
	queue []*letter
	bytes int
	// These count letters in the order added. The queue holds those from done to added.
	added, done, journaled int
	failing                bool
}

func newDeadLetters(p *partition) *deadLetters {
	return &deadLetters{p: p, journal: newLetterJournal(p), signal: make(chan struct{}, 1), inherited: map[int64]bool{}}
}

// resume queues the letters that earlier owners left. It comes before any add.
func (l *deadLetters) resume() error {
	return persist(l.p.reading, l.p.observe, func() error {
		entries, err := l.journal.load(l.p.reading)
		if err != nil {
			return fmt.Errorf("reading the waiting dead letters: %w", err)
		}
		l.mu.Lock()
		defer l.mu.Unlock()
		for _, entry := range entries {
			l.inherited[entry.Offset] = true
			l.push(&letter{offset: entry.Offset, reason: entry.Reason, size: letterOverhead})
		}
		l.journaled = l.added
		return nil
	})
}

// add waits while the queue is full and moving. If it is full and stuck, the
// letter is dropped rather than the stream stalled: the event is still in Kafka.
func (l *deadLetters) add(record *kafka.Record, reason error) {
	if l.inherited[record.Offset] {
		return
	}
	copied := &kafka.Record{Key: bytes.Clone(record.Key), Value: bytes.Clone(record.Value)}
	l.await(l.p.working, func() bool { return l.bytes < lettersBytes || l.failing })
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.bytes >= lettersBytes && l.failing {
		l.p.metrics.deadLetters.WithLabelValues("dropped").Inc()
		return
	}
	l.push(&letter{record.Offset, reason.Error(), copied, len(record.Key) + len(record.Value) + letterOverhead})
}

func (l *deadLetters) push(added *letter) {
	l.queue = append(l.queue, added)
	l.bytes += added.size
	l.added++
	select {
	case l.signal <- struct{}{}:
	default:
	}
}

// await polls, which is enough for the rare times that anything waits here.
func (l *deadLetters) await(ctx context.Context, condition func() bool) {
	met := func() bool {
		l.mu.Lock()
		defer l.mu.Unlock()
		return condition()
	}
	for !met() && sleep(ctx, 5*time.Millisecond) {
	}
}

// flush returns once the letters added so far are sent, or else in the journal.
func (l *deadLetters) flush(ctx context.Context) {
	l.mu.Lock()
	added := l.added
	l.mu.Unlock()
	brief, cancel := context.WithTimeout(ctx, lettersDelay)
	defer cancel()
	l.await(brief, func() bool { return l.done >= added || l.failing })
	l.updateJournal(ctx)
}

func (l *deadLetters) updateJournal(ctx context.Context) {
	l.journaling.Lock()
	defer l.journaling.Unlock()
	l.mu.Lock()
	waiting, added := slices.Clone(l.queue), l.added
	l.mu.Unlock()
	if err := l.journal.store(ctx, waiting); err != nil {
		l.p.logFault.Do(func() { l.p.log.Error("listing the waiting dead letters in Redis failed", "error", err) })
		return
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	l.journaled = added
}

// firstUnsaved is the least offset of a letter that would be lost with the process.
func (l *deadLetters) firstUnsaved() int64 {
	l.mu.Lock()
	defer l.mu.Unlock()
	first := int64(math.MaxInt64)
	for _, waiting := range l.queue[max(0, l.journaled-l.done):] {
		first = min(first, waiting.offset)
	}
	return first
}

func (l *deadLetters) waiting() int {
	l.mu.Lock()
	defer l.mu.Unlock()
	return len(l.queue)
}

// keepJournal lists the letters that are slow to go, and strikes off those that have gone.
func (l *deadLetters) keepJournal() {
	for ctx, addedBefore := l.p.working, 0; sleep(ctx, lettersDelay); {
		l.mu.Lock()
		slow := l.done < addedBefore
		addedBefore = l.added
		l.mu.Unlock()
		if slow || l.journal.inUse.Load() {
			l.updateJournal(ctx)
		}
	}
}

func (l *deadLetters) run() {
	for ctx := l.p.working; ctx.Err() == nil; {
		l.mu.Lock()
		waiting := l.queue
		l.mu.Unlock()
		if len(waiting) == 0 {
			select {
			case <-ctx.Done():
			case <-l.signal:
			}
			continue
		}
		var handled int
		err := persist(ctx, l.observe, func() (err error) {
			handled, err = l.sendSome(ctx, waiting)
			return err
		})
		if err == nil {
			l.remove(handled)
		}
	}
}

func (l *deadLetters) remove(count int) {
	l.mu.Lock()
	defer l.mu.Unlock()
	for _, handled := range l.queue[:count] {
		l.bytes -= handled.size
	}
	l.queue = slices.Clone(l.queue[count:])
	l.done += count
}

func (l *deadLetters) observe(err error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if err != nil && !l.failing {
		l.p.log.Error("writing to the dead-letter topic failed; trying again", "topic", l.p.config.DeadLetterTopic, "error", err)
	}
	l.failing = err != nil
}

// sendSome sends the first of the letters, and says how many it has dealt with.
func (l *deadLetters) sendSome(ctx context.Context, letters []*letter) (handled int, err error) {
	var messages []kafka.Message
	var fetched []kafka.Record
	for size := 0; handled < len(letters) && size < sendBytes; handled++ {
		next := letters[handled]
		if next.record == nil {
			fetched, err = l.fetchAgain(ctx, next, fetched)
			if err != nil {
				return 0, err
			}
		}
		if next.record == nil {
			continue
		}
		size += len(next.record.Value) + letterOverhead
		messages = append(messages, kafka.Message{Key: next.record.Key, Value: next.record.Value, Headers: map[string]string{
			"reason": next.reason, "topic": l.p.config.Topic, "partition": strconv.Itoa(l.p.id), "offset": strconv.FormatInt(next.offset, 10),
		}})
	}
	if err := l.send(ctx, messages); err != nil {
		l.partitions = 0
		return 0, err
	}
	l.p.metrics.deadLetters.WithLabelValues("sent").Add(float64(len(messages)))
	if lost := handled - len(messages); lost > 0 {
		l.p.metrics.deadLetters.WithLabelValues("dropped").Add(float64(lost))
		l.p.log.Error("Kafka has deleted rejected events before their dead letters could be sent", "events", lost)
	}
	return handled, nil
}

// fetchAgain sets a letter's record, unless Kafka no longer holds it. It looks in the
// records of the last fetch first, and returns those that it has looked in.
func (l *deadLetters) fetchAgain(ctx context.Context, wanted *letter, last []kafka.Record) ([]kafka.Record, error) {
	found := func(records []kafka.Record) bool {
		i := slices.IndexFunc(records, func(r kafka.Record) bool { return r.Offset == wanted.offset })
		if i >= 0 {
			wanted.record = &kafka.Record{Key: bytes.Clone(records[i].Key), Value: bytes.Clone(records[i].Value)}
		}
		return i >= 0
	}
	if found(last) {
		return last, nil
	}
	for reader := l.p.config.Kafka.NewReader(l.p.config.Topic, l.p.id, wanted.offset, kafka.Mark{}); ; {
		fetched, err := reader.Read(ctx)
		if errors.As(err, new(*kafka.GapError)) || errors.Is(err, kafka.ErrOtherLog) {
			return nil, nil
		}
		if err != nil || found(fetched.Records) || fetched.Next > wanted.offset {
			return fetched.Records, err
		}
	}
}

func (l *deadLetters) send(ctx context.Context, messages []kafka.Message) (err error) {
	client, topic := l.p.config.Kafka, l.p.config.DeadLetterTopic
	if l.partitions == 0 {
		l.partitions, err = client.EnsureTopic(ctx, topic)
		if err != nil {
			return err
		}
	}
	partition := l.p.id % l.partitions
	for len(messages) > 0 && err == nil {
		// A large letter goes alone, so that it can be split if the topic refuses it.
		small := slices.IndexFunc(messages, func(m kafka.Message) bool { return len(m.Key)+len(m.Value)+letterOverhead > pieceBytes })
		if small < 0 {
			small = len(messages)
		}
		batch := messages[:max(1, small)]
		err = client.Produce(ctx, topic, partition, batch)
		if small == 0 && errors.Is(err, kafka.ErrTooLarge) {
			err = client.Produce(ctx, topic, partition, inPieces(batch[0]))
		}
		messages = messages[len(batch):]
	}
	return err
}

// inPieces splits a letter that its topic cannot take whole.
func inPieces(whole kafka.Message) []kafka.Message {
	values := slices.Collect(slices.Chunk(whole.Value, pieceBytes))
	pieces := make([]kafka.Message, len(values))
	for i, value := range values {
		headers := map[string]string{"piece": fmt.Sprintf("%d/%d", i+1, len(values))}
		maps.Copy(headers, whole.Headers)
		pieces[i] = kafka.Message{Key: whole.Key[:min(len(whole.Key), 1024)], Value: value, Headers: headers}
	}
	return pieces
}
