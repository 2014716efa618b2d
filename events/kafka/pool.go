package kafka

import (
	"context"
	"crypto/tls"
	"errors"
	"io"
	"sync"
	"syscall"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"
	"github.com/twmb/franz-go/pkg/kversion"
	"github.com/twmb/franz-go/pkg/sasl"
)

// maxResponse is above any batch that a broker takes by default.
const maxResponse = 256 << 20

// newestVersions are the last versions of each request that have the fields which
// this package fills in. Later ones name topics by id, or take lists of groups.
var newestVersions = map[kmsg.Key]int16{
	kmsg.Produce: 9, kmsg.Fetch: 12, kmsg.ListOffsets: 7, kmsg.Metadata: 12,
	kmsg.OffsetCommit: 8, kmsg.OffsetFetch: 7, kmsg.FindCoordinator: 3,
	// Some brokers garble their refusal of a later one.
	kmsg.ApiVersions: 2,
}

// fetchByID is the first version of a fetch that names its topic by id.
const fetchByID = 13

// A pool lends each request a connection of its own. A broker answers a connection's
// requests in order, so a shared one would hold them up behind a waiting fetch.
type pool struct {
	options []kgo.Opt

	mu   sync.Mutex
	idle map[endpoint][]*connection
}

// An endpoint says which connections can carry a request.
type endpoint struct {
	address string
	// kind is Fetch, Produce, or Metadata for all else. franz-go would open a
	// socket for each of these anyway, and quotas treat them apart.
	kind     kmsg.Key
	topicIDs bool
}

func endpointOf(address string, request kmsg.Request) endpoint {
	switch request := request.(type) {
	case *kmsg.FetchRequest:
		return endpoint{address, kmsg.Fetch, request.Topics[0].TopicID != [16]byte{}}
	case *kmsg.ProduceRequest:
		return endpoint{address: address, kind: kmsg.Produce}
	}
	return endpoint{address: address, kind: kmsg.Metadata}
}

// A connection is a franz-go client that talks to one broker.
type connection struct {
	client *kgo.Client
	broker *kgo.Broker
}

func newPool(config *tls.Config, mechanism sasl.Mechanism) *pool {
	options := []kgo.Opt{
		kgo.ClientID(clientID), kgo.DialTimeout(dialTimeout), kgo.RequestTimeoutOverhead(requestTimeout),
		kgo.BrokerMaxReadBytes(maxResponse), kgo.ConnIdleTimeout(2 * time.Minute), kgo.DisableClientMetrics(),
	}
	if config != nil {
		options = append(options, kgo.DialTLSConfig(config))
	}
	if mechanism != nil {
		options = append(options, kgo.SASL(mechanism))
	}
	return &pool{options: options, idle: map[endpoint][]*connection{}}
}

func (p *pool) take(at endpoint) (conn *connection, reused bool, err error) {
	p.mu.Lock()
	if idle := p.idle[at]; len(idle) > 0 {
		conn, p.idle[at] = idle[len(idle)-1], idle[:len(idle)-1]
	}
	p.mu.Unlock()
	if conn != nil {
		return conn, true, nil
	}
	versions := kversion.Stable()
	for key, version := range newestVersions {
		versions.SetMaxKeyVersion(key.Int16(), version)
	}
	if at.topicIDs {
		versions.SetMaxKeyVersion(kmsg.Fetch.Int16(), fetchByID)
	}
	client, err := kgo.NewClient(append([]kgo.Opt{kgo.SeedBrokers(at.address), kgo.MaxVersions(versions)}, p.options...)...)
	if err != nil {
		return nil, false, err
	}
	return &connection{client: client, broker: client.SeedBrokers()[0]}, false, nil
}

// exchange sends a request to one broker. franz-go first waits out any throttle that
// a quota has put on the connection, and then bounds the wait for the reply.
func (p *pool) exchange(ctx context.Context, address string, request kmsg.Request) (kmsg.Response, error) {
	at := endpointOf(address, request)
	for {
		conn, reused, err := p.take(at)
		if err != nil {
			return nil, err
		}
		response, err := conn.broker.Request(ctx, request)
		if err == nil {
			p.mu.Lock()
			p.idle[at] = append(p.idle[at], conn)
			p.mu.Unlock()
			return response, nil
		}
		go conn.client.Close()
		// The broker may have closed the connection while it lay idle. A reader must
		// hear of that, since a broker that restarted may have lost records.
		if !reused || !hungUp(err) || at.kind != kmsg.Metadata {
			return nil, err
		}
	}
}

func hungUp(err error) bool {
	return errors.Is(err, io.EOF) || errors.Is(err, syscall.ECONNRESET) || errors.Is(err, syscall.EPIPE)
}

func (p *pool) closeIdle() {
	p.mu.Lock()
	idle := p.idle
	p.idle = map[endpoint][]*connection{}
	p.mu.Unlock()
	for _, conns := range idle {
		for _, conn := range conns {
			conn.client.Close()
		}
	}
}

// A broker is a kmsg.Requestor for one address.
type broker struct {
	pool    *pool
	address string
}

func (b broker) Request(ctx context.Context, request kmsg.Request) (kmsg.Response, error) {
	return b.pool.exchange(ctx, b.address, request)
}

func (c *Client) broker(address string) broker { return broker{c.pool, address} }
