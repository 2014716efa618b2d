package state_test

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"testing"

	"github.com/reoptd/reoptd/client"
	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/internal/testkit/oracle"
	"github.com/reoptd/reoptd/internal/testkit/rig"
	"github.com/reoptd/reoptd/state"
)

// A fleet changes a small network with named roots at random, and knows by the
// oracle what each read must give. Positions are on a coarse lattice, so many tie.
type fleet struct {
	*publisher
	stream    *oracle.Stream
	positions map[string][2]float64
	roots     map[string]string
	toRoot    bool
	limit     int64
}

var vehicles = []string{"a", "b", "B", "10", "9", `van "7" \ é/%s`}

func newFleet(t *testing.T, store *state.Client, seed uint64) *fleet {
	f := &fleet{
		publisher: newPublisher(t, store), stream: oracle.NewStream(seed), positions: map[string][2]float64{},
		roots: map[string]string{}, toRoot: seed%2 == 1, limit: math.MaxInt64,
	}
	create := &events.TreeCreate{Tree: "t", Roots: &events.Roots{}}
	if f.toRoot {
		create.Direction = events.ToRoot
	}
	if seed%3 == 0 {
		f.limit = 2 * f.stream.MaxCost
		create.Limit = events.FormatUnits(f.limit, 0)
	}
	f.publish(&events.NetworkCreate{Decimals: new(0)}, create)
	return f
}

func (f *fleet) point() [2]float64 {
	return [2]float64{float64(f.stream.Rand.IntN(9)) / 2, float64(f.stream.Rand.IntN(9) - 4)}
}

func (f *fleet) next() events.Op {
	s := f.stream
	name := vehicles[s.Rand.IntN(len(vehicles))]
	s.Keep = map[string]bool{}
	for _, node := range f.roots {
		s.Keep[node] = true
	}
	switch pick := s.Rand.IntN(10); {
	case len(s.Through) == 0 || pick < 5:
	case pick < 7:
		node := s.Node()
		f.positions[node] = f.point()
		return place(node, f.positions[node][0], f.positions[node][1])
	case pick == 7 && f.roots[name] != "":
		delete(f.roots, name)
		return &events.TreeUnroot{Tree: "t", Name: name}
	case pick == 8 && len(f.snappable()) > 0:
		at := f.positions[f.snappable()[s.Rand.IntN(len(f.snappable()))]]
		f.roots[name], _ = f.snap(at)
		return &events.TreeRoot{Tree: "t", Name: name, At: &at}
	default:
		f.roots[name] = s.Node()
		return &events.TreeRoot{Tree: "t", Name: name, Root: f.roots[name]}
	}
	op := s.Next()
	if removal, ok := op.(*events.NodeRemove); ok {
		delete(f.positions, removal.Node)
	}
	return op
}

// snappable lists the nodes with a position and an arc, the least id first.
func (f *fleet) snappable() (nodes []string) {
	for arc := range f.stream.Costs {
		for _, node := range []string{arc.From, arc.To} {
			if _, placed := f.positions[node]; placed {
				nodes = append(nodes, node)
			}
		}
	}
	slices.SortFunc(nodes, func(a, b string) int { return cmp.Or(cmp.Compare(len(a), len(b)), cmp.Compare(a, b)) })
	return slices.Compact(nodes)
}

func (f *fleet) snap(at [2]float64) (nearest string, distance float64) {
	least := math.Inf(1)
	for _, node := range f.snappable() {
		dx, dy := f.positions[node][0]-at[0], f.positions[node][1]-at[1]
		if square := dx*dx + dy*dy; square < least {
			nearest, least = node, square
		}
	}
	return nearest, math.Sqrt(least)
}

func (f *fleet) check() {
	t, want := f.t, f.stream.SolveRoots(f.roots, f.toRoot, f.limit)
	nodes := slices.Sorted(maps.Keys(f.stream.Through))
	tree, err := f.client.Tree(t.Context(), "n", "t")
	rig.Check(t, err)
	nearest, err := f.client.Nearest(t.Context(), "n", "t", nodes...)
	rig.Check(t, err)
	if tree.Offset != f.offset || len(tree.Labels) != len(nodes) || !maps.Equal(tree.Roots, f.roots) || !maps.Equal(tree.Nearest, want.Nearest) {
		t.Fatalf("at offset %d the tree is %+v; want %+v from %v", f.offset, tree, want, f.roots)
	}
	for i, node := range nodes {
		label := state.Label{Dist: events.Inf}
		if dist, reached := want.Dist[node]; reached {
			label = state.Label{Dist: events.FormatUnits(dist, 0), Parent: want.Parent[node]}
		}
		if tree.Labels[node] != label || nearest[i] != (client.Nearest{Root: want.Nearest[node], Distance: label.Dist}) {
			t.Fatalf("at offset %d node %s has %+v and %+v; want %+v of %q", f.offset, node, tree.Labels[node], nearest[i], label, want.Nearest[node])
		}
	}
	if len(nodes) > 0 {
		f.checkRoute(want, f.stream.Node())
	}
	at := f.point()
	wantNode, wantAway := f.snap(at)
	node, away, err := f.client.Snap(t.Context(), "n", at[0], at[1])
	if node != wantNode || node == "" && !errors.Is(err, client.ErrNotFound) || node != "" && math.Abs(away-wantAway) > 1e-9 {
		t.Fatalf("at offset %d, %v snaps to %q at %v, %v; want %q at %v", f.offset, at, node, away, err, wantNode, wantAway)
	}
}

func (f *fleet) checkRoute(want oracle.Forest, node string) {
	t := f.t
	path, pathErr := f.client.Path(t.Context(), "n", "t", node)
	text, err := f.client.Route(t.Context(), "n", "t", node)
	if _, reached := want.Dist[node]; !reached {
		if !errors.Is(pathErr, client.ErrUnreachable) || !errors.Is(err, client.ErrUnreachable) {
			t.Fatalf("at offset %d the unreachable %s gives %v and %v", f.offset, node, pathErr, err)
		}
		return
	}
	var nodes []string
	for id := node; id != ""; id = want.Parent[id] {
		nodes = append(nodes, id)
	}
	if !f.toRoot {
		slices.Reverse(nodes)
	}
	distance := strconv.FormatInt(want.Dist[node], 10)
	if !slices.Equal(path.Nodes, nodes) || string(path.Distance) != distance || path.Offset != f.offset {
		t.Fatalf("at offset %d the path of %s is %+v, %v; want %s by %v", f.offset, node, path, pathErr, distance, nodes)
	}
	snappable := f.snappable()
	if len(snappable) == 0 && errors.Is(err, client.ErrNotFound) {
		return
	}
	var line [][2]float64
	for _, id := range nodes {
		if slices.Contains(snappable, id) {
			line = append(line, f.positions[id])
		}
	}
	if len(line) == 1 {
		line = append(line, line[0])
	}
	var got struct {
		Type       string
		Geometry   struct{ Coordinates [][2]float64 }
		Properties struct {
			Offset   int64
			Distance json.Number
			Root     string
		}
	}
	rig.Check(t, errors.Join(err, json.Unmarshal(text, &got)))
	if p := got.Properties; got.Type != "Feature" || !slices.Equal(got.Geometry.Coordinates, line) ||
		p.Offset != f.offset || string(p.Distance) != distance || p.Root != want.Nearest[node] {
		t.Fatalf("at offset %d the route of %s is %s; want %s from %q by %v", f.offset, node, text, distance, want.Nearest[node], line)
	}
}

// checkFleets runs the streams of the seeds [first, end), each on what the last has left in Redis.
func checkFleets(t *testing.T, store *state.Client, first, end uint64) {
	for seed := first; seed < end; seed++ {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			f := newFleet(t, store, seed)
			f.check()
			for range 25 {
				if f.stream.Rand.IntN(8) == 0 {
					f.restart()
				}
				ops := make([]events.Op, 1+f.stream.Rand.IntN(16))
				for i := range ops {
					ops[i] = f.next()
				}
				f.publish(ops...)
				f.check()
			}
		})
	}
}

// withoutFunctions is the configuration of a server like ElastiCache Serverless.
var withoutFunctions = []string{`rename-command FUNCTION ""`, `rename-command FCALL ""`, `rename-command FCALL_RO ""`}

func TestAFleetsReadsAgreeWithTheOracle(t *testing.T) {
	t.Run("redis-server", func(t *testing.T) { checkFleets(t, rig.Dial(t, rig.StartRedis(t).URL()), 0, 12) })
	t.Run("embedded", func(t *testing.T) { checkFleets(t, startEmbedded(t), 12, 14) })
	t.Run("without functions", func(t *testing.T) {
		store := rig.Dial(t, rig.StartRedis(t, withoutFunctions...).URL())
		checkFleets(t, store, 14, 16)
		if store.FunctionsRefused() == nil {
			t.Error("the refusal is not reported")
		}
	})
}

func TestInteropValkeyReads(t *testing.T) {
	store := rig.Dial(t, rig.Valkey(t).Start(t).URL())
	checkFleets(t, store, 0, 40)
	checkSnapping(t, store, 100)
	checkParking(t, store)
	checkLargeNetwork(t, store, almostAChunk)
	if err := store.FunctionsRefused(); err != nil {
		t.Error(err)
	}
}
