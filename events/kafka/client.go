// Package kafka fetches and produces reoptd's events.
//
// It uses kafka-go for connections and group membership, and reads record
// batches itself: kafka-go's Reader returns aborted records and passes over
// deleted offsets in silence.
package kafka

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"strings"
	"time"

	kafkago "github.com/segmentio/kafka-go"
	"github.com/segmentio/kafka-go/sasl"
	"github.com/segmentio/kafka-go/sasl/plain"
	"github.com/segmentio/kafka-go/sasl/scram"
)

// DefaultTopic is where events go unless the user says otherwise.
const DefaultTopic = "reopt.events"

const (
	clientID       = "reoptd"
	dialTimeout    = 5 * time.Second
	requestTimeout = 15 * time.Second
	// metadataTTL bounds the stall after a leader moves. kafka-go also makes it
	// the timeout of a metadata request, so it cannot be much lower.
	metadataTTL = 1500 * time.Millisecond
)

// Config says how to reach a cluster.
type Config struct {
	// Brokers are host:port pairs.
	Brokers []string
	// TLS is nil for plain TCP.
	TLS *tls.Config
	// SASL is empty, "plain", "scram-sha-256" or "scram-sha-512".
	SASL           string
	User, Password string
}

// A Client is a pool of connections to one cluster. It is safe for concurrent use.
type Client struct {
	brokers   []string
	transport *kafkago.Transport
	api       *kafkago.Client
	dialer    *kafkago.Dialer
}

// NewClient checks the configuration. It connects when first used.
func NewClient(config Config) (*Client, error) {
	if len(config.Brokers) == 0 {
		return nil, errors.New("no Kafka broker is given")
	}
	for _, broker := range config.Brokers {
		if _, _, err := net.SplitHostPort(broker); err != nil || strings.Contains(broker, "/") {
			return nil, fmt.Errorf("the broker %q is not host:port", broker)
		}
	}
	mechanism, err := config.mechanism()
	if err != nil {
		return nil, err
	}
	transport := &kafkago.Transport{ClientID: clientID, DialTimeout: dialTimeout, MetadataTTL: metadataTTL, TLS: config.TLS, SASL: mechanism}
	return &Client{
		brokers:   config.Brokers,
		transport: transport,
		api:       &kafkago.Client{Addr: kafkago.TCP(config.Brokers...), Timeout: requestTimeout, Transport: transport},
		dialer:    &kafkago.Dialer{ClientID: clientID, Timeout: dialTimeout, DualStack: true, TLS: config.TLS, SASLMechanism: mechanism},
	}, nil
}

func (c Config) mechanism() (sasl.Mechanism, error) {
	if c.SASL == "" {
		return nil, nil
	}
	if c.User == "" || c.Password == "" {
		return nil, errors.New("SASL needs a user and a password")
	}
	algorithm := scram.SHA256
	switch strings.ToLower(c.SASL) {
	case "plain":
		return plain.Mechanism{Username: c.User, Password: c.Password}, nil
	case "scram-sha-256":
	case "scram-sha-512":
		algorithm = scram.SHA512
	default:
		return nil, fmt.Errorf("unknown SASL mechanism %q; use plain, scram-sha-256 or scram-sha-512", c.SASL)
	}
	mechanism, err := scram.Mechanism(algorithm, c.User, c.Password)
	if err != nil {
		// The library's message would quote the password.
		return nil, errors.New("the SASL user or password has a character that SCRAM does not allow")
	}
	return mechanism, nil
}

// String lists the brokers.
func (c *Client) String() string { return strings.Join(c.brokers, ",") }

// Close drops the connections.
func (c *Client) Close() { c.transport.CloseIdleConnections() }

// retry repeats a request while Kafka calls its failure temporary or the
// connection breaks, for patience at most.
func retry(ctx context.Context, patience time.Duration, request func() error) error {
	deadline := time.Now().Add(patience)
	for pause := 10 * time.Millisecond; ; pause = min(2*pause, 500*time.Millisecond) {
		err := request()
		var code kafkago.Error
		if err == nil || errors.As(err, &code) && !code.Temporary() || time.Now().After(deadline) {
			return err
		}
		select {
		case <-ctx.Done():
			return err
		case <-time.After(pause):
		}
	}
}
