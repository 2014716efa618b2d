package state_test

import (
	"slices"
	"testing"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/internal/base/netgen"
	"github.com/reoptd/reoptd/internal/cli/embedded"
	"github.com/reoptd/reoptd/internal/testkit/rig"
	"github.com/reoptd/reoptd/reopt"
	"github.com/reoptd/reoptd/state"
)

// onEachServer runs a test on real Redis and on the embedded one.
func onEachServer(t *testing.T, test func(*testing.T, *state.Client)) {
	t.Run("redis-server", func(t *testing.T) { test(t, rig.Dial(t, rig.StartRedis(t).URL())) })
	t.Run("embedded", func(t *testing.T) { test(t, startEmbedded(t)) })
}

func startEmbedded(t *testing.T) *state.Client {
	server, err := embedded.StartRedis("127.0.0.1:0", "")
	rig.Check(t, err)
	t.Cleanup(func() { rig.Check(t, server.Close()) })
	return rig.Dial(t, server.Addr())
}

// A publisher is a network named "n" with its writer.
type publisher struct {
	t       *testing.T
	client  *state.Client
	network *reopt.Network
	writer  *state.Writer
	offset  int64
}

func newPublisher(t *testing.T, client *state.Client) *publisher {
	p := &publisher{t: t, client: client, network: new(reopt.Network)}
	p.claim()
	return p
}

func (p *publisher) claim() {
	term, err := p.client.BeginTerm(p.t.Context(), "topic/0", 0, false)
	rig.Check(p.t, err)
	p.writer = p.client.NewWriter("n", term)
	_, err = p.writer.Claim(p.t.Context(), true)
	rig.Check(p.t, err)
}

// restart goes on from a snapshot, as the next owner would.
func (p *publisher) restart() {
	data, err := p.network.Freeze().MarshalBinary()
	rig.Check(p.t, err)
	p.network, err = reopt.Unmarshal(data)
	rig.Check(p.t, err)
	p.claim()
}

func (p *publisher) try(ops ...events.Op) error {
	p.t.Helper()
	for _, op := range ops {
		p.offset++
		rig.Check(p.t, p.network.Apply(events.Event{Op: op}, reopt.Position{Offset: p.offset}))
	}
	return p.writer.Publish(p.t.Context(), state.Publication{Network: p.network, Update: p.network.Settle(), Offset: p.offset})
}

func (p *publisher) publish(ops ...events.Op) {
	p.t.Helper()
	rig.Check(p.t, p.try(ops...))
}

// chain is the network 1→2→3, with the tree "t" from 1.
func chain(decimals int, first events.Decimal) []events.Op {
	return []events.Op{
		&events.NetworkCreate{Decimals: &decimals}, &events.ArcAdd{From: "1", To: "2", Cost: first}, &events.ArcAdd{From: "2", To: "3", Cost: "1"},
		&events.TreeCreate{Tree: "t", Root: "1"},
	}
}

func loadOf(ops ...events.Op) events.Op {
	return &events.NetworkLoad{Load: "l", Last: true, Events: ops}
}

func load(junctions int) events.Op { return loadOf(slices.Collect(netgen.City(junctions, 1).Ops())...) }

func place(node string, x, y float64) events.Op {
	return &events.NodeUpdate{Node: node, NodeFields: events.NodeFields{X: &x, Y: &y}}
}
