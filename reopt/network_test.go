package reopt_test

import (
	"bytes"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/internal/testkit/oracle"
	"github.com/reoptd/reoptd/reopt"
	"github.com/reoptd/reoptd/reopt/graph"
)

// A subject is a network with a log's offsets and clock.
type subject struct {
	*reopt.Network
	t  testing.TB
	at reopt.Position
}

func newSubject(t testing.TB, bodies ...string) *subject {
	s := &subject{Network: new(reopt.Network), t: t, at: reopt.Position{Time: time.Unix(1e9, 0)}}
	s.must(`"type":"network.create"`)
	s.must(bodies...)
	return s
}

func (s *subject) apply(event events.Event) error {
	s.at.Offset++
	return s.Apply(event, s.at)
}

func (s *subject) try(body string) error {
	s.t.Helper()
	event, err := events.Decode([]byte("{" + body + "}"))
	if err != nil {
		s.t.Fatal(err)
	}
	return s.apply(event)
}

func (s *subject) must(bodies ...string) {
	s.t.Helper()
	for _, body := range bodies {
		if err := s.try(body); err != nil {
			s.t.Fatalf("%s: %v", body, err)
		}
		s.Settle()
	}
}

func (s *subject) rejects(body, reason string) {
	s.t.Helper()
	if err := s.try(body); err == nil || !strings.Contains(err.Error(), reason) {
		s.t.Fatalf("%s gives %v, want %q", body, err, reason)
	}
}

func (s *subject) encode() []byte {
	data, err := s.Freeze().MarshalBinary()
	if err != nil {
		s.t.Fatal(err)
	}
	return data
}

func (s *subject) restart() {
	var err error
	s.Network, err = reopt.Unmarshal(s.encode())
	if err != nil {
		s.t.Fatal(err)
	}
}

// want checks labels of the tree "t", given as "node=distance<parent".
func (s *subject) want(labels ...string) {
	s.t.Helper()
	s.Settle()
	g, paths := s.Graph(), s.Tree("t").Paths()
	for _, want := range labels {
		id, _, _ := strings.Cut(want, "=")
		n, _ := g.Lookup(id)
		got := id + "=" + string(g.Decimal(paths.Dist(n)))
		if paths.Parent(n) != graph.None {
			got += "<" + g.ID(paths.Parent(n))
		}
		if got != want {
			s.t.Errorf("got %s, want %s", got, want)
		}
	}
}

func arc(from, to int, cost string) string {
	return fmt.Sprintf(`"type":"arc.add","from":%d,"to":%d,"cost":%s`, from, to, cost)
}

func cost(from, to int, cost string) string {
	return fmt.Sprintf(`"type":"arc.cost","from":%d,"to":%d,"cost":%s`, from, to, cost)
}

const treeFrom1 = `"type":"tree.create","tree":"t","root":1`

func TestFaultsThatPeersHaveShipped(t *testing.T) {
	chain := func(t *testing.T) *subject { return newSubject(t, arc(1, 2, "1"), arc(2, 3, "1"), treeFrom1) }
	t.Run("a parent follows its distance", func(t *testing.T) {
		s := chain(t)
		s.must(arc(1, 3, "5"), cost(1, 3, "1"))
		s.want("3=1<1")
	})
	t.Run("changes add up across a restart", func(t *testing.T) {
		s := chain(t)
		s.must(cost(1, 2, "5"))
		s.restart()
		s.must(cost(2, 3, "7"))
		s.want("3=12<2")
	})
	t.Run("a zero-cost cycle holds nothing up", func(t *testing.T) {
		s := newSubject(t, arc(1, 2, "1"), arc(2, 3, "0"), arc(3, 2, "0"), treeFrom1, cost(1, 2, "9"))
		s.want("2=9<1", "3=9<2")
	})
	t.Run("parallel arcs are apart", func(t *testing.T) {
		s := newSubject(t, arc(1, 2, "2"), arc(1, 2, `1,"key":"b"`), treeFrom1)
		s.want("2=1<1")
		s.must(cost(1, 2, `3,"key":"b"`))
		s.want("2=2<1")
	})
	t.Run("closed is unreachable", func(t *testing.T) {
		s := chain(t)
		s.must(cost(1, 2, `"inf"`))
		s.want("2=inf", "3=inf")
	})
	t.Run("a cost that could overflow is rejected", func(t *testing.T) {
		newSubject(t).rejects(arc(1, 2, "4611686018427387904"), "the limit for all costs together is 2000000000000")
		newSubject(t, arc(1, 2, "1.5e12")).rejects(arc(2, 3, "1.5e12"), "limit")
	})
	t.Run("a missing root is rejected", func(t *testing.T) {
		s := chain(t)
		s.rejects(`"type":"tree.root","tree":"t","root":9`, `node "9" does not exist`)
		s.must(`"type":"tree.root","tree":"t","root":2`)
		s.want("1=inf", "3=1<2")
	})
}

func TestRootsCannotBeRemoved(t *testing.T) {
	s := newSubject(t, arc(1, 2, "1"), treeFrom1, `"type":"design.create","design":"plan","root":2`)
	s.rejects(`"type":"node.remove","node":1`, `tree "t"`)
	s.rejects(`"type":"node.remove","node":2`, `design "plan"`)
	s.want("2=1<1")
}

// Each round mixes accepted events with batches that fail at their end, and now
// and then restarts. Trees settle at random, so batches have every size.
func TestStreamsAgreeWithTheOracle(t *testing.T) {
	for seed := range uint64(60) {
		stream, s := oracle.NewStream(seed), newSubject(t)
		stream.MaxCost = min(stream.MaxCost, 1000)
		stream.Through["0"], stream.Keep["0"] = true, true
		s.must(`"type":"node.add","node":0`, `"type":"tree.create","tree":"from","root":0`, `"type":"tree.create","tree":"to","root":0,"direction":"to"`)
		for step := range 150 {
			switch pick := stream.Rand.IntN(20); {
			case pick == 0:
				s.restart()
			case pick < 5:
				kept := stream.Clone()
				doomed := []events.Op{stream.Next(), &events.TreeRoot{Tree: "to", Root: stream.Node()}, stream.Next(), &events.TreeDelete{Tree: "from"}}
				if pick == 1 {
					doomed = append(doomed, &events.NetworkDelete{}, &events.NetworkCreate{})
				}
				stream.Graph = kept
				if s.apply(events.Event{Op: &events.Batch{Events: append(doomed, &events.NodeRemove{Node: "absent"})}}) == nil {
					t.Fatal("a batch with a bad event was accepted")
				}
			default:
				if err := s.apply(events.Event{Op: stream.Next()}); err != nil {
					t.Fatalf("seed %d, step %d: %v", seed, step, err)
				}
			}
			if stream.Rand.IntN(3) > 0 {
				s.Settle()
				compare(t, s.Network, stream.Graph, fmt.Sprintf("seed %d, step %d", seed, step))
			}
		}
	}
}

func compare(t *testing.T, n *reopt.Network, truth oracle.Graph, where string) {
	g := n.Graph()
	if g.NumNodes() != len(truth.Through) || g.NumArcs() != len(truth.Costs) || len(n.Trees()) != 2 {
		t.Fatalf("%s: %d nodes, %d arcs and %d trees", where, g.NumNodes(), g.NumArcs(), len(n.Trees()))
	}
	for _, tree := range n.Trees() {
		want := truth.Solve("0", tree.Direction() == events.ToRoot)
		for node := range g.Nodes() {
			id, dist, parent := g.ID(node), graph.Inf, ""
			if d, reached := want.Dist[id]; reached {
				dist = d * 1e6
			}
			if p := tree.Paths().Parent(node); p != graph.None {
				parent = g.ID(p)
			}
			if tree.Paths().Dist(node) != dist || parent != want.Parent[id] {
				t.Fatalf("%s: tree %s gives node %s %d by %q, want %d by %q", where, tree.Name(), id, tree.Paths().Dist(node), parent, dist, want.Parent[id])
			}
		}
	}
}

func TestIDWindow(t *testing.T) {
	s := newSubject(t, arc(1, 2, "1"))
	change := func(id int) error {
		return s.apply(events.Event{ID: strconv.Itoa(id), Op: &events.ArcCost{From: "1", To: "2", Cost: "2"}})
	}
	s.rejects(cost(1, 9, `1,"id":"0"`), "does not exist")
	for id := range reopt.IDWindow + 1 {
		if err := change(id); err != nil {
			t.Fatal(id, err)
		}
	}
	s.restart()
	if oldest, forgotten := change(1), change(0); !errors.Is(oldest, reopt.ErrDuplicate) || forgotten != nil {
		t.Errorf("the window's oldest id gives %v, and the one before it %v", oldest, forgotten)
	}
}

func TestDeletedNetworkRemembersIDsForAnHour(t *testing.T) {
	s := newSubject(t, `"type":"network.delete","id":"x"`)
	s.must(`"type":"network.create"`)
	s.rejects(`"type":"network.delete","id":"x"`, reopt.ErrDuplicate.Error())
	s.must(`"type":"network.delete"`)
	if s.Blank(s.at.Time) || !s.Blank(s.at.Time.Add(61*time.Minute)) {
		t.Error("the ids must outlive the network by an hour, and no more")
	}
}

func part(load string, n int, last bool, bodies ...string) string {
	return fmt.Sprintf(`"type":"network.load","load":%q,"part":%d,"last":%t,"events":[{%s}]`, load, n, last, strings.Join(bodies, "},{"))
}

func TestLoad(t *testing.T) {
	s := newSubject(t, arc(1, 2, "1"), arc(2, 3, "1"), treeFrom1, `"type":"tree.create","tree":"lost","root":3`, `"type":"layout.create","layout":"l"`)
	s.must(part("abandoned", 0, false, arc(1, 2, "50")), part("a", 0, false, arc(1, 2, "7")), cost(1, 2, "2"))
	s.want("2=2<1")
	s.rejects(part("abandoned", 1, true, arc(2, 4, "1")), "not under way")
	s.rejects(part("a", 2, true, arc(2, 4, "1")), "expects part 1")
	s.restart()
	if err := s.try(part("a", 1, true, arc(2, 4, "1"))); err != nil {
		t.Fatal(err)
	}
	if dropped := fmt.Sprint(s.Settle().Dropped); !strings.Contains(dropped, `tree "lost"`) || s.View(reopt.Layout, "l") == nil {
		t.Errorf("dropped %s, and kept %v", dropped, s.Views())
	}
	s.want("4=3<2")

	s.must(part("b", 0, false, arc(1, 2, "1")))
	s.rejects(part("b", 1, false, arc(1, 2, "1")), "exists already")
	s.rejects(part("b", 2, true, arc(2, 4, "1")), "not under way")
	s.must(part("c", 0, false, arc(1, 2, "1")))
	s.at.Time = s.at.Time.Add(2 * time.Hour)
	s.rejects(part("c", 1, true, arc(2, 4, "1")), "not under way")
	s.want("4=3<2")
}

func FuzzUnmarshal(f *testing.F) {
	f.Add(newSubject(f, arc(1, 2, `1,"primary_cost":3,"id":"x"`), `"type":"node.update","node":1,"x":1,"y":2,"label":"one","locations":[[0,1]]`, treeFrom1,
		`"type":"design.create","design":"d","root":1,"scenarios":{"s":[2]}`, `"type":"design.commit","design":"d"`,
		`"type":"layout.create","layout":"l","order":[[1],[2]]`, part("a", 0, false, arc(1, 2, "7"))).encode())
	f.Fuzz(func(t *testing.T, data []byte) {
		network, err := reopt.Unmarshal(data)
		if err != nil {
			return
		}
		s := &subject{Network: network, t: t}
		s.Settle()
		for _, view := range s.Views() {
			s.Problem(view)
		}
		first := s.encode()
		s.restart()
		if !bytes.Equal(s.encode(), first) {
			t.Error("a network changes when it is encoded and decoded")
		}
	})
}
