package kafka

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"time"

	kafkago "github.com/segmentio/kafka-go"
	"github.com/segmentio/kafka-go/compress"
	"github.com/segmentio/kafka-go/compress/snappy"

	"github.com/reoptd/reoptd/events"
)

const (
	// requestBytes keeps a request under a broker's default limit.
	requestBytes = 900_000
	// recordOverhead is more than a record takes beside its key and value. It
	// also keeps a request's events well within a network's window of ids.
	recordOverhead  = 64
	compressFrom    = 16 << 10
	producePatience = 30 * time.Second
)

// kafka-go takes codecs from a table of its own, where Snappy's setting makes
// compressing the dearest part of producing.
func init() { compress.SnappyCodec.Compression = snappy.FasterCompression }

// ErrTooLarge is the cause when a broker refuses a message for its size.
var ErrTooLarge = errors.New("the message is above the topic's max.message.bytes")

// A Message is a record to produce.
type Message struct {
	Key, Value []byte
	Headers    map[string]string
	// Offset is set by Produce.
	Offset int64
}

func (m *Message) size() int {
	size := recordOverhead + len(m.Key) + len(m.Value)
	for name, value := range m.Headers {
		size += len(name) + len(value) + 8
	}
	return size
}

// Produce appends messages to a partition in order, once all in-sync replicas
// have them, and sets their offsets. A lost reply makes it send some again.
func (c *Client) Produce(ctx context.Context, topic string, partition int, messages []Message) error {
	for len(messages) > 0 {
		count, size := 1, messages[0].size()
		for ; count < len(messages) && size+messages[count].size() <= requestBytes; count++ {
			size += messages[count].size()
		}
		if err := c.produceBatch(ctx, topic, partition, messages[:count], size); err != nil {
			return err
		}
		messages = messages[count:]
	}
	return nil
}

func (c *Client) produceBatch(ctx context.Context, topic string, partition int, messages []Message, size int) error {
	request := kafkago.ProduceRequest{Topic: topic, Partition: partition, RequiredAcks: kafkago.RequireAll}
	if size >= compressFrom {
		request.Compression = kafkago.Snappy
	}
	err := retry(ctx, producePatience, func() error {
		records := make([]kafkago.Record, len(messages))
		for i, m := range messages {
			records[i] = kafkago.Record{Key: kafkago.NewBytes(m.Key), Value: kafkago.NewBytes(m.Value)}
			for name, value := range m.Headers {
				records[i].Headers = append(records[i].Headers, kafkago.Header{Key: name, Value: []byte(value)})
			}
		}
		request.Records = kafkago.NewRecordReader(records...)
		response, err := c.api.Produce(ctx, &request)
		if err != nil {
			return err
		}
		for i := range messages {
			messages[i].Offset = response.BaseOffset + int64(i)
		}
		return response.Error
	})
	if !errors.Is(err, kafkago.MessageSizeTooLarge) && !errors.Is(err, kafkago.RecordListTooLarge) {
		return err
	}
	if len(messages) == 1 {
		return fmt.Errorf("%w: it has %d bytes", ErrTooLarge, len(messages[0].Value))
	}
	half := len(messages) / 2
	if err := c.Produce(ctx, topic, partition, messages[:half]); err != nil {
		return err
	}
	return c.Produce(ctx, topic, partition, messages[half:])
}

// A Producer sends events, keyed by network and partitioned as Java's clients do.
// It gives each event without an id a new one, so that a retry does no harm. It
// is for one goroutine.
type Producer struct {
	client     *Client
	topic      string
	partitions []int
	idPrefix   string
	sent       uint64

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
	p := &Producer{
		client: c, topic: topic, idPrefix: rand.Text()[:16] + "-",
		queues: make([][]Message, count), routes: map[string]*route{},
	}
	for partition := range count {
		p.partitions = append(p.partitions, partition)
	}
	return p, nil
}

// Send queues an event, and flushes once there is enough for a request.
func (p *Producer) Send(ctx context.Context, event events.Event) error {
	r := p.routes[event.Network]
	if r == nil {
		if err := events.CheckName(event.Network); err != nil {
			return fmt.Errorf("network: %w", err)
		}
		key := []byte(event.Network)
		r = &route{key, kafkago.Murmur2Balancer{}.Balance(kafkago.Message{Key: key}, p.partitions...), nil}
		p.routes[event.Network] = r
	}
	if p.sent++; event.ID == "" {
		event.ID = p.idPrefix + strconv.FormatUint(p.sent, 36)
	}
	start := len(p.text)
	p.text = event.Append(p.text)
	message := Message{Key: r.key, Value: p.text[start:]}
	p.queues[r.partition] = append(p.queues[r.partition], message)
	if p.queued += message.size(); p.queued+message.size() > requestBytes {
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
