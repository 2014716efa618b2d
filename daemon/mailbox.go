package daemon

import (
	"math"
	"sync"

	"github.com/reoptd/reoptd/events/kafka"
)

// none is the oldest offset of nothing.
const none = math.MaxInt64

// A parcel is what a network gets at once: events, or news of a gap in the log.
type parcel struct {
	events []incoming
	bytes  int
	gap    *kafka.GapError
}

func (p *parcel) add(in incoming) {
	p.events = append(p.events, in)
	p.bytes += len(in.record.Value) + eventBytes
}

// weight is the parcel's share of the partition's backlog.
func (p *parcel) weight() int64 { return int64(min(p.bytes, backlogBytes)) }

// A mailbox is the way in to a network's goroutine.
type mailbox struct {
	signal chan struct{}

	mu      sync.Mutex
	parcels []parcel
	// errands run on the network's goroutine, once the parcels before them have
	// been applied and, if Redis allows, published.
	errands []func()
	posted  int
	// waiting and taken are the first offsets in the mailbox, and out of it but
	// not yet published.
	waiting, taken int64
}

func newMailbox() *mailbox {
	return &mailbox{signal: make(chan struct{}, 1), waiting: none, taken: none}
}

func (m *mailbox) wake() {
	select {
	case m.signal <- struct{}{}:
	default:
	}
}

func (m *mailbox) post(p parcel) {
	m.mu.Lock()
	if m.parcels, m.posted = append(m.parcels, p), m.posted+1; len(p.events) > 0 {
		m.waiting = min(m.waiting, p.events[0].record.Offset)
	}
	m.mu.Unlock()
	m.wake()
}

// ask queues an errand, and returns how many parcels have ever been posted.
func (m *mailbox) ask(errand func()) (posted int) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.errands = append(m.errands, errand)
	m.wake()
	return m.posted
}

func (m *mailbox) postedSince(posted int) bool {
	m.mu.Lock()
	defer m.mu.Unlock()
	return m.posted != posted
}

func (m *mailbox) take() (parcels []parcel, errands []func()) {
	m.mu.Lock()
	defer m.mu.Unlock()
	parcels, errands, m.parcels, m.errands = m.parcels, m.errands, nil, nil
	m.taken, m.waiting = min(m.taken, m.waiting), none
	return parcels, errands
}

// done says that all that was taken has been published.
func (m *mailbox) done() {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.taken = none
}

func (m *mailbox) oldest() int64 {
	m.mu.Lock()
	defer m.mu.Unlock()
	return min(m.taken, m.waiting)
}
