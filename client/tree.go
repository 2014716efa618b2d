package client

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"strconv"

	"github.com/redis/go-redis/v9"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/internal/keyspace"
	"github.com/reoptd/reoptd/internal/kinds/tree/treejson"
)

// A Tree is a whole shortest-path tree as it was at Offset.
type Tree struct {
	Offset int64
	// Root is empty in a tree with named roots.
	Root      string
	Direction events.Direction
	// Labels has an entry for every node.
	Labels map[string]Label
	// Limit, if set, is the distance beyond which nodes count as unreachable.
	Limit events.Decimal
	// Roots maps each root's name to its node, and Nearest each reachable node to
	// its root's name. They are nil unless the tree has named roots.
	Roots, Nearest map[string]string
}

// A Label is one node's part of a tree.
type Label struct {
	// Dist is events.Inf for an unreachable node.
	Dist events.Decimal
	// Parent is empty for a root and for an unreachable node.
	Parent string
}

func (t *Tree) document() []byte {
	d := treejson.Document{
		Root: t.Root, Roots: t.Roots, Direction: t.Direction, Limit: json.Number(t.Limit), Nearest: t.Nearest,
		Dist: make(map[string]json.Number, len(t.Labels)), Parent: make(map[string]string, len(t.Labels)),
	}
	for id, label := range t.Labels {
		if label.Dist != events.Inf {
			d.Dist[id] = json.Number(label.Dist)
		}
		if label.Parent != "" {
			d.Parent[id] = label.Parent
		}
	}
	return append(fmt.Appendf(nil, `{"offset":%d,`, t.Offset), d.JSON()[1:]...)
}

// Tree reads a whole tree in one step. On a large network that holds up Redis
// for some milliseconds, so prefer Dist and Path.
func (c *Client) Tree(ctx context.Context, network, name string) (*Tree, error) {
	// Each try learns which keys there are, until one has read just those.
	var known treeShape
	for {
		var stored *storedTree
		err := keyspace.AwaitMigration(ctx, func() (err error) {
			stored, err = c.fetchTree(ctx, keyspace.Of(network), keyspace.ID(treeKind, name), known)
			return err
		})
		switch {
		case err != nil:
			return nil, err
		case stored.shape.chunks == "":
			return nil, c.explainAbsence(ctx, network, treeKind, name)
		case stored.shape != known:
			known = stored.shape
			continue
		}
		switch known.layout {
		case "", keyspace.Narrow, keyspace.Wide:
		default:
			return nil, fmt.Errorf("tree %q was written by a later release of reoptd; read it with Dist and Path, or upgrade", name)
		}
		tree, whole := stored.unpack()
		if !whole {
			return nil, fmt.Errorf("part of tree %q has been evicted or deleted; reoptd will write it again", name)
		}
		return tree, nil
	}
}

// A treeShape is the fields that say which keys a tree has.
type treeShape struct {
	layout keyspace.Layout
	// chunks counts those of the first release's layout, and parts lists the keys of later ones.
	chunks, parts string
	// pages counts the pages of ids, where the network's hash says so.
	pages string
}

// A storedTree is what one transaction has read.
type storedTree struct {
	shape  treeShape
	offset string
	header map[string]string
	// pages holds those of ids by number.
	pages  map[string]string
	arrays map[string][]*redis.StringCmd
	tables map[string]*redis.MapStringStringCmd
}

// fetchTree reads a tree's header, and the keys of the shape that it is known to have had.
func (c *Client) fetchTree(ctx context.Context, keys keyspace.Network, id keyspace.ViewID, known treeShape) (*storedTree, error) {
	s := &storedTree{arrays: map[string][]*redis.StringCmd{}, tables: map[string]*redis.MapStringStringCmd{}}
	step := c.redis.TxPipeline()
	meta := step.HMGet(ctx, keys.Meta(), "offset", string(id), keyspace.Parts+string(id), keyspace.Pages)
	header := step.HGetAll(ctx, keys.View(id))
	pages := queuePages(ctx, step, keys, known)
	if known.layout == "" {
		for _, key := range keys.PlainChunks(id, known.chunks) {
			s.arrays[keyspace.Labels] = append(s.arrays[keyspace.Labels], step.Get(ctx, key))
		}
	} else {
		for _, part := range keyspace.ParseParts(known.parts) {
			for _, key := range keys.PartKeys(id, part) {
				if part.Array {
					s.arrays[part.Name] = append(s.arrays[part.Name], step.Get(ctx, key))
				} else {
					s.tables[part.Name] = step.HGetAll(ctx, key)
				}
			}
		}
	}
	if _, err := step.Exec(ctx); err != nil && !errors.Is(err, redis.Nil) {
		return nil, err
	}
	field := func(i int) string { text, _ := meta.Val()[i].(string); return text }
	s.offset, s.header, s.pages = field(0), header.Val(), pages()
	s.shape = treeShape{keyspace.Layout(s.header["layout"]), field(1), field(2), field(3)}
	return s, nil
}

// queuePages asks for the pages of ids, and returns how to get them afterwards.
func queuePages(ctx context.Context, step redis.Pipeliner, keys keyspace.Network, known treeShape) func() map[string]string {
	count, _ := strconv.Atoi(known.pages)
	switch {
	case known.chunks != "" && known.layout == "":
		return step.HGetAll(ctx, keys.Names()).Val
	case count <= 0:
		return func() map[string]string { return nil }
	}
	// The hash also holds the positions, which are several times as large.
	fields := make([]string, count)
	for page := range fields {
		fields[page] = strconv.Itoa(page)
	}
	reply := step.HMGet(ctx, keys.Names(), fields...)
	return func() map[string]string {
		pages := make(map[string]string, count)
		for page, value := range reply.Val() {
			pages[fields[page]], _ = value.(string)
		}
		return pages
	}
}
