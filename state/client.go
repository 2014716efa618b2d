package state

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/redis/go-redis/v9"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/reopt"
)

var (
	// ErrNotFound is the cause when Redis holds no such network, view or node.
	ErrNotFound = errors.New("not found")
	// ErrUnreachable is Path's answer for a node that has no path.
	ErrUnreachable = errors.New("the node is unreachable")
)

// A Client reads reoptd's answers. It is safe for concurrent use.
type Client struct {
	redis redis.UniversalClient
}

// NewClient reads through a connection that the caller has set up.
func NewClient(connection redis.UniversalClient) *Client { return &Client{connection} }

// Redis is the underlying connection.
func (c *Client) Redis() redis.UniversalClient { return c.redis }

// Close closes the connection.
func (c *Client) Close() error { return c.redis.Close() }

type notFound string

func (e notFound) Error() string { return string(e) }
func (notFound) Unwrap() error   { return ErrNotFound }

func unknownView(kind, name, network string) error {
	return notFound(fmt.Sprintf("unknown %s %q in network %q", kind, name, network))
}

func (c *Client) call(ctx context.Context, function, network, tree string, nodes ...string) ([]string, error) {
	args := make(words, len(nodes))
	for i, node := range nodes {
		args[i] = node
	}
	reply, err := c.redis.FCallRO(ctx, function, []string{keysOf(network).view(idOf(treeKind, tree))}, args...).Slice()
	switch {
	case redis.HasErrorPrefix(err, "unknown tree"), redis.HasErrorPrefix(err, "unknown node"):
		return nil, notFound(strings.TrimPrefix(err.Error(), "ERR "))
	case redis.HasErrorPrefix(err, "Function not found"):
		return nil, notFound("no reoptd has written to this Redis yet")
	}
	texts := make([]string, len(reply))
	for i, item := range reply {
		texts[i], _ = item.(string)
	}
	return texts, err
}

// Dist returns the nodes' distances, all at one offset. That of an unreachable
// node is [events.Inf].
func (c *Client) Dist(ctx context.Context, network, tree string, nodes ...string) ([]events.Decimal, error) {
	reply, err := c.call(ctx, "reopt_dist", network, tree, nodes...)
	if err != nil {
		return nil, err
	}
	distances := make([]events.Decimal, len(reply))
	for i, text := range reply {
		if distances[i] = events.Decimal(text); text == "" {
			distances[i] = events.Inf
		}
	}
	return distances, nil
}

// A Path is a shortest path as it was at Offset.
type Path struct {
	Offset   int64
	Distance events.Decimal
	// Nodes are in travel order.
	Nodes []string
}

// Path returns the path between a tree's root and a node.
func (c *Client) Path(ctx context.Context, network, tree, node string) (Path, error) {
	reply, err := c.call(ctx, "reopt_path", network, tree, node)
	if errors.Is(err, redis.Nil) {
		return Path{}, ErrUnreachable
	}
	if err != nil {
		return Path{}, err
	}
	offset, err := strconv.ParseInt(reply[0], 10, 64)
	return Path{offset, events.Decimal(reply[1]), reply[2:]}, err
}

// Document returns the JSON of a design or a layout.
func (c *Client) Document(ctx context.Context, network string, kind reopt.Kind, name string) ([]byte, error) {
	document, err := c.redis.Get(ctx, keysOf(network).view(idOf(string(kind), name))).Bytes()
	if errors.Is(err, redis.Nil) {
		return nil, unknownView(string(kind), name, network)
	}
	return document, err
}

// Networks maps each network's name to its source, "topic/partition".
func (c *Client) Networks(ctx context.Context) (map[string]string, error) {
	return c.redis.HGetAll(ctx, registryKey).Result()
}

// Info describes a network as it was at Offset.
type Info struct {
	Name string `json:"name"`
	// Offset is -1 before the first event has been published.
	Offset int64  `json:"offset"`
	Source string `json:"source"`
	// Since is the first offset that the network depends on, in the log of Era.
	Since int64 `json:"-"`
	Era   int64 `json:"-"`
	// Exists is false once the network is deleted, and during its first load.
	Exists   bool     `json:"exists"`
	Nodes    int      `json:"nodes"`
	Arcs     int      `json:"arcs"`
	Decimals int      `json:"decimals"`
	Trees    []string `json:"trees"`
	Designs  []string `json:"designs"`
	Layouts  []string `json:"layouts"`
	// Stopped, if set, is why the network no longer follows its events.
	Stopped string `json:"stopped,omitempty"`
}

// Info describes a network.
func (c *Client) Info(ctx context.Context, network string) (Info, error) {
	meta, err := c.redis.HGetAll(ctx, keysOf(network).meta()).Result()
	if err != nil {
		return Info{}, err
	}
	if len(meta) == 0 {
		return Info{}, notFound(fmt.Sprintf("unknown network %q", network))
	}
	number := func(field string, absent int64) int64 {
		if n, err := strconv.ParseInt(meta[field], 10, 64); err == nil {
			return n
		}
		return absent
	}
	names := func(kind string) []string {
		list := []string{}
		for field := range meta {
			if name, ok := strings.CutPrefix(field, kind+":"); ok {
				list = append(list, name)
			}
		}
		slices.Sort(list)
		return list
	}
	return Info{
		Name: network, Offset: number("offset", -1), Source: meta["source"], Since: number("since", 0), Era: number("era", 0),
		Exists: meta["nodes"] != "", Nodes: int(number("nodes", 0)), Arcs: int(number("arcs", 0)), Decimals: int(number("decimals", 0)),
		Trees: names(treeKind), Designs: names(string(reopt.Design)), Layouts: names(string(reopt.Layout)), Stopped: meta["error"],
	}, nil
}

// Wait returns once a network's trees reflect the event at offset, which is how
// to read one's own write.
func (c *Client) Wait(ctx context.Context, network string, offset int64) error {
	for pause := 200 * time.Microsecond; ; pause = min(2*pause, 20*time.Millisecond) {
		reached, err := c.redis.HGet(ctx, keysOf(network).meta(), "offset").Int64()
		// A socket can reach the deadline just before the context does.
		deadline, bounded := ctx.Deadline()
		expired := bounded && !time.Now().Before(deadline)
		if err == nil && reached >= offset || err != nil && !errors.Is(err, redis.Nil) && !expired {
			return err
		}
		select {
		case <-ctx.Done():
			return context.Cause(ctx)
		case <-time.After(pause):
		}
	}
}
