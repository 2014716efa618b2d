package state

import (
	"context"
	"errors"
	"time"

	"github.com/redis/go-redis/v9"

	"github.com/reoptd/reoptd/internal/keyspace"
)

const ownerLife = 10 * time.Second

// AdvertiseOwner is for reoptd's daemon. It stores, for some seconds, the URL of the
// daemon that runs a partition.
func (c *Client) AdvertiseOwner(ctx context.Context, source, url string) error {
	return c.Redis().Set(ctx, keyspace.Owner(source), url, ownerLife).Err()
}

// Owner returns what AdvertiseOwner has stored, or "".
func (c *Client) Owner(ctx context.Context, source string) (string, error) {
	url, err := c.Redis().Get(ctx, keyspace.Owner(source)).Result()
	if errors.Is(err, redis.Nil) {
		return "", nil
	}
	return url, err
}
