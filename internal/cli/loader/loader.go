// Package loader sends a whole network as the parts of one network.load, or a
// table of changes to one as batches.
package loader

import (
	"context"
	"crypto/rand"
	"slices"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/events/kafka"
)

// partBytes keeps a part under a broker's default limit even if it does not
// compress.
const partBytes = 500_000

// A Load replaces a network, once Finish has been called. Until then it changes
// nothing that a reader can see.
type Load struct {
	producer *kafka.Producer
	network  string
	part     events.NetworkLoad
	bytes    int
	scratch  []byte
}

// Begin starts a load. Decimals may be nil.
func Begin(producer *kafka.Producer, network string, decimals *int) *Load {
	return &Load{producer: producer, network: network, part: events.NetworkLoad{Load: rand.Text()[:16], Decimals: decimals}}
}

// SetGeographic makes the network's positions longitudes and latitudes.
func (l *Load) SetGeographic() { l.part.Geographic = true }

// Add appends an operation.
func (l *Load) Add(ctx context.Context, op events.Op) error {
	size := l.size(op)
	if l.bytes > 0 && l.bytes+size > partBytes {
		if err := l.send(ctx); err != nil {
			return err
		}
	}
	l.part.Events, l.bytes = append(l.part.Events, op), l.bytes+size
	return nil
}

// size estimates the commonest operation, to spare encoding it twice.
func (l *Load) size(op events.Op) int {
	if a, ok := op.(*events.ArcAdd); ok && a.RecoveryCost.ByScenario == nil && a.Label == "" {
		return 80 + len(a.From) + len(a.To) + len(a.Key) + len(a.Cost) + len(a.PrimaryCost) + len(a.RecoveryCost.All) + len(a.Deviation) + len(a.Length)
	}
	l.scratch = events.Event{Op: op}.Append(l.scratch[:0])
	return len(l.scratch)
}

// AddState appends an encoded network, in place of operations.
func (l *Load) AddState(ctx context.Context, state []byte) error {
	for piece := range slices.Chunk(state, partBytes) {
		l.part.State = piece
		if err := l.send(ctx); err != nil {
			return err
		}
	}
	return nil
}

// Finish sends the last part, and returns once Kafka has it.
// The views in keep, each KIND:NAME, carry over even if the load brings them.
func (l *Load) Finish(ctx context.Context, keep ...string) error {
	l.part.Last, l.part.Keep = true, keep
	return l.send(ctx)
}

func (l *Load) send(ctx context.Context) error {
	if err := l.producer.Send(ctx, events.Event{Network: l.network, Op: &l.part}); err != nil {
		return err
	}
	l.part, l.bytes = events.NetworkLoad{Load: l.part.Load, Part: l.part.Part + 1, Events: l.part.Events[:0]}, 0
	return l.producer.Flush(ctx)
}
