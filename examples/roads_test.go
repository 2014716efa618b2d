package main

import (
	"io"
	"log/slog"
	"net"
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/reoptd/reoptd/daemon"
	"github.com/reoptd/reoptd/events/kafka"
	"github.com/reoptd/reoptd/internal/cli/embedded"
	"github.com/reoptd/reoptd/state"
)

// One daemon serves all three, so each but the first also finds a network to replace.
func TestExamples(t *testing.T) {
	startDaemon(t)
	for name, example := range map[string]func(*testing.T, io.Writer) error{
		"go": func(_ *testing.T, out io.Writer) error { return run(out) },
		"shell": func(t *testing.T, out io.Writer) error {
			return script(t, out, "roads.sh", "command -v kcat && command -v redis-cli", "sh")
		},
		"python": func(t *testing.T, out io.Writer) error {
			// Debian's packages are for its own Python, which may not be first on the path.
			return script(t, out, "roads.py", "import confluent_kafka, redis", "python3", "/usr/bin/python3")
		},
	} {
		t.Run(name, func(t *testing.T) {
			var out strings.Builder
			err := example(t, &out)
			if want := "3.5 depot mill market\n6 depot market\n"; err != nil || out.String() != want {
				t.Errorf("printed %q, %v; want %q", out.String(), err, want)
			}
		})
	}
}

// script runs a file with the first interpreter that passes the probe.
func script(t *testing.T, out io.Writer, file, probe string, interpreters ...string) error {
	// Opening the file tells Go's test cache that the result depends on it.
	if _, err := os.ReadFile(file); err != nil {
		return err
	}
	for _, interpreter := range interpreters {
		if exec.Command(interpreter, "-c", probe).Run() == nil {
			cmd := exec.CommandContext(t.Context(), interpreter, file)
			cmd.Stdout, cmd.Stderr = out, t.Output()
			return cmd.Run()
		}
	}
	giveUp := t.Skipf
	if os.Getenv("CI") == "true" {
		giveUp = t.Fatalf
	}
	giveUp("%s needs what is not installed: %q fails", file, probe)
	return nil
}

func startDaemon(t *testing.T) {
	check := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	check(err)
	broker, err := embedded.StartBroker(listener, "")
	check(err)
	t.Cleanup(broker.Close)
	redis, err := embedded.StartRedis("127.0.0.1:0", "")
	check(err)
	t.Cleanup(func() { check(redis.Close()) })
	t.Setenv("REOPTD_BROKERS", listener.Addr().String())
	t.Setenv("REOPTD_REDIS", "redis://"+redis.Addr())

	config := daemon.Config{Log: slog.New(slog.NewTextHandler(t.Output(), nil))}
	config.Kafka, err = kafka.NewClient(kafka.Config{Brokers: broker.ListenAddrs()})
	check(err)
	t.Cleanup(config.Kafka.Close)
	config.Redis, err = state.Dial(t.Context(), state.Config{URL: "redis://" + redis.Addr()})
	check(err)
	t.Cleanup(func() { check(config.Redis.Close()) })
	d, err := daemon.New(config)
	check(err)
	stopped := make(chan error, 1)
	go func() { stopped <- d.Run(t.Context()) }()
	t.Cleanup(func() { check(<-stopped) })
}
