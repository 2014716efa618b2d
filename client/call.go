package client

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/redis/go-redis/v9"

	"github.com/reoptd/reoptd/internal/keyspace"
)

// fallbackLife is how long a script is used before the function is tried again,
// and a daemon's newer script is seen.
const fallbackLife = 5 * time.Second

type fallback struct {
	script *redis.Script
	until  time.Time
}

// call runs a read function, and turns its refusals into this package's errors.
func (c *Client) call(ctx context.Context, function, key string, texts ...string) *redis.Cmd {
	args := make([]any, len(texts))
	for i, text := range texts {
		args[i] = text
	}
	var reply *redis.Cmd
	err := keyspace.AwaitMigration(ctx, func() error {
		reply = c.run(ctx, function, []string{key}, args)
		return reply.Err()
	})
	switch {
	case err == nil:
	case errors.Is(err, redis.Nil):
		reply.SetErr(ErrUnreachable)
	case redis.HasErrorPrefix(err, "parked "):
		reply.SetErr(parked(strings.TrimPrefix(err.Error(), "ERR ")))
	case redis.HasErrorPrefix(err, "unknown tree"), redis.HasErrorPrefix(err, "unknown node"),
		redis.HasErrorPrefix(err, "unknown network"), redis.HasErrorPrefix(err, "no node "):
		reply.SetErr(notFound(strings.TrimPrefix(err.Error(), "ERR ")))
	}
	return reply
}

// run calls a function, or where Redis has none the script that the daemon has
// stored in its place.
func (c *Client) run(ctx context.Context, function string, keys []string, args []any) *redis.Cmd {
	c.mu.Lock()
	known := c.scripts[function]
	c.mu.Unlock()
	if known.script != nil && time.Now().Before(known.until) {
		return known.script.RunRO(ctx, c.redis, keys, args...)
	}
	reply := c.redis.FCallRO(ctx, function, keys, args...)
	if !keyspace.LacksFunctions(reply.Err()) {
		return reply
	}
	source, err := c.redis.HGet(ctx, keyspace.Scripts, function).Result()
	switch {
	case err == nil:
		script := redis.NewScript(source)
		c.mu.Lock()
		c.scripts[function] = fallback{script, time.Now().Add(fallbackLife)}
		c.mu.Unlock()
		return script.RunRO(ctx, c.redis, keys, args...)
	case !errors.Is(err, redis.Nil):
		reply.SetErr(err)
	case !redis.HasErrorPrefix(reply.Err(), "NOPERM"):
		reply.SetErr(notFound(fmt.Sprintf("no reoptd has written to this Redis yet, or none that has %s", function)))
	}
	return reply
}
