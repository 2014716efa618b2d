package client

import (
	"context"
	"fmt"
	"strconv"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/internal/keyspace"
)

const treeKind = "tree"

func treeKey(network, tree string) string {
	return keyspace.Of(network).View(keyspace.ID(treeKind, tree))
}

// Dist returns the nodes' distances, all at one offset. That of an unreachable
// node is [events.Inf].
func (c *Client) Dist(ctx context.Context, network, tree string, nodes ...string) ([]events.Decimal, error) {
	reply, err := c.call(ctx, "reopt_dist", treeKey(network, tree), nodes...).Slice()
	if err != nil {
		return nil, err
	}
	distances := make([]events.Decimal, len(reply))
	for i, item := range reply {
		distances[i] = events.Inf
		if text, ok := item.(string); ok {
			distances[i] = events.Decimal(text)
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

// Path returns the path between a node and a tree's root, or its nearest root.
func (c *Client) Path(ctx context.Context, network, tree, node string) (Path, error) {
	reply, err := c.call(ctx, "reopt_path", treeKey(network, tree), node).StringSlice()
	if err != nil {
		return Path{}, err
	}
	offset, err := strconv.ParseInt(reply[0], 10, 64)
	return Path{offset, events.Decimal(reply[1]), reply[2:]}, err
}

// Nearest is the root that a node belongs to.
type Nearest struct {
	// Root is the root's name, or its node's id in a tree with one unnamed root.
	// It is empty for an unreachable node, whose Distance is [events.Inf].
	Root     string
	Distance events.Decimal
}

// Nearest returns each node's nearest root, all at one offset.
func (c *Client) Nearest(ctx context.Context, network, tree string, nodes ...string) ([]Nearest, error) {
	reply, err := c.call(ctx, "reopt_nearest", treeKey(network, tree), nodes...).Slice()
	if err != nil {
		return nil, err
	}
	nearest := make([]Nearest, len(reply))
	for i, item := range reply {
		nearest[i].Distance = events.Inf
		if pair, ok := item.([]any); ok && len(pair) == 2 {
			nearest[i] = Nearest{fmt.Sprint(pair[0]), events.Decimal(fmt.Sprint(pair[1]))}
		}
	}
	return nearest, nil
}

// Route returns a node's path as a GeoJSON Feature, whose properties are "offset",
// "distance" and "root".
func (c *Client) Route(ctx context.Context, network, tree, node string) ([]byte, error) {
	feature, err := c.call(ctx, "reopt_route", treeKey(network, tree), node).Text()
	if err != nil {
		return nil, err
	}
	return []byte(feature), nil
}

// Snap returns the node nearest to a point, of those with a position and an arc,
// and how far away it is. In a geographic network x and y are longitude and
// latitude, and the distance is in metres.
func (c *Client) Snap(ctx context.Context, network string, x, y float64) (node string, distance float64, err error) {
	text := func(v float64) string { return strconv.FormatFloat(v, 'g', -1, 64) }
	reply, err := c.call(ctx, "reopt_snap", keyspace.Of(network).Meta(), text(x), text(y)).StringSlice()
	if err != nil {
		return "", 0, err
	}
	distance, err = strconv.ParseFloat(reply[1], 64)
	return reply[0], distance, err
}
