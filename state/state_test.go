package state_test

import (
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/internal/testkit/rig"
	"github.com/reoptd/reoptd/reopt"
	"github.com/reoptd/reoptd/reopt/anytime"
	"github.com/reoptd/reoptd/reopt/graph"
	"github.com/reoptd/reoptd/state"
)

// checkLargeNetwork makes changes that range from a few labels, which are patched in
// place, to all of them, which are staged. The network outgrows a chunk, and shrinks again.
func checkLargeNetwork(t *testing.T, client *state.Client, junctions int) {
	p, r := newPublisher(t, client), rand.New(rand.NewPCG(1, 2))
	p.publish(load(junctions), &events.TreeCreate{Tree: "a", Root: "1"}, &events.TreeCreate{Tree: "b", Root: "2", Direction: events.ToRoot})
	node := func() string { return strconv.Itoa(3 + r.IntN(800)) }
	for step := range 9 {
		switch fresh := fmt.Sprintf("new \x00 é %d ", step); step {
		case 2:
			p.publish(&events.TreeRoot{Tree: "a", Root: "77"}, &events.TreeRoot{Tree: "b", Root: strconv.Itoa(junctions / 2)})
		case 3:
			p.publish(&events.NodeRemove{Node: "900"}, &events.NodeAdd{Node: strings.Repeat("x", events.MaxText)}, &events.NodeAdd{Node: "900"})
		case 5:
			p.publish(&events.TreeDelete{Tree: "b"}, &events.TreeCreate{Tree: "b", Root: "5"})
		case 7:
			p.publish(load(900))
		default:
			var ops []events.Op
			for i := range 10 + r.IntN(50) {
				ops = append(ops, &events.ArcAdd{From: node(), To: fresh + strconv.Itoa(i), Both: true})
			}
			p.publish(append(ops, &events.ArcAdd{From: node(), To: node(), Key: fresh, Cost: "200.5"})...)
		}
		tree := p.network.Trees()[step%2]
		checkTree(t, client, tree.Name(), treeOf(p.network.Graph(), tree), node())
	}
	rig.Check(t, p.writer.Probe(t.Context()))
	if keys := client.Redis().Keys(t.Context(), "reopt:{n}:tree:a:*").Val(); len(keys) != 2 {
		t.Errorf("after the smaller load the chunks are %v", keys)
	}
	p.publish(&events.NetworkDelete{})
	if keys := client.Redis().Keys(t.Context(), "reopt:{n}:*").Val(); !slices.Equal(keys, []string{"reopt:{n}:changes"}) {
		t.Errorf("a deletion leaves %v", keys)
	}
}

// almostAChunk is a square just below keyspace.ChunkRecords.
const almostAChunk = 181 * 181

func TestRedisHoldsWhatTheNetworkHolds(t *testing.T) {
	t.Run("redis-server", func(t *testing.T) { checkLargeNetwork(t, rig.Dial(t, rig.StartRedis(t).URL()), almostAChunk) })
	t.Run("embedded", func(t *testing.T) { checkLargeNetwork(t, startEmbedded(t), 2500) })
}

// treeOf copies one of a settled network's trees into the form read from Redis.
func treeOf(g *graph.Graph, t *reopt.Tree) *state.Tree {
	tree := &state.Tree{Root: t.Root(), Direction: t.Direction(), Labels: make(map[string]state.Label, g.NumNodes())}
	for n := range g.Nodes() {
		label := state.Label{Dist: g.Decimal(t.Paths().Dist(n))}
		if parent := t.Paths().Parent(n); parent != graph.None {
			label.Parent = g.ID(parent)
		}
		tree.Labels[g.ID(n)] = label
	}
	return tree
}

func checkTree(t *testing.T, client *state.Client, name string, want *state.Tree, node string) {
	t.Helper()
	got, err := client.Tree(t.Context(), "n", name)
	rig.Check(t, err)
	if got.Root != want.Root || got.Direction != want.Direction || !maps.Equal(got.Labels, want.Labels) {
		t.Fatalf("tree %s differs at offset %d", name, got.Offset)
	}
	var nodes []string
	for id := node; id != ""; id = want.Labels[id].Parent {
		nodes = append(nodes, id)
	}
	if want.Direction == events.FromRoot {
		slices.Reverse(nodes)
	}
	path, err := client.Path(t.Context(), "n", name, node)
	if dist := want.Labels[node].Dist; dist == events.Inf && !errors.Is(err, state.ErrUnreachable) ||
		dist != events.Inf && (path.Distance != dist || !slices.Equal(path.Nodes, nodes) || path.Offset != got.Offset) {
		t.Fatalf("the path of %s is %v, %v; want %s by %v", node, path, err, dist, nodes)
	}
}

func TestDistancesKeepEveryDigit(t *testing.T) {
	onEachServer(t, func(t *testing.T, client *state.Client) {
		for _, c := range []struct {
			decimals int
			cost     events.Decimal
		}{{0, "1999999999999999999"}, {0, "1000000000"}, {6, "9007199254.740993"}, {6, "0.000001"}, {6, "1200"}, {12, "1.000000000001"}, {12, "0"}, {3, "inf"}} {
			newPublisher(t, client).publish(chain(c.decimals, c.cost)...)
			if got, err := client.Dist(t.Context(), "n", "t", "2", "1"); !slices.Equal(got, []events.Decimal{c.cost, "0"}) {
				t.Errorf("%s at %d decimals reads as %v, %v", c.cost, c.decimals, got, err)
			}
		}
		if _, err := client.Dist(t.Context(), "n", "t", "1", "%s\r\n+OK"); !errors.Is(err, state.ErrNotFound) || !strings.Contains(err.Error(), "%s") {
			t.Errorf("an unknown node gives %v", err)
		}
	})
}

func TestNoReaderSeesHalfAnUpdate(t *testing.T) {
	onEachServer(t, func(t *testing.T, client *state.Client) {
		p := newPublisher(t, client)
		p.publish(chain(6, "1")...)
		var done atomic.Bool
		var reader sync.WaitGroup
		reader.Go(func() {
			for !done.Load() {
				if got, err := client.Dist(t.Context(), "n", "t", "2", "3"); fmt.Sprint(got) != "[1 2]" && fmt.Sprint(got) != "[9 10]" {
					t.Errorf("read %v, %v", got, err)
					return
				}
			}
		})
		for i := range 200 {
			p.publish(&events.ArcCost{From: "1", To: "2", Cost: []events.Decimal{"9", "1"}[i%2]})
		}
		done.Store(true)
		reader.Wait()
	})
}

func TestOnlyTheLatestClaimWrites(t *testing.T) {
	onEachServer(t, func(t *testing.T, client *state.Client) {
		old := newPublisher(t, client)
		old.publish(chain(6, "1")...)
		newPublisher(t, client).publish(chain(6, "5")...)
		if err := old.try(&events.ArcCost{From: "1", To: "2", Cost: "9"}); !errors.Is(err, state.ErrStale) {
			t.Errorf("the old owner's commit gives %v", err)
		}
		if _, err := old.writer.Claim(t.Context(), true); !errors.Is(err, state.ErrFenced) {
			t.Errorf("the old owner's claim gives %v", err)
		}
		var held *state.HeldError
		if _, err := client.NewWriter("n", state.Term{Source: "topic/1"}).Claim(t.Context(), true); !errors.As(err, &held) || held.Source != "topic/0" {
			t.Errorf("another partition's claim gives %v", err)
		}
		if got, _ := client.Dist(t.Context(), "n", "t", "2"); got[0] != "5" {
			t.Errorf("d(2) = %s", got)
		}
	})
}

func TestASmallChangeWritesLittle(t *testing.T) {
	server := rig.StartRedis(t)
	p := newPublisher(t, rig.Dial(t, server.URL()))
	p.publish(load(20_000), &events.ArcAdd{From: "1", To: "leaf"}, &events.TreeCreate{Tree: "t", Root: "1"})
	server.Do(t, "CONFIG", "RESETSTAT")
	p.publish(&events.ArcCost{From: "1", To: "leaf", Cost: "2"})
	if sent, _ := strconv.Atoi(server.Admin.InfoMap(t.Context(), "stats").Item("Stats", "total_net_input_bytes")); sent == 0 || sent > 1000 {
		t.Errorf("one label took %d bytes", sent)
	}
}

func TestADocumentsOffsetMovesUntilItIsOutdated(t *testing.T) {
	onEachServer(t, func(t *testing.T, client *state.Client) {
		p := newPublisher(t, client)
		p.publish(append(chain(6, "1"), &events.LayoutCreate{Layout: "l"})...)
		view := p.network.View(reopt.Layout, "l")
		view.Answer = &reopt.Answer{Offset: p.offset, Result: anytime.Result{Document: []byte(`{"x":1}`), Memo: []byte("memo"), Status: anytime.Optimal}}
		for range 7 {
			p.publish(&events.TreeRoot{Tree: "t", Root: "2"})
		}
		p.publish(&events.NodeAdd{Node: "4"})
		if document, err := client.Document(t.Context(), "n", reopt.Layout, "l"); string(document) != `{"offset":12,"x":1}` {
			t.Errorf("the document is %s, %v", document, err)
		}
		view.Answer = nil
		rig.Check(t, client.Recall(t.Context(), "n", p.network))
		if a := view.Answer; a == nil || a.Offset != 12 || string(a.Document) != `{"x":1}` || string(a.Memo) != "memo" {
			t.Errorf("recalled %+v", a)
		}
	})
}
