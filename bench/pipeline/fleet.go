package main

import (
	"fmt"
	"io"
	"net/http"
	"strconv"
	"sync"
	"time"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/internal/testkit/rig"
	"github.com/reoptd/reoptd/reopt/graph"
)

// placed is NY with a position for each node, and lengths at which 50 km/h gives each cost.
type placed struct {
	*roads
	at [][2]float64
}

func (s *stand) loadPlaced(views ...events.Op) placed {
	known := s.know("NY", s.read("NY"))
	p, g := placed{known, make([][2]float64, known.graph.NumSlots())}, known.graph
	// Neighbours tend to have nearby slots, and so lie together.
	for n := range p.at {
		p.at[n] = [2]float64{float64(n/256%32*16+n%16) * 100, float64(n/8192*16+n/16%16) * 100}
	}
	s.upload(p.name, func(yield func(events.Op) bool) {
		for n := range g.Nodes() {
			yield(&events.NodeAdd{Node: g.ID(n), NodeFields: events.NodeFields{X: &p.at[n][0], Y: &p.at[n][1]}})
		}
		for arc := range g.Arcs() {
			yield(&events.ArcAdd{From: g.ID(arc.From), To: g.ID(arc.To), Key: arc.Key, Cost: g.Decimal(arc.Cost), Length: g.Decimal(arc.Cost * 500 / 36)})
		}
	}, views...)
	s.await(p.name)
	time.Sleep(3 * time.Second)
	return p
}

func (r *roads) walk(n graph.Node, hops int) graph.Node {
	for range hops {
		if links := r.graph.Out().Of(n); len(links) > 0 {
			n = links[r.rand.IntN(len(links))].Other
		}
	}
	return n
}

func fleet(session *session) {
	s := newStand(session).serve()
	p, vehicles := s.loadPlaced(&events.TreeCreate{Tree: "t", Roots: &events.Roots{}}), make([]graph.Node, 1000)
	move := func(i int) events.Op {
		return &events.TreeRoot{Tree: "t", Name: strconv.Itoa(i), At: &p.at[vehicles[i]]}
	}
	var arrivals []events.Op
	for i := range vehicles {
		vehicles[i] = p.arcs[s.rand.IntN(len(p.arcs))].From
		arrivals = append(arrivals, move(i))
	}
	s.send(p.name, arrivals...)
	count, sent := 0, s.redisStat("total_net_input_bytes")
	took := s.latency(2000, func() events.Event {
		count++
		if i := count / 2 % len(vehicles); count%2 == 0 {
			vehicles[i] = p.walk(vehicles[i], 1)
			return events.Event{Network: p.name, Op: move(i)}
		}
		arc := p.arcs[s.rand.IntN(len(p.arcs))]
		return events.Event{Network: p.name, Op: &events.ArcCost{From: p.graph.ID(arc.From), To: p.graph.ID(arc.To), Speed: events.FormatUnits(25+s.rand.Int64N(76), 0)}}
	})
	fmt.Printf("1,000 moves and 1,000 speeds a second: %v; %.1f MB a second to Redis\n", took, (s.redisStat("total_net_input_bytes")-sent)/megabyte/duration.Seconds())
	s.verify()
}

func (s *stand) get(url string) []byte {
	response, err := http.Get(url)
	rig.Check(s, err)
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	rig.Check(s, err)
	return body
}

// besideRoutes compares a tree's latency with and without 1,000 routes a second.
func besideRoutes(*session) {
	for _, asking := range []bool{false, true, false, true, false, true} {
		new(session).run(func(session *session) {
			s := newStand(session).serve("--snapshot-interval", "1h")
			p := s.loadPlaced(&events.TreeCreate{Tree: "t", Root: "1000"})
			ask := func(i int) {
				a, b := p.at[i*7919%len(p.at)], p.at[i*104729%len(p.at)]
				s.get(fmt.Sprintf("http://%s/route/v1/NY/%v,%v;%v,%v?overview=false", s.daemon.HTTP, a[0], a[1], b[0], b[1]))
			}
			var asker sync.WaitGroup
			answered := 0
			if asking {
				ask(1)
				time.Sleep(4 * time.Second)
				asker.Go(func() {
					for start := time.Now(); time.Since(start) < *duration; answered++ {
						sleepUntil(start.Add(time.Duration(answered) * time.Millisecond))
						ask(answered)
					}
				})
			}
			took := s.latency(1000, p.costChange)
			asker.Wait()
			fmt.Printf("a tree beside %.0f routes a second: %v\n", float64(answered)/duration.Seconds(), took)
		})
	}
}

// nearRoots also times the read functions inside Redis.
func nearRoots(session *session) {
	s := newStand(session).serve()
	r := s.load("NY", s.read("NY"))
	root := r.arcs[0].From
	s.send(r.name, &events.TreeRoot{Tree: "t", Root: r.graph.ID(root)})
	var took []time.Duration
	var sent float64
	for range 10 {
		root = r.arcs[s.rand.IntN(len(r.arcs))].From
		s.send(r.name, &events.TreeRoot{Tree: "t", Root: r.graph.ID(root)})
		sent -= s.redisStat("total_net_input_bytes")
		took = append(took, s.drive(10, *duration/10, func() events.Event {
			root = r.walk(root, 5+s.rand.IntN(6))
			return events.Event{Network: r.name, Op: &events.TreeRoot{Tree: "t", Root: r.graph.ID(root)}}
		})...)
		sent += s.redisStat("total_net_input_bytes")
	}
	fmt.Printf("near root changes, 10 a second: %v; %.0f kB to Redis each\n", sorted(took), sent/1e3/float64(len(took)))
	for _, function := range []string{"reopt_dist", "reopt_path"} {
		s.redis.Do(s, "CONFIG", "RESETSTAT")
		for range 2000 {
			s.store.Redis().FCallRO(ctx, function, []string{"reopt:{NY}:tree:t"}, r.node())
		}
		fmt.Println(function, s.redis.Admin.InfoMap(ctx, "commandstats").Item("Commandstats", "cmdstat_fcall_ro"))
	}
}
