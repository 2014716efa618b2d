package daemon

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"sync"
	"time"

	"github.com/reoptd/reoptd/events/kafka"
)

const (
	// lettersBytes bounds the letters that wait for the dead-letter topic.
	lettersBytes = 64 << 20
	// pieceBytes fits any broker's default limit.
	pieceBytes = 512 << 10
)

// deadLetters sends a partition's rejected events to the dead-letter topic, off
// the path of the good ones.
type deadLetters struct {
	p      *partition
	signal chan struct{}
	// partitions is the dead-letter topic's count, once known.
	partitions int

	mu sync.Mutex
	// queue keeps a letter until it is sent, with the event's offset as its own.
	queue       []kafka.Message
	bytes       int
	added, sent int
	failing     bool
}

func newDeadLetters(p *partition) *deadLetters {
	return &deadLetters{p: p, signal: make(chan struct{}, 1)}
}

// add waits while the queue is full and moving. If it is full and stuck, the
// letter is dropped rather than the stream stalled: the event is still in Kafka.
func (l *deadLetters) add(record *kafka.Record, reason error) {
	letter := kafka.Message{Key: bytes.Clone(record.Key), Value: bytes.Clone(record.Value), Offset: record.Offset, Headers: map[string]string{
		"reason": reason.Error(), "topic": l.p.config.Topic, "partition": strconv.Itoa(l.p.id), "offset": strconv.FormatInt(record.Offset, 10),
	}}
	l.await(l.p.working, func() bool { return l.bytes < lettersBytes || l.failing })
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.bytes >= lettersBytes && l.failing {
		l.p.metrics.deadLetters.WithLabelValues("dropped").Inc()
		return
	}
	l.queue, l.bytes, l.added = append(l.queue, letter), l.bytes+weigh(letter), l.added+1
	select {
	case l.signal <- struct{}{}:
	default:
	}
}

func weigh(letter kafka.Message) int { return len(letter.Key) + len(letter.Value) + 1024 }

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

// flush waits for the letters added so far.
func (l *deadLetters) flush(ctx context.Context) {
	l.mu.Lock()
	added := l.added
	l.mu.Unlock()
	l.await(ctx, func() bool { return l.sent >= added })
}

func (l *deadLetters) oldest() int64 {
	l.mu.Lock()
	defer l.mu.Unlock()
	oldest := int64(none)
	for _, letter := range l.queue {
		oldest = min(oldest, letter.Offset)
	}
	return oldest
}

func (l *deadLetters) run() {
	for ctx := l.p.working; ; {
		select {
		case <-ctx.Done():
			return
		case <-l.signal:
		}
		l.mu.Lock()
		letters := slices.Clone(l.queue)
		l.mu.Unlock()
		if persist(ctx, l.observe, func() error { return l.send(ctx, letters) }) != nil {
			return
		}
		l.p.metrics.deadLetters.WithLabelValues("sent").Add(float64(len(letters)))
		l.mu.Lock()
		for _, letter := range letters {
			l.bytes -= weigh(letter)
		}
		l.queue, l.sent = slices.Clone(l.queue[len(letters):]), l.sent+len(letters)
		l.mu.Unlock()
	}
}

func (l *deadLetters) observe(err error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if err != nil && !l.failing {
		l.p.log.Error("writing to the dead-letter topic failed; trying again", "topic", l.p.config.DeadLetterTopic, "error", err)
	}
	l.failing = err != nil
}

func (l *deadLetters) send(ctx context.Context, letters []kafka.Message) (err error) {
	client, topic := l.p.config.Kafka, l.p.config.DeadLetterTopic
	if l.partitions == 0 {
		if l.partitions, err = client.EnsureTopic(ctx, topic); err != nil {
			return err
		}
	}
	partition := l.p.id % l.partitions
	for len(letters) > 0 && err == nil {
		small := slices.IndexFunc(letters, func(m kafka.Message) bool { return weigh(m) > pieceBytes })
		if small < 0 {
			small = len(letters)
		}
		batch := letters[:max(1, small)]
		if err = client.Produce(ctx, topic, partition, batch); small == 0 && errors.Is(err, kafka.ErrTooLarge) {
			err = client.Produce(ctx, topic, partition, inPieces(batch[0]))
		}
		letters = letters[len(batch):]
	}
	if err != nil {
		l.partitions = 0
	}
	return err
}

// inPieces splits a letter that its topic cannot take whole.
func inPieces(letter kafka.Message) []kafka.Message {
	values := slices.Collect(slices.Chunk(letter.Value, pieceBytes))
	pieces := make([]kafka.Message, len(values))
	for i, value := range values {
		headers := map[string]string{"piece": fmt.Sprintf("%d/%d", i+1, len(values))}
		maps.Copy(headers, letter.Headers)
		pieces[i] = kafka.Message{Key: letter.Key[:min(len(letter.Key), 1024)], Value: value, Headers: headers}
	}
	return pieces
}
