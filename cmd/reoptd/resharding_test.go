package main

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/internal/testkit/rig"
	"github.com/reoptd/reoptd/state"
)

// checkPaths calls reopt_path until stop, and compares each reply with the oracle's.
// It takes no error for an answer, and the workload must be alone on its partition.
func (w *workload) checkPaths() (stop func() (replies int)) {
	ctx, cancel := context.WithCancel(context.Background())
	var reader sync.WaitGroup
	var replies int
	reader.Go(func() {
		for last := int64(-1); ctx.Err() == nil; time.Sleep(time.Millisecond) {
			offset, err := w.checkPath(last)
			if err != nil {
				w.t.Errorf("reply %d: %v", replies, err)
				return
			}
			last, replies = offset, replies+1
		}
	})
	stop = func() int {
		cancel()
		reader.Wait()
		return replies
	}
	w.t.Cleanup(func() { stop() })
	return stop
}

// checkPath reads a random node's path, which must be of an offset from since on.
func (w *workload) checkPath(since int64) (offset int64, err error) {
	node := fmt.Sprint(rand.IntN(w.stream.Nodes))
	path, err := w.store.Path(context.Background(), w.network, "t", node)
	w.mu.Lock()
	defer w.mu.Unlock()
	if errors.Is(err, state.ErrUnreachable) || errors.Is(err, state.ErrNotFound) {
		// These replies have no offset.
		if slices.ContainsFunc(w.truths[max(0, since):], func(t truth) bool { _, reached := t.Dist[node]; return !reached }) {
			return since, nil
		}
	}
	if err != nil {
		return 0, err
	}
	want := w.truths[path.Offset]
	var nodes []string
	for id := node; id != ""; id = want.Parent[id] {
		nodes = slices.Insert(nodes, 0, id)
	}
	if path.Offset < since || path.Distance != events.FormatUnits(want.Dist[node], 0) || !slices.Equal(path.Nodes, nodes) {
		return 0, fmt.Errorf("after offset %d got %+v; want %d by %v", since, path, want.Dist[node], nodes)
	}
	return path.Offset, nil
}

// reshardUnderLoad moves a network round a Cluster, with events between any two keys.
func reshardUnderLoad(t *testing.T, program rig.RedisProgram, moves int) {
	s := newSite(t)
	nodes := program.StartCluster(t)
	s.useRedis(nodes[0].URL())
	d := s.serve("--snapshot-interval", "1s")
	w := s.newWorkload("net", 0).advance(60).settle()
	stop := w.checkPaths()
	for range moves {
		move := rig.BeginSlotMove(t, nodes, "reopt:{net}")
		keys := move.Keys(t)
		w.stream.Rand.Shuffle(len(keys), func(i, j int) { keys[i], keys[j] = keys[j], keys[i] })
		for _, key := range keys {
			w.advance(1)
			time.Sleep(5 * time.Millisecond)
			move.Migrate(t, key)
		}
		move.Finish(t)
		w.advance(3).settle()
	}
	t.Logf("%d replies checked over %d moves and %d events, with %v failed publishes", stop(), moves, len(w.offsets), d.Metric(t, "reopt_redis_errors_total"))
	s.run("verify").want(t, 0, "ok    net tree t")
}

func TestReshardingUnderLoad(t *testing.T) { reshardUnderLoad(t, rig.RedisServer(t), scaled(3, 100)) }

func TestInteropValkeyReshardingUnderLoad(t *testing.T) {
	reshardUnderLoad(t, rig.Valkey(t), scaled(30, 300))
}

func TestInteropValkeyStandalone(t *testing.T) {
	valkey := rig.Valkey(t)
	s := newSite(t)
	s.redis = valkey.Start(t)
	s.useRedis(s.redis.URL())
	d := s.serve()
	w := s.newWorkload("net", 0).advance(60).settle()
	stop := w.checkPaths()
	w.advance(200)
	d.Kill()
	s.serve()
	w.advance(100).settle()
	t.Logf("%d replies checked", stop())
	s.redis.Restart(t)
	w.advance(20).settle()
	s.run("verify").want(t, 0, "ok    net tree t")
}
