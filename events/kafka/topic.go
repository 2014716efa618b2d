package kafka

import (
	"context"
	"errors"
	"fmt"
	"strconv"
	"time"

	kafkago "github.com/segmentio/kafka-go"
	"github.com/segmentio/kafka-go/protocol/metadata"

	"github.com/reoptd/reoptd/events"
)

// ErrNoTopic is the cause when a topic does not exist.
var ErrNoTopic = errors.New("the topic does not exist")

// Partitions counts a topic's partitions.
func (c *Client) Partitions(ctx context.Context, topic string) (int, error) {
	// A cached answer may be older than the topic, so this asks the broker.
	conn, err := c.dial(ctx)
	if err != nil {
		return 0, err
	}
	defer conn.Close()
	defer context.AfterFunc(ctx, func() { conn.Close() })()
	if err := conn.SetDeadline(time.Now().Add(dialTimeout)); err != nil {
		return 0, err
	}
	// Naming the topic would have some brokers create it with their own settings.
	all, err := conn.ReadPartitions()
	if err != nil {
		return 0, err
	}
	count := 0
	for _, p := range all {
		if p.Topic == topic {
			count++
		}
	}
	if count == 0 {
		return 0, fmt.Errorf("%q: %w", topic, ErrNoTopic)
	}
	return count, nil
}

// EnsureTopic creates a topic with one partition if it is missing, and counts
// its partitions.
func (c *Client) EnsureTopic(ctx context.Context, topic string) (partitions int, err error) {
	if partitions, err = c.Partitions(ctx, topic); !errors.Is(err, ErrNoTopic) {
		return partitions, err
	}
	refusal := c.createTopic(ctx, topic)
	patience := requestTimeout
	if refusal != nil {
		// Another client may have been quicker, and some brokers create a topic
		// only when asked about it. The answer shows below.
		c.mention(ctx, topic)
		patience = metadataTTL
	}
	err = retry(ctx, patience, func() (err error) {
		partitions, err = c.Partitions(ctx, topic)
		return err
	})
	if err != nil && refusal != nil {
		return 0, fmt.Errorf("creating topic %q: %w", topic, refusal)
	}
	return partitions, err
}

func (c *Client) mention(ctx context.Context, topic string) {
	ctx, cancel := context.WithTimeout(ctx, dialTimeout)
	defer cancel()
	_, _ = c.transport.RoundTrip(ctx, c.api.Addr, &metadata.Request{TopicNames: []string{topic}, AllowAutoTopicCreation: true})
}

func (c *Client) createTopic(ctx context.Context, topic string) error {
	cluster, err := c.api.Metadata(ctx, &kafkago.MetadataRequest{Topics: []string{topic}})
	if err != nil {
		return err
	}
	created, err := c.api.CreateTopics(ctx, &kafkago.CreateTopicsRequest{Topics: []kafkago.TopicConfig{{
		Topic: topic, NumPartitions: 1, ReplicationFactor: min(3, len(cluster.Brokers)),
		ConfigEntries: []kafkago.ConfigEntry{
			// Compaction would keep only the last event of each network.
			{ConfigName: "cleanup.policy", ConfigValue: "delete"},
			{ConfigName: "max.message.bytes", ConfigValue: strconv.Itoa(2 * events.MaxBytes)},
		},
	}}})
	if err != nil {
		return err
	}
	return created.Errors[topic]
}

// Bounds returns the offset of a partition's first record, and the one after
// its last that is in no open transaction.
func (c *Client) Bounds(ctx context.Context, topic string, partition int) (first, end int64, err error) {
	listed, err := c.api.ListOffsets(ctx, &kafkago.ListOffsetsRequest{
		Topics:         map[string][]kafkago.OffsetRequest{topic: {kafkago.FirstOffsetOf(partition), kafkago.LastOffsetOf(partition)}},
		IsolationLevel: kafkago.ReadCommitted,
	})
	if err != nil {
		return 0, 0, err
	}
	for _, p := range listed.Topics[topic] {
		if p.Error != nil || p.FirstOffset >= 0 && p.LastOffset >= 0 {
			return p.FirstOffset, p.LastOffset, p.Error
		}
	}
	return 0, 0, fmt.Errorf("the broker gave no offsets for partition %d of %q", partition, topic)
}

func (c *Client) dial(ctx context.Context) (conn *kafkago.Conn, err error) {
	for _, broker := range c.brokers {
		if conn, err = c.dialer.DialContext(ctx, "tcp", broker); err == nil {
			break
		}
	}
	return conn, err
}
