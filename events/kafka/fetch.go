package kafka

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"time"

	kafkago "github.com/segmentio/kafka-go"
	"github.com/segmentio/kafka-go/protocol"
	"github.com/segmentio/kafka-go/protocol/fetch"
	"github.com/twmb/franz-go/pkg/kmsg"
)

const (
	// fetchBytes bounds a response, apart from its first batch. Unpacked, it
	// takes about ten times as much.
	fetchBytes = 256 << 10
	// maxResponse is above any batch that a broker takes by default.
	maxResponse   = 256 << 20
	readCommitted = 1
	// oldestFetch is the first version of the request with transactions.
	oldestFetch = 4
)

// A rawFetch lets kafka-go route a fetch and keeps it from decoding the reply,
// since its decoder drops each batch's last offset and hides checksum errors.
type rawFetch struct {
	topic     string
	partition int32
	offset    int64
	maxBytes  int32
	wait      time.Duration
	version   int16
}

type rawFetched struct {
	kmsg.FetchResponseTopicPartition
}

func (*rawFetch) ApiKey() protocol.ApiKey   { return protocol.Fetch } //nolint:revive // kafka-go's name
func (*rawFetched) ApiKey() protocol.ApiKey { return protocol.Fetch } //nolint:revive // kafka-go's name

func (f *rawFetch) Broker(cluster protocol.Cluster) (protocol.Broker, error) {
	routed := fetch.Request{Topics: []fetch.RequestTopic{{Topic: f.topic, Partitions: []fetch.RequestPartition{{Partition: f.partition}}}}}
	return routed.Broker(cluster)
}

func (f *rawFetch) Required(versions map[protocol.ApiKey]int16) bool {
	f.version = versions[protocol.Fetch]
	return true
}

var formatter = kmsg.NewRequestFormatter(kmsg.FormatterClientID(clientID))

func (f *rawFetch) RawExchange(conn io.ReadWriter) (protocol.Message, error) {
	if f.version < oldestFetch {
		return nil, errors.New("the broker is older than Kafka 0.11")
	}
	partition := kmsg.NewFetchRequestTopicPartition()
	partition.Partition, partition.FetchOffset, partition.PartitionMaxBytes = f.partition, f.offset, f.maxBytes
	request := kmsg.NewFetchRequest()
	request.Version, request.IsolationLevel = f.version, readCommitted
	request.MaxWaitMillis, request.MinBytes, request.MaxBytes = int32(f.wait.Milliseconds()), 1, f.maxBytes
	request.Topics = []kmsg.FetchRequestTopic{{Topic: f.topic, Partitions: []kmsg.FetchRequestTopicPartition{partition}}}
	// The connection has one request in flight, so any correlation id will do.
	if _, err := conn.Write(formatter.AppendRequest(make([]byte, 0, 160), &request, 0)); err != nil {
		return nil, err
	}

	var header [8]byte
	if _, err := io.ReadFull(conn, header[:]); err != nil {
		return nil, err
	}
	size := binary.BigEndian.Uint32(header[:]) - 4
	if size > maxResponse {
		return nil, fmt.Errorf("the broker's reply has %d bytes; the limit is %d", size, maxResponse)
	}
	body := make([]byte, size)
	if _, err := io.ReadFull(conn, body); err != nil {
		return nil, err
	}
	response := kmsg.FetchResponse{Version: f.version}
	switch err := response.ReadFrom(body); {
	case err != nil:
		return nil, fmt.Errorf("the broker's reply is malformed: %w", err)
	case response.ErrorCode != 0:
		return nil, kafkago.Error(response.ErrorCode)
	case len(response.Topics) != 1 || len(response.Topics[0].Partitions) != 1:
		return nil, errors.New("the broker's reply lacks the partition")
	}
	return &rawFetched{response.Topics[0].Partitions[0]}, nil
}

func (c *Client) fetch(ctx context.Context, request *rawFetch) (Fetched, error) {
	ctx, cancel := context.WithTimeout(ctx, request.wait+requestTimeout)
	defer cancel()
	response, err := c.transport.RoundTrip(ctx, c.api.Addr, request)
	if err != nil {
		return Fetched{}, err
	}
	partition := response.(*rawFetched)
	if partition.ErrorCode != 0 {
		return Fetched{}, kafkago.Error(partition.ErrorCode)
	}
	return decodeBatches(&partition.FetchResponseTopicPartition, request.offset)
}
