package main

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"runtime/debug"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/reoptd/reoptd/daemon"
	"github.com/reoptd/reoptd/events/kafka"
	"github.com/reoptd/reoptd/state"
)

type serveCommand struct {
	service        serviceFlags
	kafka          kafkaFlags
	redis          redisFlags
	connectTimeout time.Duration
}

func newServe() *cobra.Command {
	c := new(serveCommand)
	cmd := &cobra.Command{
		Use:   "serve",
		Short: "Run the daemon",
		Long: `Run the daemon. It creates its topic, with one partition, if that is missing.
Daemons of one group share the partitions, and any left over are spares.

Every flag has a variable: --time-limit is REOPTD_TIME_LIMIT.`,
		Example: `  reoptd serve --brokers kafka:9092 --redis redis://redis:6379 --data /var/lib/reoptd
  reoptd serve --brokers k1:9093,k2:9093 --kafka-tls --kafka-sasl scram-sha-512 \
    --kafka-user reoptd --kafka-password-file /etc/reoptd/kafka-password \
    --redis 'redis://sentinel:26379?master_name=main'`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return c.run(cmd.Context()) },
	}
	c.service.add(cmd)
	c.kafka.add(cmd)
	c.redis.addDefault(cmd)
	withEnvironment(cmd, func(flags *pflag.FlagSet) {
		flags.DurationVar(&c.connectTimeout, "connect-timeout", 10*time.Second, "how long to wait for Kafka and Redis at the start")
		flags.BoolVar(&c.service.AcceptNewTopic, "accept-new-topic", false, "discard the networks, rather than halt, if the topic was deleted and created again")
	})
	return cmd
}

func (c *serveCommand) run(ctx context.Context) (err error) {
	// Go would exit with the status of a usage error, after which systemd does not restart.
	if os.Getenv("GOTRACEBACK") == "" {
		debug.SetTraceback("crash")
	}
	service := &c.service
	listener, err := listen(service.http, "http")
	if err != nil {
		return err
	}
	front := startFrontEnd(ctx, listener)
	defer front.close()
	service.Kafka, err = c.kafka.client()
	if err != nil {
		return err
	}
	service.Topic = c.kafka.topic
	if err := c.await(ctx, front); err != nil || ctx.Err() != nil {
		return err
	}
	defer service.Redis.Close()
	if err := service.Redis.Redis().Del(ctx, devKey(service.Topic)).Err(); err != nil {
		slog.Debug("removing the mark of reoptd dev failed", "error", err)
	}
	return service.run(ctx, front, func(*daemon.Daemon) {})
}

// await gives servers that start along with the daemon time to come up.
func (c *serveCommand) await(ctx context.Context, front *frontEnd) error {
	deadline := time.Now().Add(c.connectTimeout)
	for first := true; ; first = false {
		err := c.connect(ctx)
		switch {
		case ctx.Err() != nil:
			return nil
		case err == nil || errors.As(err, new(badInput)) || time.Now().After(deadline):
			return err
		case first:
			slog.Warn("waiting for Kafka and Redis", "error", err, "for", c.connectTimeout)
		}
		front.waitFor(err)
		time.Sleep(250 * time.Millisecond)
	}
}

// connect tries both servers, so that one start shows what is wrong with each.
func (c *serveCommand) connect(ctx context.Context) (redisErr error) {
	service := &c.service
	if service.Redis == nil {
		service.Redis, redisErr = c.redis.dial(ctx)
	}
	_, err := service.Kafka.Partitions(ctx, service.Topic)
	if !errors.Is(err, kafka.ErrNoTopic) {
		return errors.Join(c.kafka.explain(err), redisErr)
	}
	if redisErr != nil {
		return redisErr
	}
	// A new topic would get in the way of restoring the deleted one.
	if !service.AcceptNewTopic {
		networks, err := networksFrom(ctx, service.Redis, service.Topic)
		if err != nil {
			return err
		}
		if len(networks) > 0 {
			return fmt.Errorf("kafka at %s has no topic %q, yet Redis holds networks from it, such as %q\n"+
				"  check --brokers, restore the topic, or give --accept-new-topic to create it and discard its networks",
				service.Kafka, service.Topic, networks[0])
		}
	}
	_, err = service.Kafka.EnsureTopic(ctx, service.Topic)
	return c.kafka.explain(err)
}

// networksFrom lists the networks in Redis that came from any partition of a topic.
func networksFrom(ctx context.Context, store *state.Client, topic string) (names []string, err error) {
	sources, err := store.Networks(ctx)
	for name, source := range sources {
		if strings.HasPrefix(source, topic+"/") {
			names = append(names, name)
		}
	}
	slices.Sort(names)
	return names, err
}
