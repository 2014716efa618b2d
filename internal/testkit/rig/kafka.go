package rig

import (
	"context"
	"strings"

	"github.com/twmb/franz-go/pkg/kfake"

	"github.com/reoptd/reoptd/events/kafka"
	"github.com/reoptd/reoptd/internal/cli/embedded"
)

// A Kafka is an embedded cluster, reached over TCP.
type Kafka struct {
	*kfake.Cluster
	Client *kafka.Client
}

// StartKafka starts one broker, unless the options say otherwise.
func StartKafka(t T, options ...kfake.Opt) *Kafka {
	t.Helper()
	cluster, err := kfake.NewCluster(append(append(embedded.BrokerOptions(), kfake.NumBrokers(1)), options...)...)
	Check(t, err)
	t.Cleanup(cluster.Close)
	return &Kafka{cluster, DialKafka(t, kafka.Config{Brokers: cluster.ListenAddrs()})}
}

// DialKafka makes a client that is closed with the test.
func DialKafka(t T, config kafka.Config) *kafka.Client {
	t.Helper()
	client, err := kafka.NewClient(config)
	Check(t, err)
	t.Cleanup(client.Close)
	return client
}

// Brokers is for --brokers.
func (k *Kafka) Brokers() string { return strings.Join(k.ListenAddrs(), ",") }

// Produce sends values as they are to a partition of the default topic, and
// returns the offset of the last.
func Produce(t T, client *kafka.Client, partition int, key string, values ...string) int64 {
	t.Helper()
	messages := make([]kafka.Message, len(values))
	for i, value := range values {
		messages[i] = kafka.Message{Key: []byte(key), Value: []byte(value)}
	}
	Check(t, client.Produce(context.Background(), kafka.DefaultTopic, partition, messages))
	return messages[len(messages)-1].Offset
}
