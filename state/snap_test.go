package state_test

import (
	"math"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/internal/testkit/rig"
	"github.com/reoptd/reoptd/state"
)

// metresByChord measures on the sphere by another formula than reoptd's.
func metresByChord(a, b [2]float64) float64 {
	vector := func(p [2]float64) (x, y, z float64) {
		sinLon, cosLon := math.Sincos(p[0] * math.Pi / 180)
		sinLat, cosLat := math.Sincos(p[1] * math.Pi / 180)
		return cosLat * cosLon, cosLat * sinLon, sinLat
	}
	ax, ay, az := vector(a)
	bx, by, bz := vector(b)
	return 2 * 6_371_008.8 * math.Asin(min(1, math.Hypot(math.Hypot(ax-bx, ay-by), az-bz)/2))
}

// checkSnapping grows, moves and shrinks enough nodes for an index of three levels.
func checkSnapping(t *testing.T, store *state.Client, queries int) {
	r := rand.New(rand.NewPCG(3, 4))
	between := func(low, high float64) float64 { return low + (high-low)*r.Float64() }
	for name, point := range map[string]func() [2]float64{
		"plane": func() [2]float64 { return [2]float64{between(-1e6, 1e6), between(0, 1e-3)} },
		"town":  func() [2]float64 { return [2]float64{between(7.40, 7.44), between(43.72, 43.75)} },
		"antimeridian": func() [2]float64 {
			return [2]float64{math.Copysign(between(179, 180), between(-1, 1)), between(-17, -16)}
		},
		"poles": func() [2]float64 {
			return [2]float64{between(-180, 180), math.Copysign(between(80, 90), between(-1, 1))}
		},
	} {
		measure := metresByChord
		if name == "plane" {
			measure = func(a, b [2]float64) float64 { return math.Hypot(a[0]-b[0], a[1]-b[1]) }
		}
		p, positions := newPublisher(t, store), map[string][2]float64{}
		p.publish(&events.NetworkCreate{Geographic: name != "plane"}, &events.NodeAdd{Node: "unplaced"})
		for round, removals := range []int{0, 10, 50, 97} {
			var ops []events.Op
			for i := range 400 {
				node, at := strconv.Itoa(i), point()
				_, exists := positions[node]
				switch pick := r.IntN(100); {
				case pick < removals && exists:
					delete(positions, node)
					ops = append(ops, &events.NodeRemove{Node: node})
				case pick >= removals && (!exists || pick%3 == 0):
					if !exists {
						ops = append(ops, &events.ArcAdd{From: "unplaced", To: node, Cost: "1"})
					}
					positions[node], ops = at, append(ops, place(node, at[0], at[1]))
				}
			}
			if round == 2 {
				p.restart()
			}
			p.publish(ops...)
			for range queries {
				at, least := point(), math.Inf(1)
				for _, position := range positions {
					least = min(least, measure(at, position))
				}
				node, away, err := store.Snap(t.Context(), "n", at[0], at[1])
				if position, exists := positions[node]; !exists || measure(at, position) > least+1e-6 || math.Abs(away-least) > 1e-3 {
					t.Fatalf("%s, round %d: %v snaps to %q at %v, %v; the nearest is at %v", name, round, at, node, away, err, least)
				}
			}
		}
	}
}

func TestSnappingFindsTheNearestNode(t *testing.T) {
	t.Run("redis-server", func(t *testing.T) { checkSnapping(t, rig.Dial(t, rig.StartRedis(t).URL()), 25) })
	t.Run("embedded", func(t *testing.T) { checkSnapping(t, startEmbedded(t), 2) })
}

func TestBadCallsAreRefusedWithTheCause(t *testing.T) {
	onEachServer(t, func(t *testing.T, store *state.Client) {
		newPublisher(t, store).publish(&events.NetworkCreate{Geographic: true}, &events.ArcAdd{From: "1", To: "2", Cost: "1"},
			place("1", 151.2, -33.9), &events.TreeCreate{Tree: "t", Root: "1"})
		for call, want := range map[string]string{
			"reopt_snap reopt:{n} -33.9 151.2":      "swapped",
			"reopt_snap reopt:{n} 1":                "two numbers",
			"reopt_snap reopt:{n} nan 1":            "two numbers",
			"reopt_snap reopt:{n} 1e999 1":          "two numbers",
			"reopt_snap reopt:{n} east 1":           "two numbers",
			"reopt_snap reopt:{n}:tree:t 1 1":       "of the form reopt:{NETWORK}",
			"reopt_snap reopt:{other} 1 1":          `unknown network "other"`,
			"reopt_route reopt:{n}:tree:t":          "one node",
			"reopt_route reopt:{n}:tree:t 1 2":      "one node",
			"reopt_route reopt:{n}:tree:u 1":        `unknown tree "u"`,
			"reopt_nearest reopt:{n}:tree:t 1 moon": `unknown node "moon"`,
			"reopt_nearest reopt:{n} 1":             "of the form reopt:{NETWORK}:tree:TREE",
		} {
			words := strings.Fields(call)
			var args []any
			for _, word := range words[2:] {
				args = append(args, word)
			}
			reply, err := store.Redis().FCallRO(t.Context(), words[0], words[1:2], args...).Result()
			if err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("%s gives %v, %v; want %q", call, reply, err, want)
			}
		}
	})
}
