package main

import (
	"context"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/events/kafka"
	"github.com/reoptd/reoptd/formats"
	"github.com/reoptd/reoptd/internal/base/netgen"
	"github.com/reoptd/reoptd/internal/cli/loader"
	"github.com/reoptd/reoptd/internal/testkit/dataset"
	"github.com/reoptd/reoptd/internal/testkit/rig"
	"github.com/reoptd/reoptd/reopt/graph"
	"github.com/reoptd/reoptd/state"
)

var ctx = context.Background()

// A stand is the servers, a producer and a reader.
type stand struct {
	*session
	brokers  string
	log      *kafka.Client
	redis    *rig.Redis
	store    *state.Client
	producer *kafka.Producer
	daemon   *rig.Daemon
	data     string
	rand     *rand.Rand
}

func newStand(s *session) *stand {
	st := &stand{session: s, redis: rig.StartRedis(s, "notify-keyspace-events Kh"), data: s.TempDir(), rand: rand.New(rand.NewPCG(1, 1))}
	st.store = rig.Dial(s, st.redis.URL())
	if *apache {
		rig.Check(s, os.Setenv("INTEROP", "1"))
		cluster := rig.StartApache(s, rig.ApacheOptions{Release: rig.Kafka4, Nodes: 1, Stock: true})
		st.brokers, st.log = cluster.Brokers(), cluster.Client
	} else {
		cluster := rig.StartKafka(s)
		st.brokers, st.log = cluster.Brokers(), cluster.Client
	}
	var err error
	st.producer, err = st.log.NewProducer(ctx, kafka.DefaultTopic)
	rig.Check(s, err)
	return st
}

func (s *stand) command(args ...string) *exec.Cmd {
	cmd := exec.Command(*binary, args...)
	cmd.Env = rig.Environment("REOPTD_BROKERS="+s.brokers, "REOPTD_REDIS="+s.redis.URL())
	return cmd
}

func (s *stand) serve(args ...string) *stand {
	s.daemon = rig.StartDaemon(s, s.command(slices.Concat([]string{"serve", "--data", s.data}, args, strings.Fields(*extra))...)).AwaitReady(s)
	return s
}

// send waits until the operations are readable.
func (s *stand) send(network string, ops ...events.Op) {
	for _, op := range ops {
		rig.Check(s, s.producer.Send(ctx, events.Event{Network: network, Op: op}))
	}
	rig.Check(s, s.producer.Flush(ctx))
	s.await(network)
}

func (s *stand) await(network string) {
	waiting, cancel := context.WithTimeout(ctx, rig.Patience)
	defer cancel()
	rig.Check(s, s.store.Wait(waiting, network, s.producer.Offsets()[network]))
}

// verify makes sure that what was timed is right.
func (s *stand) verify() {
	if n := s.daemon.Metric(s, `reopt_events_total{result="rejected"`); n > 0 {
		s.Fatalf("%v events were rejected", n)
	}
	if output, err := s.command("verify").CombinedOutput(); err != nil {
		s.Fatalf("%v\n%s", err, output)
	}
}

// redisStat reads a counter of INFO stats.
func (s *stand) redisStat(name string) float64 {
	value, err := strconv.ParseFloat(s.redis.Admin.InfoMap(ctx, "stats").Item("Stats", name), 64)
	rig.Check(s, err)
	return value
}

// roads is a network that the benchmark knows, to make up changes to it.
type roads struct {
	name  string
	graph *graph.Graph
	arcs  []graph.Arc
	rand  *rand.Rand
}

func (s *stand) file(name string) string {
	dir, err := dataset.Dir()
	if err != nil {
		s.Skipf("%v", err)
	}
	return filepath.Join(dir, "roads", name+".gr.gz")
}

func (s *stand) read(name string) netgen.Network {
	return func(yield func(events.Op) bool) {
		rig.Check(s, formats.ReadFile(s.file(name), formats.Options{}, func(item formats.Item) error {
			yield(item.Event.Op)
			return nil
		}))
	}
}

func (s *stand) know(name string, network netgen.Network) *roads {
	g, err := network.Graph()
	rig.Check(s, err)
	r := &roads{name: name, graph: g, rand: s.rand}
	for arc := range g.Arcs() {
		if arc.Key == "" {
			r.arcs = append(r.arcs, arc)
		}
	}
	runtime.GC()
	return r
}

func (s *stand) upload(name string, network netgen.Network, views ...events.Op) {
	load := loader.Begin(s.producer, name, nil)
	for op := range network {
		rig.Check(s, load.Add(ctx, op))
	}
	for _, op := range views {
		rig.Check(s, load.Add(ctx, op))
	}
	rig.Check(s, load.Finish(ctx))
}

// load gives the daemon a network with the tree "t", and lets its first snapshot pass.
func (s *stand) load(name string, network netgen.Network) *roads {
	r := s.know(name, network)
	s.upload(name, network, &events.TreeCreate{Tree: "t", Root: r.node()})
	s.await(name)
	time.Sleep(2*time.Second + time.Duration(len(r.arcs))*time.Microsecond)
	return r
}

func (r *roads) node() string { return r.graph.ID(r.arcs[r.rand.IntN(len(r.arcs))].From) }

// costChange scales a random arc's first cost by 0.5 to 2.
func (r *roads) costChange() events.Event {
	arc, g := r.arcs[r.rand.IntN(len(r.arcs))], r.graph
	cost := g.Decimal(int64(float64(arc.Cost) * (0.5 + 1.5*r.rand.Float64())))
	return events.Event{Network: r.name, Op: &events.ArcCost{From: g.ID(arc.From), To: g.ID(arc.To), Cost: cost}}
}

func (r *roads) rootChange() events.Event {
	return events.Event{Network: r.name, Op: &events.TreeRoot{Tree: "t", Root: r.node()}}
}
