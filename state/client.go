// Package state keeps reoptd's answers in Redis: a [Writer] publishes one network.
// A program that only reads should import package client, which links no solver.
package state

import (
	"context"

	"github.com/redis/go-redis/v9"

	"github.com/reoptd/reoptd/client"
)

// Config is [client.Config].
type Config client.Config

// These errors are package client's.
var (
	ErrConfig      = client.ErrConfig
	ErrNotFound    = client.ErrNotFound
	ErrUnreachable = client.ErrUnreachable
)

// A Client is a [client.Client] that can also write. It is safe for concurrent use.
type Client struct {
	*client.Client
	functions *functionSupport
}

// NewClient works through a connection that the caller has set up.
func NewClient(connection redis.UniversalClient) *Client {
	return &Client{client.New(connection), new(functionSupport)}
}

// Dial connects to Redis. No error holds a password.
func Dial(ctx context.Context, config Config) (*Client, error) {
	reader, err := client.Dial(ctx, client.Config(config))
	if err != nil {
		return nil, err
	}
	return NewClient(reader.Redis()), nil
}
