package client

import (
	"cmp"
	"context"
	"errors"
	"iter"
	"slices"
	"strconv"
	"time"

	"github.com/redis/go-redis/v9"

	"github.com/reoptd/reoptd/internal/keyspace"
)

// An Entry is from a network's changes stream, or from its rejected one.
type Entry struct {
	ID       string
	Rejected bool
	Fields   map[string]string
}

func entryOf(message redis.XMessage, rejected bool) Entry {
	entry := Entry{message.ID, rejected, make(map[string]string, len(message.Values))}
	for name, value := range message.Values {
		entry.Fields[name], _ = value.(string)
	}
	return entry
}

// A Rejection is an event that changed nothing.
type Rejection struct {
	Offset int64
	Reason string
	Event  []byte
}

// Rejected returns up to count of a network's latest rejections, oldest first.
func (c *Client) Rejected(ctx context.Context, network string, count int) ([]Rejection, error) {
	messages, err := c.redis.XRevRangeN(ctx, keyspace.Of(network).Rejected(), "+", "-", int64(count)).Result()
	var rejections []Rejection
	for _, message := range slices.Backward(messages) {
		fields := entryOf(message, true).Fields
		offset, _ := strconv.ParseInt(fields["offset"], 10, 64)
		rejections = append(rejections, Rejection{offset, fields["reason"], []byte(fields["event"])})
	}
	return rejections, err
}

// Watch yields a network's changes and rejections from now on, until ctx ends.
// After an error it goes on, if the caller does, from where it was.
func (c *Client) Watch(ctx context.Context, network string) iter.Seq2[Entry, error] {
	return func(yield func(Entry, error) bool) {
		streams := []string{keyspace.Of(network).Changes(), keyspace.Of(network).Rejected()}
		positions := make([]string, len(streams))
		for ctx.Err() == nil {
			read, err := c.readStreams(ctx, streams, positions)
			if err != nil && ctx.Err() == nil {
				if !keyspace.IsMigrating(err) && !yield(Entry{}, err) {
					return
				}
				time.Sleep(100 * time.Millisecond)
			}
			for _, stream := range read {
				i := slices.Index(streams, stream.Stream)
				for _, message := range stream.Messages {
					positions[i] = message.ID
					if !yield(entryOf(message, i == 1), nil) {
						return
					}
				}
			}
		}
	}
}

func (c *Client) readStreams(ctx context.Context, streams, positions []string) ([]redis.XStream, error) {
	// "$" would miss what arrives between two calls.
	for i, stream := range streams {
		if positions[i] != "" {
			continue
		}
		last, err := c.redis.XRevRangeN(ctx, stream, "+", "-", 1).Result()
		if err != nil {
			return nil, err
		}
		positions[i] = cmp.Or(append(last, redis.XMessage{})[0].ID, "0")
	}
	read, err := c.redis.XRead(ctx, &redis.XReadArgs{Streams: slices.Concat(streams, positions), Block: 500 * time.Millisecond}).Result()
	if errors.Is(err, redis.Nil) {
		return nil, nil
	}
	return read, err
}
