package kafka

import (
	"context"
	"errors"
	"fmt"
	"strconv"
	"time"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/reoptd/reoptd/events"
)

// ErrNoTopic is the cause when a topic does not exist.
var ErrNoTopic = errors.New("the topic does not exist")

var errNoPartition = errors.New("the broker's reply lacks the partition")

// Partitions asks a broker how many partitions a topic has. It creates no topic.
func (c *Client) Partitions(ctx context.Context, topic string) (int, error) {
	response, err := c.metadata(ctx, topic, false)
	if err != nil {
		return 0, err
	}
	described := response.Topics[0]
	err = kerr.ErrorForCode(described.ErrorCode)
	switch {
	case errors.Is(err, kerr.UnknownTopicOrPartition), err == nil && len(described.Partitions) == 0:
		return 0, fmt.Errorf("%q: %w", topic, ErrNoTopic)
	case err != nil:
		return 0, fmt.Errorf("topic %q: %w", topic, err)
	}
	return len(described.Partitions), nil
}

// EnsureTopic creates a topic with one partition if it is missing, and counts
// its partitions.
func (c *Client) EnsureTopic(ctx context.Context, topic string) (partitions int, err error) {
	partitions, err = c.Partitions(ctx, topic)
	if !errors.Is(err, ErrNoTopic) {
		return partitions, err
	}
	failure := c.createTopic(ctx, topic)
	patience := requestTimeout
	if permanent(failure) && !errors.Is(failure, kerr.TopicAlreadyExists) {
		// Another client, with more rights, may still have created it meanwhile.
		patience = 0
	} else if failure != nil && !permanent(failure) {
		// Some brokers lack the request, and create a topic when asked about it.
		_, _ = c.metadata(ctx, topic, true)
		patience = time.Second
	}
	// A new topic takes a moment to reach every broker.
	err = retry(ctx, patience, func() (err error) {
		partitions, err = c.Partitions(ctx, topic)
		return err
	})
	if err != nil && failure != nil {
		return 0, fmt.Errorf("creating topic %q: %w", topic, failure)
	}
	return partitions, err
}

// createTopic asks for the settings that suit reoptd, and for fewer of them while
// the cluster's policy refuses.
func (c *Client) createTopic(ctx context.Context, topic string) error {
	described, err := c.metadata(ctx, topic, false)
	if err != nil {
		return err
	}
	controller := described.Brokers[0]
	for _, b := range described.Brokers {
		if b.NodeID == described.ControllerID {
			controller = b
		}
	}
	const brokerDefault = -1
	replicas := int16(min(3, len(described.Brokers)))
	// Compaction would keep only the last event of each network.
	noCompaction := []kmsg.CreateTopicsRequestTopicConfig{{Name: "cleanup.policy", Value: new("delete")}}
	largeEvents := kmsg.CreateTopicsRequestTopicConfig{Name: "max.message.bytes", Value: new(strconv.Itoa(2 * events.MaxBytes))}
	for _, wanted := range []kmsg.CreateTopicsRequestTopic{
		{Topic: topic, NumPartitions: 1, ReplicationFactor: replicas, Configs: append(noCompaction, largeEvents)},
		{Topic: topic, NumPartitions: 1, ReplicationFactor: replicas, Configs: noCompaction},
		{Topic: topic, NumPartitions: 1, ReplicationFactor: brokerDefault, Configs: noCompaction},
		{Topic: topic, NumPartitions: brokerDefault, ReplicationFactor: brokerDefault, Configs: noCompaction},
	} {
		err = c.broker(addressOf(controller.Host, controller.Port)).createTopic(ctx, wanted)
		if !permanent(err) || errors.Is(err, kerr.TopicAlreadyExists) || errors.Is(err, kerr.TopicAuthorizationFailed) {
			break
		}
	}
	return err
}

func (b broker) createTopic(ctx context.Context, topic kmsg.CreateTopicsRequestTopic) error {
	request := kmsg.NewPtrCreateTopicsRequest()
	request.Topics, request.TimeoutMillis = []kmsg.CreateTopicsRequestTopic{topic}, int32(requestTimeout.Milliseconds())
	response, err := request.RequestWith(ctx, b)
	if err != nil {
		return err
	}
	if len(response.Topics) != 1 {
		return errors.New("the broker's reply lacks the topic")
	}
	return refusal(response.Topics[0].ErrorCode, response.Topics[0].ErrorMessage)
}

// The timestamps that stand for a partition's two ends.
const earliest, latest = -2, -1

// electionPatience outlasts a new leader's first moments, in which it gives no offsets.
const electionPatience = 2 * time.Second

// Bounds returns the offset of a partition's first record, and the one after
// its last that is in no open transaction.
func (c *Client) Bounds(ctx context.Context, topic string, partition int) (first, end int64, err error) {
	of := topicPartition{topic, int32(partition)}
	err = retry(ctx, electionPatience, func() error {
		return c.withLeader(ctx, of, func(at leader) (err error) {
			first, end, err = c.bounds(ctx, of, at)
			return err
		})
	})
	return first, end, err
}

func (c *Client) bounds(ctx context.Context, of topicPartition, at leader) (first, end int64, err error) {
	first, err = c.listOffset(ctx, of, at, earliest)
	if err == nil {
		end, err = c.listOffset(ctx, of, at, latest)
	}
	return first, end, err
}

func (c *Client) listOffset(ctx context.Context, of topicPartition, at leader, timestamp int64) (int64, error) {
	partition := kmsg.NewListOffsetsRequestTopicPartition()
	partition.Partition, partition.CurrentLeaderEpoch, partition.Timestamp = of.partition, at.epoch, timestamp
	request := kmsg.NewPtrListOffsetsRequest()
	request.IsolationLevel, request.TimeoutMillis = readCommitted, 0
	request.Topics = []kmsg.ListOffsetsRequestTopic{{Topic: of.topic, Partitions: []kmsg.ListOffsetsRequestTopicPartition{partition}}}
	response, err := request.RequestWith(ctx, c.broker(at.address))
	if err != nil {
		return 0, err
	}
	if len(response.Topics) != 1 || len(response.Topics[0].Partitions) != 1 {
		return 0, errNoPartition
	}
	listed := response.Topics[0].Partitions[0]
	if listed.ErrorCode == 0 && listed.Offset < 0 {
		return 0, fmt.Errorf("the broker gave no offsets for partition %d of %q", of.partition, of.topic)
	}
	return listed.Offset, kerr.ErrorForCode(listed.ErrorCode)
}
