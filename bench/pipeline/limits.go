package main

import (
	"fmt"
	"time"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/internal/base/netgen"
	"github.com/reoptd/reoptd/internal/testkit/rig"
)

// memoryBudget sends single events that would each take gigabytes.
func memoryBudget(*session) {
	design := func(i int, r *roads) events.Op {
		return &events.DesignCreate{Design: fmt.Sprint("d", i), Root: r.node(), Scenarios: map[string][]string{
			"a": {r.node(), r.node(), r.node()}, "b": {r.node(), r.node(), r.node()}, "c": {r.node(), r.node(), r.node()}}}
	}
	for _, trial := range []struct {
		name         string
		nodes, count int
		op           func(i int, r *roads) events.Op
	}{
		{"trees", 250_000, 2000, func(i int, r *roads) events.Op { return &events.TreeCreate{Tree: fmt.Sprint("t", i), Root: r.node()} }},
		{"designs", 99_000, 300, design},
		{"commits", 99_000, 1000, func(i int, r *roads) events.Op {
			if i == 0 {
				return design(0, r)
			}
			change := r.costChange().Op
			return &events.Batch{Events: []events.Op{change, &events.DesignCommit{Design: "d0"}}}
		}},
		{"hard designs", 64, 200, design},
		{"layouts", 20_000, 300, func(i int, _ *roads) events.Op { return &events.LayoutCreate{Layout: fmt.Sprint("l", i)} }},
	} {
		new(session).run(func(session *session) {
			s := newStand(session).serve("--memory", "400MiB", "--workers", "1")
			bystander, r := s.load("bystander", netgen.City(100, 1)), s.load("net", netgen.City(trial.nodes, 1))
			batch := new(events.Batch)
			for i := range trial.count {
				batch.Events = append(batch.Events, trial.op(i, r))
			}
			s.send(r.name, batch)
			var solvers, processes float64
			for range 3 * *duration / time.Second {
				time.Sleep(time.Second)
				solvers, processes = max(solvers, s.daemon.Metric(s, "reopt_solver_memory_bytes")), max(processes, s.daemon.Metric(s, "reopt_solver_processes"))
				s.send(bystander.name, bystander.costChange().Op)
			}
			_, peak := s.daemon.Memory(s)
			fmt.Printf("%d %s on %d nodes: peak %d MiB, and %.0f MiB in %.0f solver processes; %.0f views parked, %.0f events rejected\n",
				trial.count, trial.name, r.graph.NumNodes(), peak>>20, solvers/(1<<20), processes,
				s.daemon.Metric(s, "reopt_views_parked"), s.daemon.Metric(s, `reopt_events_total{result="rejected"`))
		})
	}
}

func idleNetworks(session *session) {
	const networks = 20_000
	s := newStand(session).serve()
	small := &events.Batch{Events: []events.Op{&events.NetworkCreate{}, &events.ArcAdd{From: "1", To: "2"}, &events.TreeCreate{Tree: "t", Root: "1"}}}
	sendToAll := func(op events.Op) {
		for i := range networks - 1 {
			rig.Check(s, s.producer.Send(ctx, events.Event{Network: fmt.Sprint("n", i), Op: op}))
		}
		s.send("last", op)
	}
	sendToAll(small)
	time.Sleep(45 * time.Second)
	commands, cpu := s.redisStat("total_commands_processed"), s.daemon.Metric(s, "process_cpu_seconds_total")
	time.Sleep(*duration)
	fmt.Printf("%d idle networks: %.0f Redis commands a second, %.1f%% of a core\n", networks,
		(s.redisStat("total_commands_processed")-commands)/duration.Seconds(), 100*(s.daemon.Metric(s, "process_cpu_seconds_total")-cpu)/duration.Seconds())
	s.printMemory("with them")
	sendToAll(&events.ArcCost{From: "1", To: "2", Cost: "2"})
	start := time.Now()
	s.daemon.Stop(s)
	fmt.Printf("SIGTERM after a change to each: %.1f s\n", time.Since(start).Seconds())
}
