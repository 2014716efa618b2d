package main

import (
	"fmt"
	"slices"
	"strings"
	"sync"
	"time"

	"golang.org/x/sys/unix"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/events/kafka"
	"github.com/reoptd/reoptd/internal/testkit/rig"
)

// latencies are sorted.
type latencies []time.Duration

func (l latencies) quantile(q float64) float64 { return l[int(q*float64(len(l)-1))].Seconds() * 1e3 }

func (l latencies) String() string {
	return fmt.Sprintf("p50 %.2f ms, p99 %.2f ms, max %.1f ms", l.quantile(0.5), l.quantile(0.99), l.quantile(1))
}

// A sighting is when a reader first got an offset.
type sighting struct {
	offset int64
	at     time.Time
}

// watchOffsets reads a network's offset whenever Redis says that its hash was
// written. That costs a round trip, which counts, and spares a core the polling.
func (s *stand) watchOffsets() (stop func() map[string][]sighting) {
	const prefix = "__keyspace@0__:reopt:{"
	subscription := s.redis.Admin.PSubscribe(ctx, prefix+"*}")
	_, err := subscription.Receive(ctx)
	rig.Check(s, err)
	seen := map[string][]sighting{}
	var reader sync.WaitGroup
	reader.Go(func() {
		for {
			message, err := subscription.ReceiveMessage(ctx)
			if err != nil {
				return
			}
			network := strings.TrimSuffix(strings.TrimPrefix(message.Channel, prefix), "}")
			if offset, err := s.redis.Admin.HGet(ctx, "reopt:{"+network+"}", "offset").Int64(); err == nil {
				seen[network] = append(seen[network], sighting{offset, time.Now()})
			}
		}
	})
	return func() map[string][]sighting {
		time.Sleep(50 * time.Millisecond)
		_ = subscription.Close()
		reader.Wait()
		return seen
	}
}

// sleepUntil is finer than time.Sleep, which can be a millisecond late.
func sleepUntil(t time.Time) {
	for wait := time.Until(t); wait > 0; wait = time.Until(t) {
		span := unix.NsecToTimeval(wait.Nanoseconds())
		_, _ = unix.Select(0, nil, nil, nil, &span)
	}
}

// drive sends events open-loop, and times each from when it was due, so that a
// stall counts against all the events that it delays. They are returned in order.
func (s *stand) drive(rate float64, length time.Duration, next func() events.Event) []time.Duration {
	_, first, err := s.log.Bounds(ctx, kafka.DefaultTopic, 0)
	rig.Check(s, err)
	stop := s.watchOffsets()
	networks := make([]string, int(rate*length.Seconds()))
	start := time.Now()
	due := func(i int) time.Time { return start.Add(time.Duration(float64(i) / rate * float64(time.Second))) }
	for i := 0; i < len(networks); {
		// At high rates a producer lingers, as real ones do.
		sleepUntil(due(i + int(rate/1000.5)))
		for now := time.Now(); i < len(networks) && !due(i).After(now); i++ {
			event := next()
			networks[i] = event.Network
			rig.Check(s, s.producer.Send(ctx, event))
		}
		rig.Check(s, s.producer.Flush(ctx))
	}
	for _, network := range slices.Compact(slices.Sorted(slices.Values(networks))) {
		s.await(network)
	}
	seen, took := stop(), make([]time.Duration, len(networks))
	for i, network := range networks {
		for seen[network][0].offset < first+int64(i) {
			seen[network] = seen[network][1:]
		}
		took[i] = seen[network][0].at.Sub(due(i))
	}
	return took
}

func sorted(took []time.Duration) latencies { return slices.Sorted(slices.Values(took)) }

func (s *stand) latency(rate float64, next func() events.Event) latencies {
	return sorted(s.drive(rate, *duration, next))
}
