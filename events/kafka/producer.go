package kafka

import (
	"context"
	"crypto/rand"
	"fmt"
	"slices"
	"strconv"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/reoptd/reoptd/events"
)

// A Producer sends events, keyed by network and partitioned as Java's clients do.
// It gives each event without an id a new one, so that a retry does no harm. It
// is for one goroutine.
type Producer struct {
	client      *Client
	topic       string
	partitioner kgo.TopicPartitioner
	idPrefix    string
	sent        uint64

	queues [][]Message // by partition
	queued int
	text   []byte
	routes map[string]*route
}

// A route is where a network's events go.
type route struct {
	key       []byte
	partition int
	// runs are the latest ranges of offsets that the events got, each [first, last].
	runs [][2]int64
}

// maxRuns bounds a long-lived producer's memory.
const maxRuns = 4096

func (r *route) record(offset int64) {
	if n := len(r.runs) - 1; n >= 0 && r.runs[n][1]+1 == offset {
		r.runs[n][1] = offset
	} else {
		r.runs = append(r.runs[max(0, len(r.runs)-maxRuns):], [2]int64{offset, offset})
	}
}

// NewProducer creates the topic if it is missing.
func (c *Client) NewProducer(ctx context.Context, topic string) (*Producer, error) {
	count, err := c.EnsureTopic(ctx, topic)
	if err != nil {
		return nil, err
	}
	return &Producer{
		client: c, topic: topic, idPrefix: rand.Text()[:16] + "-", partitioner: kgo.StickyKeyPartitioner(nil).ForTopic(topic),
		queues: make([][]Message, count), routes: map[string]*route{},
	}, nil
}

// Send queues an event, and flushes once there is enough for a request.
func (p *Producer) Send(ctx context.Context, event events.Event) error {
	r := p.routes[event.Network]
	if r == nil {
		if err := events.CheckName(event.Network); err != nil {
			return fmt.Errorf("network: %w", err)
		}
		key := []byte(event.Network)
		r = &route{key, p.partitioner.Partition(&kgo.Record{Key: key}, len(p.queues)), nil}
		p.routes[event.Network] = r
	}
	p.sent++
	if event.ID == "" {
		event.ID = p.idPrefix + strconv.FormatUint(p.sent, 36)
	}
	start := len(p.text)
	p.text = event.Append(p.text)
	message := Message{Key: r.key, Value: p.text[start:]}
	p.queues[r.partition] = append(p.queues[r.partition], message)
	p.queued += message.size()
	if p.queued+message.size() > requestBytes {
		return p.Flush(ctx)
	}
	return nil
}

// Flush returns once Kafka holds all queued events.
func (p *Producer) Flush(ctx context.Context) error {
	for partition, queue := range p.queues {
		if len(queue) == 0 {
			continue
		}
		if err := p.client.Produce(ctx, p.topic, partition, queue); err != nil {
			return err
		}
		for _, m := range queue {
			p.routes[string(m.Key)].record(m.Offset)
		}
		p.queues[partition] = queue[:0]
	}
	p.queued, p.text = 0, p.text[:0]
	return nil
}

// Offsets maps each network to the offset of its last flushed event.
func (p *Producer) Offsets() map[string]int64 {
	offsets := map[string]int64{}
	for network, r := range p.routes {
		if n := len(r.runs); n > 0 {
			offsets[network] = r.runs[n-1][1]
		}
	}
	return offsets
}

// Sent reports whether one of this producer's recent events has the offset.
func (p *Producer) Sent(network string, offset int64) bool {
	r := p.routes[network]
	return r != nil && slices.ContainsFunc(r.runs, func(run [2]int64) bool { return run[0] <= offset && offset <= run[1] })
}
