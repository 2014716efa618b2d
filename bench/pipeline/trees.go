package main

import (
	"fmt"
	"os"
	"os/exec"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/events/kafka"
	"github.com/reoptd/reoptd/internal/base/netgen"
	"github.com/reoptd/reoptd/internal/testkit/rig"
)

const megabyte = 1e6

// floor puts in the daemon's place a process that only copies offsets to Redis.
func floor(session *session) {
	s := newStand(session)
	self, err := os.Executable()
	rig.Check(s, err)
	rig.Start(s, exec.Command(self, "-relay", s.brokers+","+s.redis.Address))
	r := s.know("floor", netgen.City(100, 1))
	s.send(r.name, r.costChange().Op)
	fmt.Println("Kafka to Redis with no work, 1,000 a second:", s.latency(1000, r.costChange))
}

func relayOffsets(s *session, broker, redis string) {
	reader := rig.DialKafka(s, kafka.Config{Brokers: []string{broker}}).NewReader(kafka.DefaultTopic, 0, 0, kafka.Mark{})
	for store := rig.Dial(s, redis); ; {
		if fetched, _ := reader.Read(ctx); len(fetched.Records) > 0 {
			rig.Check(s, store.Redis().HSet(ctx, "reopt:{floor}", "offset", fetched.Next-1).Err())
		}
	}
}

func (s *stand) printMemory(when string) float64 {
	now, peak := s.daemon.Memory(s)
	fmt.Printf("resident %s: %.0f MB (peak so far %.0f MB)\n", when, float64(now)/megabyte, float64(peak)/megabyte)
	return float64(now)
}

func ny(session *session) {
	s := newStand(session).serve()
	r := s.know("NY", s.read("NY"))
	start := time.Now()
	rig.Check(s, s.command("load", "--network", r.name, s.file("NY")).Run())
	s.send(r.name, &events.TreeCreate{Tree: "t", Root: r.node()})
	fmt.Printf("reoptd load, to the first tree: %.2f s\n", time.Since(start).Seconds())
	time.Sleep(3 * time.Second)
	s.printMemory("after the load")
	// This is long enough to take in a periodic snapshot.
	fmt.Println("cost changes, 1,000 a second:", sorted(s.drive(1000, 3**duration, r.costChange)))
	s.printMemory("after those")
	fmt.Println("random root changes, 10 a second:", s.latency(10, r.rootChange))
	s.printMemory("after those")
	s.verify()
}

func throughput(session *session) {
	const rate, rounds = 200_000, 5
	s := newStand(session).serve()
	r := s.load("NY", s.read("NY"))
	for round := range rounds {
		took := s.drive(rate, *duration, r.costChange)
		now, _ := s.daemon.Memory(s)
		fmt.Printf("200,000 a second, %d events so far: %v; p50 of the last second %.0f ms; %.0f MB resident\n",
			(round+1)*len(took), sorted(took), sorted(took[len(took)-rate:]).quantile(0.5), float64(now)/megabyte)
	}
	const burst = 2_000_000
	start := time.Now()
	for range burst - 1 {
		rig.Check(s, s.producer.Send(ctx, r.costChange()))
	}
	s.send(r.name, r.costChange().Op)
	fmt.Printf("as fast as the producer goes: %.0f a second\n", burst/time.Since(start).Seconds())
	s.verify()
}

// readers runs clients beside 1,000 changes a second, of which 2 move the root.
func readers(session *session) {
	const clients = 8
	s := newStand(session).serve()
	s.redis.Do(s, "CONFIG", "SET", "slowlog-log-slower-than", 500, "slowlog-max-len", 100_000)
	r := s.load("NY", s.read("NY"))
	s.printStall("a load")
	nodes := make([]string, 10_000)
	for i := range nodes {
		nodes[i] = r.node()
	}
	count := 0
	mixed := func() events.Event {
		count++
		if count%500 == 0 {
			return r.rootChange()
		}
		return r.costChange()
	}
	s.drive(1000, *duration, mixed)
	s.printStall("root changes")
	for _, function := range []string{"reopt_dist", "reopt_path"} {
		var calls, items atomic.Int64
		var done atomic.Bool
		var all sync.WaitGroup
		for range clients {
			all.Go(func() {
				for !done.Load() {
					reply, _ := s.store.Redis().FCallRO(ctx, function, []string{"reopt:{NY}:tree:t"}, nodes[calls.Add(1)%int64(len(nodes))]).Slice()
					items.Add(int64(len(reply)))
				}
			})
		}
		start := time.Now()
		s.drive(1000, *duration, mixed)
		done.Store(true)
		all.Wait()
		fmt.Printf("%s from %d clients during updates: %.0f calls a second, %d items a reply\n", function, clients, float64(calls.Load())/time.Since(start).Seconds(), items.Load()/calls.Load())
	}
}

// printStall gives the longest that one command has kept Redis from its readers.
func (s *stand) printStall(during string) {
	entries, err := s.redis.Admin.SlowLogGet(ctx, -1).Result()
	rig.Check(s, err)
	longest, command := 500*time.Microsecond, "none is longer"
	for _, entry := range entries {
		if entry.Duration > longest {
			longest, command = entry.Duration, strings.ToUpper(entry.Args[0])
		}
	}
	fmt.Printf("longest Redis command during %s: %.1f ms (%s)\n", during, longest.Seconds()*1e3, command)
	s.redis.Do(s, "SLOWLOG", "RESET")
}

func restart(session *session) {
	s := newStand(session).serve()
	r := s.load("NY", s.read("NY"))
	s.drive(1000, time.Second, r.costChange)
	s.daemon.Kill()
	start := time.Now()
	owner := s.serve().daemon
	fmt.Printf("ready after kill -9, from its snapshot: %.2f s\n", time.Since(start).Seconds())
	for range 3 {
		s.data = s.TempDir()
		s.serve()
		time.Sleep(time.Second)
		owner.Kill()
		start, owner = time.Now(), s.daemon
		s.send(r.name, r.costChange().Op)
		fmt.Printf("a spare has published the next event, with a 6 s session timeout: %.2f s\n", time.Since(start).Seconds())
	}
	s.verify()
}

func (s *stand) printCost(what string, rate float64, next func() events.Event) {
	sent := s.redisStat("total_net_input_bytes")
	const solving = `reopt_solve_duration_seconds_sum{algorithm="repair",view="tree"}`
	solved := s.daemon.Metric(s, solving)
	took := s.latency(rate, next)
	now, _ := s.daemon.Memory(s)
	fmt.Printf("%s, %.0f a second: %v; repair %.0f µs and %.1f kB to Redis a change; %.0f MB resident\n", what, rate, took,
		(s.daemon.Metric(s, solving)-solved)*1e6/float64(len(took)), (s.redisStat("total_net_input_bytes")-sent)/1e3/float64(len(took)), float64(now)/megabyte)
}

func sizes(*session) {
	for _, name := range []string{"NY", "FLA", "city"} {
		new(session).run(func(session *session) {
			s, network := newStand(session).serve("--snapshot-interval", "1h"), netgen.City(2_643_460, 1)
			if name != "city" {
				network = s.read(name)
			}
			r := s.load(name, network)
			s.printCost(fmt.Sprintf("%s, %d nodes", name, r.graph.NumNodes()), 1000, r.costChange)
			fmt.Println("  random root changes:", s.latency(2, r.rootChange))
		})
	}
}

func manyTrees(session *session) {
	s := newStand(session).serve("--snapshot-interval", "1h")
	r := s.load("NY", s.read("NY"))
	trees, first := 1, int64(0)
	for _, want := range []int{1, 10, 100} {
		for ; trees < want; trees++ {
			s.send(r.name, &events.TreeCreate{Tree: fmt.Sprint("t", trees), Root: r.node()})
		}
		s.printCost(fmt.Sprint(trees, " trees"), 1000, r.costChange)
		if now, _ := s.daemon.Memory(s); trees == 1 {
			first = now
		} else {
			fmt.Printf("  %.1f bytes a node for each further tree\n", float64(now-first)/float64((trees-1)*r.graph.NumNodes()))
		}
	}
}

func manyNetworks(session *session) {
	s := newStand(session).serve("--snapshot-interval", "1h")
	town := netgen.City(1000, 1)
	r := s.know("", town)
	networks := 0
	for _, want := range []int{1, 10, 100, 1000} {
		for ; networks < want; networks++ {
			s.upload(fmt.Sprint("n", networks), town, &events.TreeCreate{Tree: "t", Root: r.node()})
		}
		s.await(fmt.Sprint("n", networks-1))
		time.Sleep(2*time.Second + time.Duration(networks)*15*time.Millisecond)
		s.printCost(fmt.Sprint(networks, " networks of 1,000 nodes"), 1000, func() events.Event {
			r.name = fmt.Sprint("n", s.rand.IntN(networks))
			return r.costChange()
		})
	}
}
