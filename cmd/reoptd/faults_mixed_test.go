package main

import (
	"math/rand/v2"
	"os"
	"syscall"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kfake"

	"github.com/reoptd/reoptd/events/kafka"
	"github.com/reoptd/reoptd/internal/testkit/rig"
)

// A fault is one kind of mishap. Its weight says how often it is drawn.
type fault struct {
	name   string
	weight int
	inject func(*faultRun)
}

type faultRun struct {
	*workload
	daemon *rig.Daemon
	proxy  *rig.Proxy
	rand   *rand.Rand
}

func (r *faultRun) startDaemon() {
	r.daemon = r.start("--snapshot-interval", "20ms", "--redis", "redis://"+r.proxy.Address)
}

var commonFaults = []fault{
	{"kill -9", 8, func(r *faultRun) {
		r.daemon.Kill()
		r.startDaemon()
	}},
	{"SIGTERM", 2, func(r *faultRun) {
		r.daemon.AwaitReady(r.t).Stop(r.t)
		r.startDaemon()
	}},
	{"a pause", 3, func(r *faultRun) {
		r.daemon.Signal(syscall.SIGSTOP)
		r.advance(5)
		time.Sleep(time.Duration(r.rand.IntN(200)) * time.Millisecond)
		r.daemon.Signal(syscall.SIGCONT)
	}},
	{"the newest snapshot damaged, and Redis flushed", 2, func(r *faultRun) {
		r.daemon.Kill()
		if files := r.snapshotFiles(r.network); len(files) > 0 {
			rig.Check(r.t, os.Truncate(files[len(files)-1], int64(r.rand.IntN(100))))
		}
		r.redis.Do(r.t, "FLUSHALL")
		r.startDaemon()
	}},
	{"Redis flushed", 3, func(r *faultRun) { r.redis.Do(r.t, "FLUSHALL") }},
	{"Redis restarted", 2, func(r *faultRun) { r.redis.Restart(r.t) }},
	{"Redis full", 3, func(r *faultRun) {
		r.redis.Do(r.t, "CONFIG", "SET", "maxmemory", "1")
		r.advance(5)
		r.redis.Do(r.t, "CONFIG", "SET", "maxmemory", "0")
	}},
	{"Redis's replies lost", 4, func(r *faultRun) { r.proxy.Lose.Store(int32(1 + r.rand.IntN(6))) }},
	{"events delivered twice", 3, func(r *faultRun) {
		values := []string{r.step(), r.step()}
		r.offsets = append(r.offsets, r.produce(values)...)
		r.produce(values)
	}},
}

// injectFaults draws faults at random while events flow and a reader checks every
// reply. Half of the faults strike before the last one has been recovered from.
func (s *site) injectFaults(count int, more ...fault) {
	r := &faultRun{workload: s.newWorkload("net", 0), proxy: rig.StartProxy(s.t, s.redis.Address, "evalsha"), rand: rand.New(rand.NewPCG(*seed, 11))}
	r.ids = true
	r.startDaemon()
	r.advance(5).settle()
	var draws []fault
	for _, f := range append(more, commonFaults...) {
		for range f.weight {
			draws = append(draws, f)
		}
	}
	counts := map[string]int{}
	for i := range count {
		f := draws[r.rand.IntN(len(draws))]
		if i < len(more) {
			f = more[i]
		}
		counts[f.name]++
		r.advance(1 + r.rand.IntN(5))
		f.inject(r)
		r.advance(1 + r.rand.IntN(5))
		if r.rand.IntN(2) == 0 {
			r.settle()
		}
	}
	r.advance(1).settle()
	r.mu.Lock()
	defer r.mu.Unlock()
	s.t.Logf("%d faults, %d events, replies checked at %d offsets; none lost, doubled or torn: %v", count, len(r.offsets), len(r.seen), counts)
}

func TestMixedFaults(t *testing.T) {
	s := newSite(t, kfake.NumBrokers(3))
	s.injectFaults(scaled(8, 1600), fault{"a leader move", 4, func(*faultRun) {
		rig.Check(t, s.kafka.MoveTopicPartition(kafka.DefaultTopic, 0, (s.kafka.LeaderFor(kafka.DefaultTopic, 0)+1)%3))
	}})
}
