package kafka

import (
	"context"
	"errors"
	"fmt"
	"net"
	"slices"
	"strconv"
	"sync"
	"time"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kmsg"
)

const (
	// nextBrokerAfter is how long a broker may be silent before another is asked too.
	nextBrokerAfter = time.Second
	// epochMemory is how long metadata with an older leader epoch is taken to come from
	// a broker that has fallen behind. After that the cluster itself has gone back.
	epochMemory = time.Minute
)

// A cluster is what a client has learnt from metadata replies.
type cluster struct {
	mu sync.Mutex
	// responsive is the broker that last answered first.
	responsive string
	brokers    []string
	leaders    map[topicPartition]knownLeader
}

type topicPartition struct {
	topic     string
	partition int32
}

// A leader is where a partition is read and written. Requests carry its epoch and
// topic id, so a broker refuses them after an election or once the topic is replaced.
type leader struct {
	address string
	epoch   int32
	topicID [16]byte
}

type knownLeader struct {
	leader
	learnt time.Time
	// failed says to ask again before the next request.
	failed bool
}

func newCluster() *cluster { return &cluster{leaders: map[topicPartition]knownLeader{}} }

func addressOf(host string, port int32) string {
	return net.JoinHostPort(host, strconv.Itoa(int(port)))
}

// candidates lists every broker known, the likeliest to answer first.
func (c *Client) candidates() (addresses []string) {
	c.cluster.mu.Lock()
	defer c.cluster.mu.Unlock()
	for _, address := range slices.Concat([]string{c.cluster.responsive}, c.seeds, c.cluster.brokers) {
		if address != "" && !slices.Contains(addresses, address) {
			addresses = append(addresses, address)
		}
	}
	return addresses
}

// askAny returns the first answer of any broker. It turns to the next one as soon as
// one fails or is slow, so a broker that is down, hangs up or hangs costs little.
func askAny[T any](ctx context.Context, c *Client, ask func(context.Context, broker) (T, error)) (T, error) {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	type answer struct {
		address string
		value   T
		err     error
	}
	addresses := c.candidates()
	answers := make(chan answer, len(addresses))
	var failures []error
	for asked := 0; len(failures) < len(addresses); {
		if asked < len(addresses) {
			address := addresses[asked]
			asked++
			go func() {
				value, err := ask(ctx, c.broker(address))
				answers <- answer{address, value, err}
			}()
		}
		select {
		case <-time.After(nextBrokerAfter):
		case a := <-answers:
			if a.err == nil {
				c.cluster.mu.Lock()
				c.cluster.responsive = a.address
				c.cluster.mu.Unlock()
				return a.value, nil
			}
			if len(addresses) > 1 {
				a.err = fmt.Errorf("%s: %w", a.address, a.err)
			}
			failures = append(failures, a.err)
		}
	}
	var zero T
	return zero, joinInLine(failures)
}

// joinInLine is errors.Join for a message of one line.
func joinInLine(failures []error) error {
	joined := failures[0]
	for _, err := range failures[1:] {
		joined = fmt.Errorf("%w; %w", joined, err)
	}
	return joined
}

// metadata describes the brokers and one topic. A broker may create the topic only
// if autoCreate is set.
func (c *Client) metadata(ctx context.Context, topic string, autoCreate bool) (*kmsg.MetadataResponse, error) {
	return askAny(ctx, c, func(ctx context.Context, b broker) (*kmsg.MetadataResponse, error) {
		request := kmsg.NewPtrMetadataRequest()
		request.Topics, request.AllowAutoTopicCreation = []kmsg.MetadataRequestTopic{{Topic: &topic}}, autoCreate
		response, err := request.RequestWith(ctx, b)
		if err != nil {
			return nil, err
		}
		if len(response.Topics) != 1 || len(response.Brokers) == 0 {
			return nil, errors.New("the broker's metadata is incomplete")
		}
		return response, c.cluster.learn(topic, response)
	})
}

func (c *cluster) learn(topic string, response *kmsg.MetadataResponse) error {
	c.mu.Lock()
	defer c.mu.Unlock()
	described := response.Topics[0]
	for _, p := range described.Partitions {
		known := c.leaders[topicPartition{topic, p.Partition}]
		sameTopic := described.TopicID != [16]byte{} && described.TopicID == known.topicID
		if sameTopic && p.LeaderEpoch >= 0 && p.LeaderEpoch < known.epoch && time.Since(known.learnt) < epochMemory {
			return errors.New("the broker's metadata is out of date")
		}
	}
	addresses := map[int32]string{}
	c.brokers = nil
	for _, b := range response.Brokers {
		addresses[b.NodeID] = addressOf(b.Host, b.Port)
		c.brokers = append(c.brokers, addresses[b.NodeID])
	}
	for _, p := range described.Partitions {
		found := leader{addresses[p.Leader], p.LeaderEpoch, described.TopicID}
		c.leaders[topicPartition{topic, p.Partition}] = knownLeader{found, time.Now(), found.address == ""}
	}
	return nil
}

func (c *cluster) leader(of topicPartition) (found leader, ok bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	known, ok := c.leaders[of]
	return known.leader, ok && !known.failed
}

// distrust has the next request look the partition's leader up again.
func (c *cluster) distrust(of topicPartition) {
	c.mu.Lock()
	defer c.mu.Unlock()
	known := c.leaders[of]
	known.failed = true
	c.leaders[of] = known
	if c.responsive == known.address {
		c.responsive = ""
	}
}

func (c *Client) findLeader(ctx context.Context, of topicPartition) (leader, error) {
	if found, ok := c.cluster.leader(of); ok {
		return found, nil
	}
	count, err := c.Partitions(ctx, of.topic)
	if err != nil {
		return leader{}, err
	}
	if found, ok := c.cluster.leader(of); ok {
		return found, nil
	}
	if int(of.partition) >= count {
		return leader{}, fmt.Errorf("%q has no partition %d: %w", of.topic, of.partition, kerr.UnknownTopicOrPartition)
	}
	return leader{}, fmt.Errorf("partition %d of %q: %w", of.partition, of.topic, kerr.LeaderNotAvailable)
}

// withLeader runs a request on a partition's leader.
func (c *Client) withLeader(ctx context.Context, of topicPartition, request func(leader) error) error {
	found, err := c.findLeader(ctx, of)
	if err != nil {
		return err
	}
	err = request(found)
	if err != nil {
		c.cluster.distrust(of)
	}
	return err
}
