// Package kafka fetches and produces reoptd's events.
//
// franz-go supplies the connections, with TLS, SASL and the choice of protocol
// versions. This package sends its own requests over them, because a stock consumer
// does not say which offsets retention or compaction has removed, and stops
// fetching during a rebalance.
package kafka

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"strings"
	"time"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/sasl"
	"github.com/twmb/franz-go/pkg/sasl/oauth"
	"github.com/twmb/franz-go/pkg/sasl/plain"
	"github.com/twmb/franz-go/pkg/sasl/scram"
)

// DefaultTopic is where events go unless the user says otherwise.
const DefaultTopic = "reopt.events"

const (
	clientID       = "reoptd"
	dialTimeout    = 5 * time.Second
	requestTimeout = 15 * time.Second
)

// Config says how to reach a cluster.
type Config struct {
	// Brokers are host:port pairs. One that works is enough.
	Brokers []string
	// TLS is nil for plain TCP.
	TLS *tls.Config
	// SASL is empty, "plain", "scram-sha-256", "scram-sha-512" or "oauthbearer".
	SASL           string
	User, Password string
	// Token gives the bearer token for "oauthbearer". It is called for each new
	// connection, and again before a broker would end the session.
	Token func(context.Context) (string, error)
	// TokenExtensions are the SASL extensions that some services want with a token.
	TokenExtensions map[string]string
}

// A Client is a pool of connections to one cluster. It is safe for concurrent use.
type Client struct {
	seeds   []string
	pool    *pool
	cluster *cluster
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
	return &Client{seeds: config.Brokers, pool: newPool(config.TLS, mechanism), cluster: newCluster()}, nil
}

func (c Config) mechanism() (mechanism sasl.Mechanism, err error) {
	switch strings.ToLower(c.SASL) {
	case "":
		return nil, nil
	case "oauthbearer":
		if c.Token == nil {
			return nil, errors.New("SASL oauthbearer needs a token")
		}
		return oauth.Oauth(func(ctx context.Context) (oauth.Auth, error) {
			token, err := c.Token(ctx)
			return oauth.Auth{Token: token, Extensions: c.TokenExtensions}, err
		}), nil
	case "plain":
		mechanism = plain.Auth{User: c.User, Pass: c.Password}.AsMechanism()
	case "scram-sha-256":
		mechanism = scram.Auth{User: c.User, Pass: c.Password}.AsSha256Mechanism()
	case "scram-sha-512":
		mechanism = scram.Auth{User: c.User, Pass: c.Password}.AsSha512Mechanism()
	default:
		return nil, fmt.Errorf("unknown SASL mechanism %q; use plain, scram-sha-256, scram-sha-512 or oauthbearer", c.SASL)
	}
	if c.User == "" || c.Password == "" {
		return nil, errors.New("SASL needs a user and a password")
	}
	return mechanism, nil
}

// String lists the brokers.
func (c *Client) String() string { return strings.Join(c.seeds, ",") }

// Close drops the connections that are idle. The client can still be used.
func (c *Client) Close() { c.pool.closeIdle() }

// refusal turns a reply's error code into an error, with the broker's own words if
// it gave any.
func refusal(code int16, message *string) error {
	err := kerr.ErrorForCode(code)
	if err != nil && message != nil && *message != "" {
		return fmt.Errorf("%w (%s)", err, *message)
	}
	return err
}

// permanent reports whether Kafka has refused a request in a way that a repeat
// will not change.
func permanent(err error) bool {
	code, ok := errors.AsType[*kerr.Error](err)
	return ok && !code.Retriable
}

// retry repeats a request until it succeeds, fails for good or runs out of patience.
func retry(ctx context.Context, patience time.Duration, request func() error) error {
	deadline := time.Now().Add(patience)
	for pause := 10 * time.Millisecond; ; pause = min(2*pause, 500*time.Millisecond) {
		err := request()
		if err == nil || permanent(err) || time.Now().After(deadline) || sleep(ctx, pause) != nil {
			return err
		}
	}
}

func sleep(ctx context.Context, d time.Duration) error {
	if d > 0 {
		select {
		case <-ctx.Done():
		case <-time.After(d):
		}
	}
	return ctx.Err()
}
