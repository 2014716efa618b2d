package client

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/redis/go-redis/v9"

	"github.com/reoptd/reoptd/internal/keyspace"
)

// Networks maps each network's name to its source, "topic/partition".
func (c *Client) Networks(ctx context.Context) (map[string]string, error) {
	return c.redis.HGetAll(ctx, keyspace.Registry).Result()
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
	// Views maps each kind to the sorted names of its views that can be read.
	// Trees, Designs and Layouts repeat three of these lists.
	Views map[string][]string `json:"views"`
	// Parked is sorted by kind and name.
	Parked []Parked `json:"parked,omitempty"`
	// Load describes the load that brought the present graph, if it had warnings.
	Load *Load `json:"load,omitempty"`
}

// A Load says what a load did besides replacing the graph.
type Load struct {
	// Offset is that of the load's last part.
	Offset   int64    `json:"offset"`
	Warnings []string `json:"warnings"`
}

// Parked names a view that exists but cannot be served at present.
type Parked struct {
	Kind   string `json:"kind"`
	Name   string `json:"name"`
	Reason string `json:"reason"`
}

// Info describes a network.
func (c *Client) Info(ctx context.Context, network string) (Info, error) {
	meta, err := c.redis.HGetAll(ctx, keyspace.Of(network).Meta()).Result()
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
	info := Info{
		Name: network, Offset: number("offset", -1), Source: meta["source"], Since: number("since", 0), Era: number("era", 0),
		Exists: meta["nodes"] != "", Nodes: int(number("nodes", 0)), Arcs: int(number("arcs", 0)), Decimals: int(number("decimals", 0)),
		Stopped: meta["error"], Views: map[string][]string{},
	}
	for _, field := range slices.Sorted(maps.Keys(meta)) {
		id, parked := strings.CutPrefix(field, keyspace.Parked)
		kind, name := keyspace.ViewID(id).Split()
		if parked {
			info.Parked = append(info.Parked, Parked{kind, name, meta[field]})
		} else if keyspace.IsView(field) {
			info.Views[kind] = append(info.Views[kind], name)
		}
	}
	names := func(kind string) []string { return append([]string{}, info.Views[kind]...) }
	info.Trees, info.Designs, info.Layouts = names("tree"), names("design"), names("layout")
	if report := meta["load"]; report != "" {
		err = json.Unmarshal([]byte(report), &info.Load)
	}
	return info, err
}

// Wait returns once a network's trees reflect the event at offset, which is how
// to read one's own write.
func (c *Client) Wait(ctx context.Context, network string, offset int64) error {
	for pause := 200 * time.Microsecond; ; pause = min(2*pause, 20*time.Millisecond) {
		reached, err := c.redis.HGet(ctx, keyspace.Of(network).Meta(), "offset").Int64()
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
