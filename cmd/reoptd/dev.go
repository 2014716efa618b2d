package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/reoptd/reoptd/daemon"
	"github.com/reoptd/reoptd/events/kafka"
	"github.com/reoptd/reoptd/internal/cli/demo"
	"github.com/reoptd/reoptd/internal/cli/embedded"
)

type devCommand struct {
	service                  serviceFlags
	redis                    redisFlags
	kafkaListen, redisListen string
	demo, noDaemon           bool
}

func newDev() *cobra.Command {
	c := new(devCommand)
	cmd := &cobra.Command{
		Use:   "dev",
		Short: "Run the daemon with an embedded broker and Redis",
		Long: `Run the daemon with a Kafka-protocol broker and a Redis-protocol server inside it,
open to any client on this machine. Where a default port is taken, a free one is
used and printed. These servers are for development: they have no passwords, and
are slower than the real ones.

Every flag has a variable: --kafka-listen is REOPTD_KAFKA_LISTEN.`,
		Example: `  reoptd dev --demo
  reoptd dev --data ./state --redis redis://127.0.0.1:6379
  reoptd dev --no-daemon`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return c.run(cmd) },
	}
	c.service.add(cmd)
	c.redis.add(cmd, "", "the `URL` of a real Redis to use instead of the embedded one")
	withEnvironment(cmd, func(flags *pflag.FlagSet) {
		flags.StringVar(&c.kafkaListen, "kafka-listen", defaultBroker, "the `host:port` of the embedded broker")
		flags.StringVar(&c.redisListen, "redis-listen", defaultRedis, "the `host:port` of the embedded Redis")
		flags.StringVar(&c.service.Topic, "topic", kafka.DefaultTopic, "the topic of events")
		flags.BoolVar(&c.demo, "demo", false, "load generated networks and keep changing them")
		flags.BoolVar(&c.service.AcceptNewTopic, "accept-new-topic", false, "discard the networks of another log that are in --redis or --data")
		flags.BoolVar(&c.noDaemon, "no-daemon", false, "run the servers alone")
	})
	cmd.MarkFlagsMutuallyExclusive("redis", "redis-listen")
	return cmd
}

// onFreePort starts a server at a flag's address, or at any port if the default
// one is taken.
func onFreePort[T any](cmd *cobra.Command, flag string, start func(address string) (T, error)) (T, error) {
	address := cmd.Flag(flag).Value.String()
	if host, _, _ := net.SplitHostPort(address); flag != "http" && host != "localhost" && !net.ParseIP(host).IsLoopback() {
		var none T
		return none, badInput{fmt.Errorf("--%s %q: the embedded servers have no passwords, so give a loopback host:port such as %s", flag, address, cmd.Flag(flag).DefValue)}
	}
	server, err := start(address)
	if errors.Is(err, syscall.EADDRINUSE) && !cmd.Flags().Changed(flag) {
		slog.Warn("the default port is taken; using a free one", "flag", flag, "address", address)
		server, err = start("127.0.0.1:0")
	}
	return server, explainListen(err, flag)
}

func listenTCP(address string) (net.Listener, error) { return net.Listen("tcp", address) }

// stored names a file below --data, or nothing without that flag.
func (c *devCommand) stored(name string) string {
	if c.service.DataDir == "" {
		return ""
	}
	return filepath.Join(c.service.DataDir, name)
}

func (c *devCommand) run(cmd *cobra.Command) (err error) {
	ctx, service := cmd.Context(), &c.service
	if service.DataDir != "" {
		if err := os.MkdirAll(service.DataDir, 0o700); err != nil {
			return fmt.Errorf("--data: %w", err)
		}
	}
	if err := c.checkDataFolder(); err != nil {
		return err
	}
	ownRedis := c.redis.url == ""
	brokerListener, err := onFreePort(cmd, "kafka-listen", listenTCP)
	if err != nil {
		return err
	}
	broker, err := embedded.StartBroker(brokerListener, c.stored("kafka"))
	if err != nil {
		return fmt.Errorf("starting the embedded broker: %w", err)
	}
	defer broker.Close()
	if ownRedis {
		server, failure := onFreePort(cmd, "redis-listen", func(address string) (*embedded.Redis, error) {
			return embedded.StartRedis(address, c.stored("redis.dump"))
		})
		if failure != nil {
			return failure
		}
		defer func() { err = errors.Join(err, server.Close()) }()
		c.redis.url = "redis://" + server.Addr()
	}
	service.Kafka, err = kafka.NewClient(kafka.Config{Brokers: broker.ListenAddrs()})
	if err != nil {
		return err
	}
	defer service.Kafka.Close()
	producer, err := service.Kafka.NewProducer(ctx, service.Topic)
	if err != nil {
		return err
	}
	service.Redis, err = c.redis.dial(ctx)
	if err != nil {
		return err
	}
	defer service.Redis.Close()
	if !ownRedis && !c.noDaemon {
		if err := c.claimRedis(ctx); err != nil {
			return err
		}
	}

	var loaded map[string]int64
	if c.demo {
		stream, err := demo.Load(ctx, producer)
		if err != nil {
			return fmt.Errorf("loading the demo: %w", err)
		}
		loaded = producer.Offsets()
		defer c.play(ctx, stream)()
	}
	if c.noDaemon {
		c.greet(cmd.OutOrStdout(), "")
		<-ctx.Done()
		return nil
	}
	listener, err := onFreePort(cmd, "http", listenTCP)
	if err != nil {
		return err
	}
	front := startFrontEnd(ctx, listener)
	defer front.close()
	// Whatever is stored for the topic has been found above to be dev's own.
	service.AcceptNewTopic = true
	return service.run(ctx, front, func(d *daemon.Daemon) {
		go func() {
			for d.Ready() != nil && ctx.Err() == nil {
				time.Sleep(20 * time.Millisecond)
			}
			for name, offset := range loaded {
				_ = service.Redis.Wait(ctx, name, offset) // the examples are worth printing either way
			}
			c.greet(cmd.OutOrStdout(), listener.Addr().String())
		}()
	})
}

// play runs the demo's stream, and returns what stops it.
func (c *devCommand) play(ctx context.Context, stream *demo.Demo) (stop func()) {
	ctx, cancel := context.WithCancel(ctx)
	done := make(chan struct{})
	go func() {
		defer close(done)
		if err := stream.Run(ctx); err != nil {
			slog.Error("the demo's stream has stopped", "error", err)
		}
	}()
	return func() {
		cancel()
		<-done
	}
}

func (c *devCommand) greet(w io.Writer, web string) {
	brokers, redisURL := c.service.Kafka.String(), c.redis.url
	if parsed, err := url.Parse(redisURL); err == nil && strings.Contains(redisURL, "://") {
		parsed.User = nil
		redisURL = parsed.String()
	} else {
		redisURL = "redis://" + redisURL[strings.LastIndexByte(redisURL, '@')+1:]
	}
	var text strings.Builder
	fmt.Fprintf(&text, "\nreoptd is ready. Ctrl-C stops it.\n\n  Kafka  %s\n  Redis  %s\n", brokers, redisURL)
	if web != "" {
		fmt.Fprintf(&text, "  Web    http://%s\n", web)
	}
	if c.demo {
		fmt.Fprintf(&text, `
Read the shortest path from the depot to a corner of the city:

  redis-cli -u %[1]s FCALL_RO reopt_path 1 'reopt:{%[3]s}:tree:%[4]s' %[5]s

Move the depot:

  echo '{"network":"%[3]s","type":"tree.root","tree":"%[4]s","root":"1"}' | kcat -P -b %[2]s -t %[6]s -k %[3]s

Watch the trees follow the stream:

  %[7]s watch --redis %[1]s --network %[3]s
`, redisURL, brokers, demo.City, demo.Tree, demo.Corner, c.service.Topic, os.Args[0])
	}
	fmt.Fprintln(w, text.String())
}
