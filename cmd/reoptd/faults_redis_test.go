package main

import (
	"fmt"
	"testing"

	"github.com/reoptd/reoptd/internal/testkit/rig"
)

func TestRedisLosesItsData(t *testing.T) {
	s := newSite(t)
	d := s.serve()
	w := s.newWorkload("net", 0).advance(20).settle()

	// No event follows any of these, so the daemon must notice by itself.
	s.redis.Do(t, "FLUSHALL")
	w.settle()
	s.awaitSnapshots("net", 1)
	s.redis.Do(t, "DEL", "reopt:{net}:tree:t:labels:0")
	w.settle()
	s.redis.Do(t, "FUNCTION", "FLUSH")
	rig.Eventually(t, func() error {
		_, err := s.store.Dist(t.Context(), "net", "t", w.root)
		return err
	})

	s.redis.Kill()
	w.advance(40)
	rig.Eventually(t, func() error {
		if _, err := d.Get("/readyz"); err == nil || d.Metric(t, "reopt_consumer_lag") < 40 {
			return fmt.Errorf("without Redis, the daemon is ready (%t) or the lag is low", err == nil)
		}
		return nil
	})
	s.redis.Restart(t)
	w.settle()
	d.AwaitReady(t)
}

func TestRedisIsFull(t *testing.T) {
	s := newSite(t)
	d := s.serve()
	w := s.newWorkload("net", 0).advance(20).settle()
	s.redis.Do(t, "CONFIG", "SET", "maxmemory", "1")
	w.advance(40)
	d.Await(t, "publishing to Redis failed.*OOM")
	if _, err := s.store.Dist(t.Context(), "net", "t", "tick:19"); err != nil {
		t.Errorf("the last answers are not readable: %v", err)
	}
	s.redis.Do(t, "CONFIG", "SET", "maxmemory", "0")
	w.settle()
}

func TestRedisRepliesAreLost(t *testing.T) {
	s := newSite(t)
	proxy := rig.StartProxy(t, s.redis.Address, "evalsha")
	s.serve("--redis", "redis://"+proxy.Address)
	w := s.newWorkload("net", 0).advance(5).settle()
	s.send("other", chain...)
	for i := range scaled(6, 200) {
		// More than three in a row outlast go-redis's own retries.
		proxy.Lose.Store(int32(1 + i%6))
		w.advance(3)
		s.send("other", `"type":"tree.root","tree":"t","root":"nowhere"`)
		w.settle()
	}
	rejections, err := s.store.Rejected(t.Context(), "other", 1000)
	if err != nil || len(rejections) != scaled(6, 200) || proxy.Lost.Load() == 0 {
		t.Errorf("%d rejections after %d lost replies, %v", len(rejections), proxy.Lost.Load(), err)
	}
}

func TestRedisCluster(t *testing.T) {
	s := newSite(t)
	nodes := rig.StartCluster(t)
	s.useRedis(nodes[0].URL())
	d := s.serve()
	// These names fall to three different masters.
	workloads := []*workload{s.newWorkload("a", 0), s.newWorkload("b", 0), s.newWorkload("c", 0)}
	advance := func(steps int) {
		for _, w := range workloads {
			w.advance(steps).settle()
		}
	}
	advance(20)
	for _, node := range nodes {
		if keys := node.Admin.Keys(t.Context(), "reopt:{?}:tree:t").Val(); len(keys) != 1 {
			t.Fatalf("a master holds the trees %v", keys)
		}
	}
	nodes[1].Do(t, "FLUSHALL")
	nodes[1].Do(t, "FUNCTION", "FLUSH")
	advance(10)
	d.Stop(t)
	s.data = t.TempDir()
	s.serve().Await(t, "replay_from=90")
	advance(10)
	s.run("verify").want(t, 0, "ok    a tree t", "ok    b tree t", "ok    c tree t")
}

func TestSentinelFailsOverToAStaleReplica(t *testing.T) {
	s := newSite(t)
	replica := rig.StartRedis(t, "replicaof 127.0.0.1 "+rig.Port(s.redis.Address))
	replica.Await(t, "Finished with success")
	sentinel := rig.StartSentinel(t, s.redis)
	sentinel.Await(t, `\+slave`)
	s.serve("--redis", sentinel.URL()+"?master_name=main")
	s.send("net", chain...)
	s.redis.Do(t, "WAIT", 1, 0)

	// The replica can no longer log in, and misses what follows.
	replica.Do(t, "CONFIG", "SET", "masteruser", "nobody", "masterauth", "none")
	s.redis.Do(t, "CLIENT", "KILL", "TYPE", "replica")
	last := s.send("net", `"type":"arc.cost","from":1,"to":2,"cost":7`)
	if offset, _ := replica.Admin.HGet(t.Context(), "reopt:{net}", "offset").Int64(); offset >= last {
		t.Fatal("the replica is not stale")
	}
	s.redis.Kill()
	s.useRedis(replica.URL())
	s.await("net", last)
	s.wantDist("net", "3=8")
}
