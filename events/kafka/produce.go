package kafka

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"time"

	"github.com/klauspost/compress/s2"
	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"
)

const (
	// requestBytes keeps a request under a broker's default limit.
	requestBytes = 900_000
	// recordOverhead is more than a record takes beside its key and value. It
	// also keeps a request's events well within a network's window of ids.
	recordOverhead = 64
	compressFrom   = 16 << 10
	allReplicas    = -1
	// producePatience outlasts the election that follows a broker's death.
	producePatience    = 30 * time.Second
	replicationTimeout = 10 * time.Second
)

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
	of, batch := topicPartition{topic, int32(partition)}, encodeBatch(messages, size)
	var first int64
	err := retry(ctx, producePatience, func() error {
		return c.withLeader(ctx, of, func(at leader) (err error) {
			first, err = c.broker(at.address).produce(ctx, of, batch)
			return err
		})
	})
	if err == nil {
		for i := range messages {
			messages[i].Offset = first + int64(i)
		}
	}
	if !errors.Is(err, kerr.MessageTooLarge) && !errors.Is(err, kerr.RecordListTooLarge) {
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

func (b broker) produce(ctx context.Context, to topicPartition, batch []byte) (first int64, err error) {
	request := kmsg.NewPtrProduceRequest()
	request.Acks, request.TimeoutMillis = allReplicas, int32(replicationTimeout.Milliseconds())
	request.Topics = []kmsg.ProduceRequestTopic{{
		Topic: to.topic, Partitions: []kmsg.ProduceRequestTopicPartition{{Partition: to.partition, Records: batch}},
	}}
	response, err := request.RequestWith(ctx, b)
	if err != nil {
		return 0, err
	}
	if len(response.Topics) != 1 || len(response.Topics[0].Partitions) != 1 {
		return 0, errNoPartition
	}
	answer := response.Topics[0].Partitions[0]
	return answer.BaseOffset, refusal(answer.ErrorCode, answer.ErrorMessage)
}

// encodeBatch makes one record batch of messages that take about size bytes.
func encodeBatch(messages []Message, size int) []byte {
	records := make([]byte, 0, size)
	var body []byte
	for i, m := range messages {
		body = append(body[:0], 0, 0) // no attributes, and the batch's timestamp
		body = binary.AppendVarint(body, int64(i))
		body = appendField(appendField(body, m.Key), m.Value)
		body = binary.AppendVarint(body, int64(len(m.Headers)))
		for name, value := range m.Headers {
			body = appendField(appendField(body, []byte(name)), []byte(value))
		}
		records = appendField(records, body)
	}
	now := time.Now().UnixMilli()
	batch := kmsg.RecordBatch{
		Magic: 2, PartitionLeaderEpoch: -1, ProducerID: -1, ProducerEpoch: -1, FirstSequence: -1,
		FirstTimestamp: now, MaxTimestamp: now,
		LastOffsetDelta: int32(len(messages) - 1), NumRecords: int32(len(messages)), Records: records,
	}
	if size >= compressFrom {
		batch.Attributes, batch.Records = int16(kgo.CodecSnappy), s2.EncodeSnappy(nil, records)
	}
	data := batch.AppendTo(make([]byte, 0, len(batch.Records)+recordOverhead))
	binary.BigEndian.PutUint32(data[lengthAt:], uint32(len(data)-lengthEnd))
	binary.BigEndian.PutUint32(data[magicAt+1:], crc32.Checksum(data[checkedFrom:], castagnoli))
	return data
}

// appendField writes a length and the bytes, or -1 for nil.
func appendField(data, field []byte) []byte {
	if field == nil {
		return binary.AppendVarint(data, -1)
	}
	return append(binary.AppendVarint(data, int64(len(field))), field...)
}
