package main

import (
	"context"
	"errors"
	"log/slog"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/reoptd/reoptd/daemon"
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
	service := &c.service
	listener, err := listen(service.http, "http")
	if err != nil {
		return err
	}
	defer listener.Close()
	if service.Kafka, err = c.kafka.client(); err != nil {
		return err
	}
	service.Topic = c.kafka.topic
	err = c.await(ctx, func(ctx context.Context) (err error) {
		_, err = service.Kafka.EnsureTopic(ctx, service.Topic)
		if err = c.kafka.explain(err); service.Redis == nil {
			var failure error
			service.Redis, failure = c.redis.dial(ctx)
			err = errors.Join(err, failure)
		}
		return err
	})
	if err != nil || ctx.Err() != nil {
		return err
	}
	defer service.Redis.Close()
	return service.run(ctx, listener, func(*daemon.Daemon) {})
}

// await gives servers that start along with the daemon time to come up.
func (c *serveCommand) await(ctx context.Context, connect func(context.Context) error) error {
	deadline := time.Now().Add(c.connectTimeout)
	for first := true; ; first = false {
		err := connect(ctx)
		switch {
		case ctx.Err() != nil:
			return nil
		case err == nil || errors.As(err, new(badInput)) || time.Now().After(deadline):
			return err
		case first:
			slog.Warn("waiting for Kafka and Redis", "error", err, "for", c.connectTimeout)
		}
		time.Sleep(250 * time.Millisecond)
	}
}
