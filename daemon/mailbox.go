package daemon

import (
	"math"
	"sync"

	"github.com/reoptd/reoptd/events/kafka"
)

// noOffset is what oldest returns when the mailbox is empty.
const noOffset = math.MaxInt64

// A message is what a network gets at once: events, or news of a gap in the log.
type message struct {
	events []incoming
	bytes  int
	gap    *kafka.GapError
}

func (p *message) add(in incoming) {
	p.events = append(p.events, in)
	p.bytes += len(in.record.Value) + eventBytes
}

// weight is the message's share of the partition's backlog.
func (p *message) weight() int64 { return int64(min(p.bytes, backlogBytes)) }

// A mailbox is the way in to a network's goroutine.
type mailbox struct {
	signal chan struct{}

	mu       sync.Mutex
	messages []message
	// requests run on the network's goroutine, once the messages before them have
	// been applied and, if Redis allows, published.
	requests []func()
	posted   int
	// waiting and taken are the first offsets in the mailbox, and out of it but
	// not yet published.
	waiting, taken int64
}

func newMailbox() *mailbox {
	return &mailbox{signal: make(chan struct{}, 1), waiting: noOffset, taken: noOffset}
}

func (m *mailbox) wake() {
	select {
	case m.signal <- struct{}{}:
	default:
	}
}

func (m *mailbox) post(p message) {
	m.mu.Lock()
	m.messages = append(m.messages, p)
	m.posted++
	if len(p.events) > 0 {
		m.waiting = min(m.waiting, p.events[0].record.Offset)
	}
	m.mu.Unlock()
	m.wake()
}

// ask queues a request, and returns how many messages have ever been posted.
func (m *mailbox) ask(request func()) (posted int) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.requests = append(m.requests, request)
	m.wake()
	return m.posted
}

func (m *mailbox) postedSince(posted int) bool {
	m.mu.Lock()
	defer m.mu.Unlock()
	return m.posted != posted
}

func (m *mailbox) take() (messages []message, requests []func()) {
	m.mu.Lock()
	defer m.mu.Unlock()
	messages, requests, m.messages, m.requests = m.messages, m.requests, nil, nil
	m.taken, m.waiting = min(m.taken, m.waiting), noOffset
	return messages, requests
}

// done says that all that was taken has been published.
func (m *mailbox) done() {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.taken = noOffset
}

func (m *mailbox) oldest() int64 {
	m.mu.Lock()
	defer m.mu.Unlock()
	return min(m.taken, m.waiting)
}
