// Package demotest runs the demo on a daemon inside a test's process.
package demotest

import (
	"context"
	"log/slog"
	"sync"
	"testing"
	"time"

	"github.com/reoptd/reoptd/daemon"
	"github.com/reoptd/reoptd/events/kafka"
	"github.com/reoptd/reoptd/internal/cli/demo"
	"github.com/reoptd/reoptd/internal/cli/embedded"
	"github.com/reoptd/reoptd/internal/testkit/rig"
)

// Start returns a ready daemon, without HiGHS, and its configuration. The demo's
// stream runs until the test ends.
func Start(t *testing.T) (*daemon.Daemon, daemon.Config) {
	t.Helper()
	redis, err := embedded.StartRedis("127.0.0.1:0", "")
	rig.Check(t, err)
	t.Cleanup(func() { rig.Check(t, redis.Close()) })
	config := daemon.Config{
		Kafka: rig.StartKafka(t).Client, Redis: rig.Dial(t, "redis://"+redis.Addr()),
		Workers: 1, TimeLimit: 100 * time.Millisecond, Log: slog.New(slog.NewTextHandler(t.Output(), nil)),
	}
	d, err := daemon.New(config)
	rig.Check(t, err)
	producer, err := config.Kafka.NewProducer(t.Context(), kafka.DefaultTopic)
	rig.Check(t, err)
	stream, err := demo.Load(t.Context(), producer)
	rig.Check(t, err)

	var running sync.WaitGroup
	t.Cleanup(running.Wait)
	for _, run := range []func(context.Context) error{d.Run, stream.Run} {
		running.Go(func() {
			if err := run(t.Context()); err != nil && t.Context().Err() == nil {
				t.Error(err)
			}
		})
	}
	rig.Eventually(t, d.Ready)
	return d, config
}
