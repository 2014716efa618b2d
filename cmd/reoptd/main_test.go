package main

import (
	"bytes"
	"context"
	"flag"
	"log/slog"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/redis/go-redis/v9"
	"github.com/twmb/franz-go/pkg/kfake"

	"github.com/reoptd/reoptd/events/kafka"
	"github.com/reoptd/reoptd/internal/testkit/highstest"
	"github.com/reoptd/reoptd/internal/testkit/rig"
	"github.com/reoptd/reoptd/state"
)

var (
	soak = flag.Bool("soak", false, "run the fault suite at full length")
	seed = flag.Uint64("seed", 1, "the seed of the fault suite")
)

// beReoptd makes the test binary the command, so that the processes under test
// have the race detector too.
const beReoptd = "TEST_AS_REOPTD"

func TestMain(m *testing.M) {
	if os.Getenv(beReoptd) != "" {
		main()
	}
	slog.SetDefault(slog.New(slog.DiscardHandler))
	redis.SetLogger(redisLog{})
	highstest.Precompile()
	os.Exit(m.Run())
}

// scaled picks a size for CI or for the soak.
func scaled(short, long int) int {
	if *soak {
		return long
	}
	return short
}

func command(args ...string) *exec.Cmd {
	self, _ := os.Executable()
	cmd := exec.Command(self, args...)
	cmd.SysProcAttr = rig.DieWithParent()
	cmd.Env = rig.Environment(beReoptd+"=1", "GORACE=atexit_sleep_ms=0")
	return cmd
}

type outcome struct {
	stdout, stderr string
	code           int
}

func execute(t *testing.T, cmd *exec.Cmd, stdin string) outcome {
	t.Helper()
	var stdout, stderr bytes.Buffer
	cmd.Stdin, cmd.Stdout, cmd.Stderr = strings.NewReader(stdin), &stdout, &stderr
	if err := cmd.Run(); cmd.ProcessState == nil {
		t.Fatal(err)
	}
	return outcome{stdout.String(), stderr.String(), cmd.ProcessState.ExitCode()}
}

// want requires an exit code, and each phrase somewhere in the output.
func (o outcome) want(t *testing.T, code int, phrases ...string) outcome {
	t.Helper()
	if o.code != code {
		t.Fatalf("exit code %d, want %d\n%s%s", o.code, code, o.stdout, o.stderr)
	}
	wantPhrases(t, o.stdout+o.stderr, phrases...)
	return o
}

func wantPhrases(t *testing.T, text string, phrases ...string) {
	t.Helper()
	for _, phrase := range phrases {
		if !strings.Contains(text, phrase) {
			t.Fatalf("%q is not in:\n%.3000s", phrase, text)
		}
	}
}

func writeFile(t *testing.T, name string, lines ...string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	rig.Check(t, os.WriteFile(path, []byte(strings.Join(lines, "\n")+"\n"), 0o600))
	return path
}

// A site is the servers that daemons run against.
type site struct {
	t     *testing.T
	kafka *rig.Kafka
	redis *rig.Redis
	// The rest is how daemons and commands reach them, which a test may change.
	brokers, redisURL, data string
	log                     *kafka.Client
	store                   *state.Client
}

func newSite(t *testing.T, options ...kfake.Opt) *site {
	t.Parallel()
	s := &site{t: t, kafka: rig.StartKafka(t, options...), redis: rig.StartRedis(t), data: t.TempDir()}
	s.brokers, s.log = s.kafka.Brokers(), s.kafka.Client
	s.useRedis(s.redis.URL())
	_, err := s.log.EnsureTopic(t.Context(), kafka.DefaultTopic)
	rig.Check(t, err)
	return s
}

func (s *site) useRedis(url string) { s.redisURL, s.store = url, rig.Dial(s.t, url) }

func (s *site) command(args ...string) *exec.Cmd {
	cmd := command(args...)
	cmd.Env = append(cmd.Env, "REOPTD_BROKERS="+s.brokers, "REOPTD_REDIS="+s.redisURL)
	return cmd
}

func (s *site) run(args ...string) outcome { return execute(s.t, s.command(args...), "") }

func (s *site) serveCommand(args ...string) *exec.Cmd {
	return s.command(append([]string{"serve", "--data", s.data, "--session-timeout", "3s"}, args...)...)
}

func (s *site) start(args ...string) *rig.Daemon {
	return rig.StartDaemon(s.t, s.serveCommand(args...))
}

func (s *site) serve(args ...string) *rig.Daemon { return s.start(args...).AwaitReady(s.t) }

// send produces events that lack their network to partition 0, and waits for them.
func (s *site) send(network string, bodies ...string) int64 {
	s.t.Helper()
	offset := s.produce(network, bodies...)
	s.await(network, offset)
	return offset
}

func (s *site) produce(network string, bodies ...string) int64 {
	s.t.Helper()
	var values []string
	for _, body := range bodies {
		values = append(values, `{"network":"`+network+`",`+body+`}`)
	}
	return rig.Produce(s.t, s.log, 0, network, values...)
}

func (s *site) await(network string, offset int64) {
	s.t.Helper()
	ctx, cancel := context.WithTimeout(s.t.Context(), rig.Patience)
	defer cancel()
	rig.Eventually(s.t, func() error { return s.store.Wait(ctx, network, offset) })
}

// wantDist checks distances in the tree "t", given as "node=distance".
func (s *site) wantDist(network string, pairs ...string) {
	s.t.Helper()
	for _, pair := range pairs {
		node, want, _ := strings.Cut(pair, "=")
		got, err := s.store.Dist(s.t.Context(), network, "t", node)
		if err != nil || string(got[0]) != want {
			s.t.Fatalf("d(%s) = %v, %v; want %s", node, got, err, want)
		}
	}
}

// chain is the network 1→2→3, with a tree from 1.
var chain = []string{
	`"type":"network.create"`,
	`"type":"arc.add","from":1,"to":2,"cost":1`,
	`"type":"arc.add","from":2,"to":3,"cost":1`,
	`"type":"tree.create","tree":"t","root":1`,
}
