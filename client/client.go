// Package client reads reoptd's answers from Redis. It links no solver, and is
// all that a program needs which only reads.
package client

import (
	"context"
	"errors"
	"fmt"
	"sync"

	"github.com/redis/go-redis/v9"

	"github.com/reoptd/reoptd/internal/keyspace"
)

var (
	// ErrNotFound is the cause when Redis holds no such network, view or node.
	ErrNotFound = errors.New("not found")
	// ErrParked is the cause when a view exists but cannot be served at present.
	// Such an error gives the reason, and is an [ErrNotFound] too.
	ErrParked = errors.New("the view is parked")
	// ErrUnreachable is the answer of Path and Route for a node that has no path.
	ErrUnreachable = errors.New("the node is unreachable")
)

// A Client reads reoptd's answers. It is safe for concurrent use. While a Cluster
// moves a network to another master, its calls wait for up to 10 seconds.
type Client struct {
	redis redis.UniversalClient

	mu sync.Mutex
	// scripts holds the fallback for each read function that Redis lacks.
	scripts map[string]fallback
}

// New reads through a connection that the caller has set up.
func New(connection redis.UniversalClient) *Client {
	return &Client{redis: connection, scripts: map[string]fallback{}}
}

// Redis is the underlying connection.
func (c *Client) Redis() redis.UniversalClient { return c.redis }

// Close closes the connection.
func (c *Client) Close() error { return c.redis.Close() }

// Document returns the JSON of a view of any kind, such as "design" or "layout".
// For a "tree" it reads all that [Client.Tree] does.
func (c *Client) Document(ctx context.Context, network, kind, name string) ([]byte, error) {
	if kind == treeKind {
		tree, err := c.Tree(ctx, network, name)
		if err != nil {
			return nil, err
		}
		return tree.document(), nil
	}
	document, err := c.redis.Get(ctx, keyspace.Of(network).View(keyspace.ID(kind, name))).Bytes()
	if errors.Is(err, redis.Nil) {
		return nil, c.explainAbsence(ctx, network, kind, name)
	}
	return document, err
}

// explainAbsence says why Redis holds no answer for a view.
func (c *Client) explainAbsence(ctx context.Context, network, kind, name string) error {
	reason, err := c.redis.HGet(ctx, keyspace.Of(network).Meta(), keyspace.Parked+string(keyspace.ID(kind, name))).Result()
	switch {
	case errors.Is(err, redis.Nil):
		return notFound(fmt.Sprintf("unknown %s %q in network %q", kind, name, network))
	case err != nil:
		return err
	}
	return parked(fmt.Sprintf("parked %s %q: %s", kind, name, reason))
}

type notFound string

func (e notFound) Error() string { return string(e) }
func (notFound) Unwrap() error   { return ErrNotFound }

type parked string

func (e parked) Error() string { return string(e) }
func (parked) Unwrap() []error { return []error{ErrParked, ErrNotFound} }
