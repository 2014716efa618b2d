// Package daemon owns partitions, runs their networks, and serves metrics, health
// and the web page.
//
// One event passes through partition.go, which fetches and routes it; network.go,
// which applies it; and publish.go, which makes it readable.
package daemon

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net/url"
	"os"
	"runtime"
	"sync"
	"time"

	"github.com/reoptd/reoptd/daemon/internal/web"
	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/events/kafka"
	"github.com/reoptd/reoptd/internal/base/budget"
	"github.com/reoptd/reoptd/reopt/highs"
	"github.com/reoptd/reoptd/state"
)

// What a zero field of Config stands for.
const (
	DefaultGroup            = "reoptd"
	DefaultSessionTimeout   = 6 * time.Second
	DefaultSnapshotInterval = 30 * time.Second
	DefaultTimeLimit        = time.Minute
)

// DefaultWorkers leaves half the processors to the trees.
func DefaultWorkers() int { return max(1, runtime.GOMAXPROCS(0)/2) }

// Config sets up a Daemon. Only Kafka and Redis are required.
type Config struct {
	Kafka *kafka.Client
	Redis *state.Client

	Topic, Group string
	// DeadLetterTopic is Topic + ".dead" by default.
	DeadLetterTopic string
	// SessionTimeout is how long a dead daemon's partitions lie idle. Too short,
	// and a pause makes them move for nothing.
	SessionTimeout time.Duration
	// AcceptNewTopic discards a partition's networks when its topic has been
	// deleted and created again. Otherwise the partition halts.
	AcceptNewTopic bool

	// DataDir keeps snapshots. Without it only Redis does.
	DataDir string
	// SnapshotInterval trades the length of a replay against background work.
	SnapshotInterval time.Duration

	// Engine is nil for no proofs that need HiGHS.
	Engine *highs.Engine
	// TimeLimit is how long a design or a layout is searched after each change.
	TimeLimit time.Duration
	// Workers is how many such searches run at once.
	Workers int

	// Memory is the budget in bytes, or 0 for none. Past its share of it views are
	// parked, and a network that cannot fit stops. The program should also limit
	// Go's heap and the Engine, as reoptd serve does.
	Memory int64
	// SkipEvents lists events to reject unread, such as "0:1234,2:50-60": partitions
	// with offsets. It is the way past an event that kills the process.
	SkipEvents string

	// Advertise is the URL at which other daemons reach this one's Handler, to have it
	// answer routes in its networks.
	Advertise string
	// Token, if set, is what Handler demands before it shows any network's data.
	Token string
	// TileURL, with {z}, {x} and {y}, gives the web page a base map, and TileCredit
	// the line that its provider asks for.
	TileURL, TileCredit string

	Log *slog.Logger
}

// A Daemon keeps the networks of its share of a topic current in Redis.
type Daemon struct {
	config  Config
	metrics *metrics
	budget  *budget.Budget
	monitor *state.Monitor
	skipped []offsetRange
	// quick runs first answers, and slow the searches that follow.
	quick, slow *pool
	noEngine    sync.Once
	// beforeApply lets a test make a network panic.
	beforeApply func(events.Event)

	mu         sync.Mutex
	partitions map[int]*partition
	// Each is nil while all is well.
	groupFault, redisFault error
}

// New checks the configuration and prepares the data folder.
func New(config Config) (*Daemon, error) {
	if config.Kafka == nil || config.Redis == nil {
		return nil, errors.New("a daemon needs Kafka and Redis")
	}
	if min(config.SessionTimeout, config.SnapshotInterval, config.TimeLimit) < 0 || config.Workers < 0 || config.Memory < 0 {
		return nil, errors.New("no timeout, interval, time limit, memory budget or number of workers can be negative")
	}
	config.Topic = cmp.Or(config.Topic, kafka.DefaultTopic)
	config.Group = cmp.Or(config.Group, DefaultGroup)
	config.DeadLetterTopic = cmp.Or(config.DeadLetterTopic, config.Topic+".dead")
	config.SessionTimeout = cmp.Or(config.SessionTimeout, DefaultSessionTimeout)
	config.SnapshotInterval = cmp.Or(config.SnapshotInterval, DefaultSnapshotInterval)
	config.TimeLimit = cmp.Or(config.TimeLimit, DefaultTimeLimit)
	config.Workers = cmp.Or(config.Workers, DefaultWorkers())
	config.Log = cmp.Or(config.Log, slog.Default())
	if config.DeadLetterTopic == config.Topic {
		return nil, errors.New("the dead-letter topic cannot be the topic of events")
	}
	if config.DataDir != "" {
		if err := os.MkdirAll(config.DataDir, 0o700); err != nil {
			return nil, fmt.Errorf("the data folder: %w", err)
		}
	}
	if u, err := url.Parse(config.Advertise); config.Advertise != "" && (err != nil || u.Host == "" || u.Scheme != "http" && u.Scheme != "https") {
		return nil, fmt.Errorf("the address to advertise, %q, is not a URL such as http://host:8470", config.Advertise)
	}
	if _, err := web.TileOrigin(config.TileURL); err != nil {
		return nil, err
	}
	skipped, err := parseRanges(config.SkipEvents)
	if err != nil {
		return nil, err
	}
	d := &Daemon{
		config: config, budget: newBudget(config.Memory), skipped: skipped, monitor: config.Redis.NewMonitor(),
		quick: newPool(config.Workers + 1), slow: newPool(config.Workers),
		partitions: map[int]*partition{}, groupFault: errors.New("joining the consumer group"),
	}
	d.metrics = newMetrics(d)
	return d, nil
}

// Run works until ctx ends, and then snapshots what it owns and leaves the
// group. It fails only at the start; later faults are logged and outlasted.
func (d *Daemon) Run(ctx context.Context) error {
	if _, err := d.config.Kafka.EnsureTopic(ctx, d.config.Topic); err != nil {
		return fmt.Errorf("kafka at %s: %w", d.config.Kafka, err)
	}
	if _, err := d.config.Kafka.EnsureTopic(ctx, d.config.DeadLetterTopic); err != nil {
		d.config.Log.Warn("the dead-letter topic is missing; create it", "topic", d.config.DeadLetterTopic, "error", err)
	}
	predecessor := d.predecessor()
	group, err := d.config.Kafka.Join(d.config.Group, d.config.Topic, d.config.SessionTimeout)
	if err != nil {
		return err
	}
	var background sync.WaitGroup
	background.Go(func() { d.watchMemory(ctx) })
	background.Go(func() { d.watchRedis(ctx) })
	background.Go(func() { d.evict(ctx, predecessor) })
	d.follow(ctx, group)
	background.Wait()
	return nil
}

// probeInterval is how soon an idle daemon notices that Redis has lost something.
const probeInterval = 2 * time.Second

func (d *Daemon) watchRedis(ctx context.Context) {
	var warned bool
	for {
		probe, cancel := context.WithTimeout(ctx, probeInterval)
		err := d.config.Redis.EnsureFunctions(probe)
		for _, p := range d.ownedPartitions() {
			d.advertise(probe, p.source)
		}
		cancel()
		if ctx.Err() != nil {
			return
		}
		d.setFault(&d.redisFault, "Redis", err)
		if refusal := d.config.Redis.FunctionsRefused(); refusal != nil && !warned {
			warned = true
			d.config.Log.Warn("Redis takes no functions, so readers must call the scripts instead", "reason", refusal)
		}
		d.requestProbes()
		if !sleep(ctx, probeInterval/2) {
			return
		}
	}
}

// requestProbes has the few networks that the monitor picks check on Redis. The
// other idle networks do nothing at all.
func (d *Daemon) requestProbes() {
	partitions := d.ownedPartitions()
	for _, name := range d.monitor.Due() {
		for _, p := range partitions {
			if n := p.network(name); n != nil {
				n.probeDue.Store(true)
				n.mailbox.wake()
			}
		}
	}
}

// setFault records how a dependency fares, and logs when that changes.
func (d *Daemon) setFault(fault *error, what string, err error) {
	d.mu.Lock()
	defer d.mu.Unlock()
	switch {
	case err != nil && (*fault == nil || (*fault).Error() != err.Error()):
		d.config.Log.Error(what+" is failing", "error", err)
	case err == nil && *fault != nil:
		d.config.Log.Info(what + " is working")
	}
	*fault = err
}

// sleep reports false if ctx ends first.
func sleep(ctx context.Context, d time.Duration) bool {
	select {
	case <-ctx.Done():
		return false
	case <-time.After(d):
		return true
	}
}

// A backoff spaces out attempts. The zero value is ready.
type backoff time.Duration

func (b *backoff) next() time.Duration {
	*b = min(max(2**b, backoff(20*time.Millisecond)), backoff(time.Second))
	return time.Duration(*b)
}

// persist repeats an attempt until it succeeds or ctx ends, and shows each
// outcome to observe.
func persist(ctx context.Context, observe func(error), attempt func() error) error {
	for pause := backoff(0); ; {
		err := attempt()
		if ctx.Err() != nil {
			return context.Cause(ctx)
		}
		observe(err)
		if err == nil {
			return nil
		}
		sleep(ctx, pause.next())
	}
}
