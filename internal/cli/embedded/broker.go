// Package embedded runs a Kafka-protocol broker and a Redis-protocol server in
// this process, for trying reoptd out and for tests.
package embedded

import (
	"net"
	"strconv"
	"time"

	"github.com/twmb/franz-go/pkg/kfake"

	"github.com/reoptd/reoptd/events"
)

// StartBroker serves one broker on a listener, and keeps its log in dir unless
// that is empty.
func StartBroker(listener net.Listener, dir string) (*kfake.Cluster, error) {
	options := append(BrokerOptions(), kfake.NumBrokers(1),
		kfake.ListenFn(func(string, string) (net.Listener, error) { return listener, nil }))
	if dir != "" {
		options = append(options, kfake.DataDir(dir), kfake.SyncWrites())
	}
	return kfake.NewCluster(options...)
}

// BrokerOptions let any client produce to a topic that does not exist yet.
func BrokerOptions() []kfake.Opt {
	return []kfake.Opt{
		kfake.AllowAutoTopicCreation(), kfake.DefaultNumPartitions(1), kfake.GroupMinSessionTimeout(100 * time.Millisecond),
		kfake.BrokerConfigs(map[string]string{"message.max.bytes": strconv.Itoa(2 * events.MaxBytes)}),
	}
}
