package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"net/http/pprof"
	"os"
	"path/filepath"
	"runtime"
	"runtime/debug"
	"syscall"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/reoptd/reoptd/daemon"
)

// gcPercent trades some processor time for a smaller heap, which is mostly flat
// arrays that cost the collector nothing to scan.
const gcPercent = 50

// serviceFlags are those that serve and dev share.
type serviceFlags struct {
	daemon.Config
	http, highs string
	token       secretFlag
	memory      memorySize
	profiling   bool
}

func (s *serviceFlags) add(cmd *cobra.Command) {
	withEnvironment(cmd, func(flags *pflag.FlagSet) {
		flags.StringVar(&s.http, "http", defaultHTTP, "the `host:port` of the web page, /metrics, /healthz and /readyz")
		flags.StringVar(&s.Advertise, "advertise", "", "the `URL` at which other daemons reach --http (default: its address, or the host's name)")
		s.token.add(flags, "http-token")
		flags.StringVar(&s.TileURL, "tiles", "", "a base map for the page, as a `URL` with {z}, {x} and {y}")
		flags.StringVar(&s.TileCredit, "tiles-credit", "", "the credit that the base map's provider asks for")
		flags.StringVar(&s.DataDir, "data", "", "the `folder` that keeps state across restarts")
		flags.StringVar(&s.Group, "group", daemon.DefaultGroup, "the consumer group")
		flags.StringVar(&s.DeadLetterTopic, "dead-letter-topic", "", "where rejected events go (default TOPIC.dead)")
		flags.DurationVar(&s.SessionTimeout, "session-timeout", daemon.DefaultSessionTimeout, "how long a silent daemon keeps its partitions")
		flags.DurationVar(&s.SnapshotInterval, "snapshot-interval", daemon.DefaultSnapshotInterval, "how often changed networks are snapshotted")
		flags.DurationVar(&s.TimeLimit, "time-limit", daemon.DefaultTimeLimit, "how long a design or layout is searched after each change")
		flags.IntVar(&s.Workers, "workers", daemon.DefaultWorkers(), "how many such searches run at once")
		flags.Var(&s.memory, "memory", "the memory budget, solver processes included, such as 400MiB (default: 90% of the cgroup's or the machine's)")
		flags.StringVar(&s.SkipEvents, "skip-events", "", "events to reject unread, as `PARTITION:OFFSET` or PARTITION:FIRST-LAST, with commas")
		flags.BoolVar(&s.profiling, "pprof", false, "serve Go's profiles under /debug/pprof/")
		addHighsFlag(flags, &s.highs)
		addLogFlags(flags)
	})
	_ = cmd.MarkFlagDirname("data")
}

func listen(address, flag string) (net.Listener, error) {
	listener, err := net.Listen("tcp", address)
	return listener, explainListen(err, flag)
}

func explainListen(err error, flag string) error {
	if errors.Is(err, syscall.EADDRINUSE) {
		return fmt.Errorf("%w\n  stop what listens there, or choose another port with --%s", err, flag)
	}
	if err != nil {
		return fmt.Errorf("--%s: %w", flag, err)
	}
	return nil
}

// run serves until ctx ends. It calls started, which must not block, once the
// daemon exists.
func (s *serviceFlags) run(ctx context.Context, front *frontEnd, started func(*daemon.Daemon)) (err error) {
	// A service often has no home folder to cache in.
	var cache string
	if s.DataDir != "" {
		if dir, err := os.UserCacheDir(); err != nil || os.MkdirAll(filepath.Join(dir, "reoptd"), 0o700) != nil {
			cache = filepath.Join(s.DataDir, "cache")
		}
	}
	if min(s.SessionTimeout, s.SnapshotInterval, s.TimeLimit) <= 0 || s.Workers <= 0 {
		return badInput{errors.New("--session-timeout, --snapshot-interval, --time-limit and --workers must be above zero")}
	}
	s.Advertise = cmp.Or(s.Advertise, front.url())
	s.Token, err = s.token.read()
	if err != nil {
		return badInput{err}
	}
	if s.Token == "" && s.token.file != "" {
		return badInput{errors.New("--http-token-file is empty, which would leave the routes open")}
	}
	s.Memory = s.memory.orAvailable()
	solvers := solverLimits(s.Memory, s.Workers)
	solvers.Dir, solvers.CacheDir = s.highs, cache
	s.Engine, err = openHighs(solvers)
	if err != nil {
		return badInput{err}
	}
	defer s.Engine.Close()
	d, err := daemon.New(s.Config)
	if err != nil {
		return err
	}
	s.tuneRuntime()
	front.attach(d.Ready, s.handler(d))

	slog.Info("reoptd started", "version", version(), "http", front.address, "brokers", s.Kafka.String(), "topic", s.Topic, "highs", s.Engine != nil, "memory", memorySize(s.Memory).String())
	defer slog.Info("reoptd stopped")
	started(d)
	return d.Run(ctx)
}

func (s *serviceFlags) tuneRuntime() {
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(gcPercent)
	}
	if os.Getenv("GOMEMLIMIT") == "" && s.Memory > 0 {
		debug.SetMemoryLimit(s.Memory / 100 * heapShare)
	}
	// With every one of Go's processors searching, an event would wait up to 10 ms
	// for its turn. The kernel lets a thread that wakes in at once.
	if os.Getenv("GOMAXPROCS") == "" {
		runtime.GOMAXPROCS(max(runtime.GOMAXPROCS(0), 2*s.Workers+2))
	}
}

func (s *serviceFlags) handler(d *daemon.Daemon) http.Handler {
	if !s.profiling {
		return d.Handler()
	}
	mux := http.NewServeMux()
	mux.Handle("/", d.Handler())
	mux.Handle("GET /debug/pprof/", d.Protect(http.HandlerFunc(pprof.Index)))
	mux.Handle("GET /debug/pprof/profile", d.Protect(http.HandlerFunc(pprof.Profile)))
	mux.Handle("GET /debug/pprof/trace", d.Protect(http.HandlerFunc(pprof.Trace)))
	return mux
}
