package kafka

import (
	"context"
	"errors"
	"time"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kmsg"
)

const (
	// fetchBytes bounds a response, apart from its first batch. Unpacked, it
	// takes about ten times as much.
	fetchBytes    = 256 << 10
	readCommitted = 1
	// oldestFetch is the first version of the request with transactions.
	oldestFetch = 4
)

// fetch reads from an offset on, and waits up to wait for a first record. A reply
// that a quota has emptied gives no records and an End of unknownEnd.
func (c *Client) fetch(ctx context.Context, of topicPartition, at leader, offset int64, maxBytes int32, wait time.Duration) (Fetched, error) {
	partition := kmsg.NewFetchRequestTopicPartition()
	partition.Partition, partition.CurrentLeaderEpoch = of.partition, at.epoch
	partition.FetchOffset, partition.PartitionMaxBytes = offset, maxBytes
	request := kmsg.NewPtrFetchRequest()
	request.IsolationLevel = readCommitted
	request.MaxWaitMillis, request.MinBytes, request.MaxBytes = int32(wait.Milliseconds()), 1, maxBytes
	request.Topics = []kmsg.FetchRequestTopic{{Topic: of.topic, TopicID: at.topicID, Partitions: []kmsg.FetchRequestTopicPartition{partition}}}
	response, err := request.RequestWith(ctx, c.broker(at.address))
	switch {
	case err != nil:
		return Fetched{}, err
	case response.Version < oldestFetch:
		return Fetched{}, errors.New("the broker is older than Kafka 0.11")
	case response.ErrorCode != 0:
		return Fetched{}, kerr.ErrorForCode(response.ErrorCode)
	}
	throttle := time.Duration(response.ThrottleMillis) * time.Millisecond
	if len(response.Topics) != 1 || len(response.Topics[0].Partitions) != 1 {
		if throttle > 0 {
			return Fetched{Next: offset, End: unknownEnd, Throttle: throttle}, nil
		}
		return Fetched{}, errNoPartition
	}
	answer := &response.Topics[0].Partitions[0]
	if answer.ErrorCode != 0 {
		return Fetched{}, kerr.ErrorForCode(answer.ErrorCode)
	}
	fetched, err := decodeBatches(answer, offset)
	fetched.Throttle = throttle
	return fetched, err
}

const unknownEnd = -1
