package state

import (
	"context"
	"errors"
	"fmt"
	"strconv"

	"github.com/redis/go-redis/v9"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/reopt/graph"
)

// A Tree is a whole shortest-path tree as it was at Offset.
type Tree struct {
	Offset    int64
	Root      string
	Direction events.Direction
	// Labels has an entry for every node.
	Labels map[string]Label
}

// A Label is one node's part of a tree.
type Label struct {
	// Dist is events.Inf for an unreachable node.
	Dist events.Decimal
	// Parent is empty for the root and for an unreachable node.
	Parent string
}

// Tree reads a whole tree in one step. On a large network that holds up Redis
// for some milliseconds, so prefer Dist and Path.
func (c *Client) Tree(ctx context.Context, network, name string) (*Tree, error) {
	keys, id := keysOf(network), idOf(treeKind, name)
	// Each try learns how many chunks there are.
	for chunks := 0; ; {
		pipeline := c.redis.TxPipeline()
		count, offset := pipeline.HGet(ctx, keys.meta(), string(id)), pipeline.HGet(ctx, keys.meta(), "offset")
		header := pipeline.HGetAll(ctx, keys.view(id))
		var names *redis.MapStringStringCmd
		if chunks > 0 {
			names = pipeline.HGetAll(ctx, keys.names())
		}
		packed := make([]*redis.StringCmd, chunks)
		for i := range packed {
			packed[i] = pipeline.Get(ctx, keys.chunk(id, i))
		}
		if _, err := pipeline.Exec(ctx); err != nil && !errors.Is(err, redis.Nil) {
			return nil, err
		}
		stored, _ := count.Int()
		if stored <= 0 {
			return nil, unknownView(treeKind, name, network)
		}
		if stored != chunks {
			chunks = stored
			continue
		}
		tree := &Tree{Root: header.Val()["root"], Direction: events.Direction(header.Val()["direction"])}
		tree.Offset, _ = offset.Int64()
		decimals, err := strconv.Atoi(header.Val()["decimals"])
		if err != nil || !tree.unpack(packed, names.Val(), decimals) {
			return nil, fmt.Errorf("part of tree %q has been evicted or deleted; reoptd will write it again", name)
		}
		return tree, nil
	}
}

func (t *Tree) unpack(chunks []*redis.StringCmd, pages map[string]string, decimals int) (whole bool) {
	ids := make([]string, len(pages)*pageNames)
	for page := range len(pages) {
		packed := pages[strconv.Itoa(page)]
		for i := range pageNames {
			ids[page*pageNames+i] = readName(packed, i)
		}
	}
	t.Labels = make(map[string]Label, len(ids))
	var chunk []byte
	for n, id := range ids {
		if n%chunkLabels == 0 && n/chunkLabels < len(chunks) {
			chunk = []byte(chunks[n/chunkLabels].Val())
		}
		if id == "" {
			continue
		}
		at := n % chunkLabels * labelBytes
		if at+labelBytes > len(chunk) {
			return false
		}
		label := Label{Dist: events.Inf}
		dist, parent := readLabel(chunk[at:])
		if dist != graph.Inf {
			label.Dist = events.FormatUnits(dist, decimals)
		}
		if parent >= 0 && int(parent) < len(ids) {
			label.Parent = ids[parent]
		}
		t.Labels[id] = label
	}
	return len(t.Labels) > 0
}
