package state

import (
	"context"
	"iter"

	"github.com/reoptd/reoptd/client"
	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/reopt"
)

// The first release defined these types here, so they cannot be aliases of
// package client's, and the methods that return them convert.
type (
	// Entry is [client.Entry].
	Entry client.Entry
	// Info is [client.Info].
	Info client.Info
	// Label is [client.Label].
	Label client.Label
	// Path is [client.Path].
	Path client.Path
	// Rejection is [client.Rejection].
	Rejection client.Rejection
)

// Tree is [client.Tree].
type Tree struct {
	Offset         int64
	Root           string
	Direction      events.Direction
	Labels         map[string]Label
	Limit          events.Decimal
	Roots, Nearest map[string]string
}

// Document is [client.Client.Document].
func (c *Client) Document(ctx context.Context, network string, kind reopt.Kind, name string) ([]byte, error) {
	return c.Client.Document(ctx, network, string(kind), name)
}

// Info is [client.Client.Info].
func (c *Client) Info(ctx context.Context, network string) (Info, error) {
	info, err := c.Client.Info(ctx, network)
	return Info(info), err
}

// Path is [client.Client.Path].
func (c *Client) Path(ctx context.Context, network, tree, node string) (Path, error) {
	path, err := c.Client.Path(ctx, network, tree, node)
	return Path(path), err
}

// Tree is [client.Client.Tree].
func (c *Client) Tree(ctx context.Context, network, name string) (*Tree, error) {
	t, err := c.Client.Tree(ctx, network, name)
	if err != nil {
		return nil, err
	}
	labels := make(map[string]Label, len(t.Labels))
	for id, label := range t.Labels {
		labels[id] = Label(label)
	}
	return &Tree{t.Offset, t.Root, t.Direction, labels, t.Limit, t.Roots, t.Nearest}, nil
}

// Rejected is [client.Client.Rejected].
func (c *Client) Rejected(ctx context.Context, network string, count int) (rejections []Rejection, err error) {
	read, err := c.Client.Rejected(ctx, network, count)
	for _, rejection := range read {
		rejections = append(rejections, Rejection(rejection))
	}
	return rejections, err
}

// Watch is [client.Client.Watch].
func (c *Client) Watch(ctx context.Context, network string) iter.Seq2[Entry, error] {
	return func(yield func(Entry, error) bool) {
		c.Client.Watch(ctx, network)(func(entry client.Entry, err error) bool { return yield(Entry(entry), err) })
	}
}
