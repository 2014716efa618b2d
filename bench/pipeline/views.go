package main

import (
	"fmt"
	"math"
	"strconv"
	"time"

	"github.com/redis/go-redis/v9"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/internal/base/netgen"
	"github.com/reoptd/reoptd/internal/testkit/rig"
)

// layouts times a new node from produce until a drawing with it is readable,
// while the search of the last one is still going on.
func layouts(session *session) {
	s := newStand(session).serve()
	for _, nodes := range []int{1000, 10_000} {
		name, layers := fmt.Sprint("n", nodes), int(math.Sqrt(float64(nodes))/2)
		width := nodes / layers
		near := func(layer, place int) string {
			return fmt.Sprint(layer, ":", min(width-1, max(0, place+s.rand.IntN(9)-4)))
		}
		insertion := func(id string, layer, place int) events.Op {
			op := &events.NodeAdd{Node: id, NodeFields: events.NodeFields{Layer: &layer}}
			for key := range min(layer, 1+s.rand.IntN(2)) {
				op.Arcs = append(op.Arcs, events.ArcAdd{From: near(layer-1, place), To: id, Key: strconv.Itoa(key)})
			}
			return op
		}
		s.upload(name, func(yield func(events.Op) bool) {
			for n := range layers * width {
				yield(insertion(fmt.Sprint(n/width, ":", n%width), n/width, n%width))
			}
		}, &events.LayoutCreate{Layout: "l"})
		time.Sleep(2 * time.Second)

		var took []time.Duration
		for i := range 100 {
			event := events.Event{Network: name, Op: insertion(fmt.Sprint("new", i), 1+s.rand.IntN(layers-1), s.rand.IntN(width))}
			position := s.redis.Admin.XRevRangeN(ctx, "reopt:{"+name+"}:changes", "+", "-", 1).Val()[0].ID
			start := time.Now()
			rig.Check(s, s.producer.Send(ctx, event))
			rig.Check(s, s.producer.Flush(ctx))
			s.awaitVersion(name, position)
			took = append(took, time.Since(start))
			time.Sleep(time.Duration(50+s.rand.IntN(100)) * time.Millisecond)
		}
		fmt.Printf("one new node on %d: %v\n", nodes, sorted(took))
		s.send(name, &events.NetworkDelete{})
	}
}

func (s *stand) awaitVersion(network, position string) {
	for want := fmt.Sprint(s.producer.Offsets()[network]); ; {
		streams, err := s.redis.Admin.XRead(ctx, &redis.XReadArgs{Streams: []string{"reopt:{" + network + "}:changes", position}, Block: rig.Patience}).Result()
		rig.Check(s, err)
		for _, entry := range streams[0].Messages {
			position = entry.ID
			if entry.Values["offset"] == want {
				return
			}
		}
	}
}

// besideDesigns compares a tree's latency with and without ten searches on its own
// network, which every change starts anew. The tail depends on which arcs change, so
// each gets a new daemon and the same stream.
func besideDesigns(*session) {
	for _, designs := range []int{0, 10, 0, 10, 0, 10} {
		new(session).run(func(session *session) {
			s := newStand(session).serve("--snapshot-interval", "1h")
			r := s.load("city", netgen.City(99_000, 1))
			var creations []events.Op
			for i := range 10 {
				create := &events.DesignCreate{Design: fmt.Sprint("d", i), Root: r.node(), Scenarios: map[string][]string{}}
				for j := range 30 {
					name := strconv.Itoa(j % 3)
					create.Scenarios[name] = append(create.Scenarios[name], r.node())
				}
				create.Customers = create.Scenarios["0"]
				creations = append(creations, create)
			}
			s.send(r.name, append(creations[:designs], r.costChange().Op)...)
			time.Sleep(5 * time.Second)
			// The first seconds of a stream still interrupt the searches that were under way.
			const published = `reopt_event_latency_seconds_count{view="design"`
			before := s.daemon.Metric(s, published)
			took := s.drive(1000, 4**duration, r.costChange)
			answers := s.daemon.Metric(s, published) - before
			fmt.Printf("a tree of %d nodes beside %d designs: %v; after the first 2 s %v; %.0f new designs\n", r.graph.NumNodes(), designs, sorted(took), sorted(took[2000:]), answers)
			if designs > 0 && answers == 0 {
				s.Fatalf("no design was published")
			}
		})
	}
}
