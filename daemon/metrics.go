package daemon

import (
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promauto"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/internal/kinds"
)

// A result is what became of an event.
type result string

const (
	accepted  result = "accepted"
	rejected  result = "rejected"
	duplicate result = "duplicate"
	// skipped is an event of a stopped network.
	skipped result = "skipped"
)

// unknownType labels an event whose type could not be read.
const unknownType = "unknown"

var durationBuckets = []float64{
	1e-6, 2.5e-6, 5e-6, 1e-5, 2.5e-5, 5e-5, 1e-4, 2.5e-4, 5e-4, 1e-3, 2.5e-3, 5e-3, 0.01, 0.025, 0.05,
	0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30, 60, 120, 300, 600,
}

type metrics struct {
	registry                    *prometheus.Registry
	solving, latency            *prometheus.HistogramVec
	touched, publishing         prometheus.Histogram
	events                      *prometheus.CounterVec
	deadLetters, solverErrors   *prometheus.CounterVec
	redisErrors, snapshotErrors prometheus.Counter
}

func newMetrics(d *Daemon) *metrics {
	registry := prometheus.NewRegistry()
	registry.MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}), statusCollector{d})
	with := promauto.With(registry)
	histogram := func(name, help string, buckets []float64) prometheus.HistogramOpts {
		return prometheus.HistogramOpts{Name: name, Help: help, Buckets: buckets}
	}
	counter := func(name, help string) prometheus.CounterOpts { return prometheus.CounterOpts{Name: name, Help: help} }
	m := &metrics{
		registry: registry,
		solving: with.NewHistogramVec(histogram("reopt_solve_duration_seconds",
			"Time to update a tree, or from the start of a search to each of its answers.", durationBuckets), []string{"view", "algorithm"}),
		latency: with.NewHistogramVec(histogram("reopt_event_latency_seconds",
			"Time from an event's Kafka timestamp until a view that reflects it is readable in Redis.", durationBuckets), []string{"view"}),
		touched: with.NewHistogram(histogram("reopt_nodes_touched",
			"Labels rewritten by one update of one tree.", prometheus.ExponentialBuckets(1, 4, 14))),
		publishing: with.NewHistogram(histogram("reopt_publish_duration_seconds",
			"Time to write one update of a network to Redis.", durationBuckets)),
		events:         with.NewCounterVec(counter("reopt_events_total", "Events read, replays included."), []string{"type", "result"}),
		deadLetters:    with.NewCounterVec(counter("reopt_dead_letters_total", "Rejected events sent to the dead-letter topic, or dropped."), []string{"result"}),
		solverErrors:   with.NewCounterVec(counter("reopt_solver_errors_total", "Searches that ended in an error or a panic."), []string{"view"}),
		redisErrors:    with.NewCounter(counter("reopt_redis_errors_total", "Failed attempts to publish.")),
		snapshotErrors: with.NewCounter(counter("reopt_snapshot_errors_total", "Rounds of snapshots in which a store failed.")),
	}
	// A series that exists from the start lets rate() see its first increase.
	for _, eventType := range append(events.Types(), unknownType) {
		m.events.WithLabelValues(eventType, string(accepted))
		m.events.WithLabelValues(eventType, string(rejected))
	}
	// The label "view" is a view's kind. Names are users' text, and unbounded.
	for _, kind := range kinds.All {
		m.latency.WithLabelValues(kind.Name)
		if kind.Exact == nil {
			m.solverErrors.WithLabelValues(kind.Name)
			continue
		}
		for _, algorithm := range kind.Exact.Algorithms {
			m.solving.WithLabelValues(kind.Name, algorithm)
		}
	}
	with.NewGaugeFunc(prometheus.GaugeOpts{Name: "reopt_dead_letters_waiting", Help: "Rejected events not yet sent to the dead-letter topic."},
		func() (waiting float64) {
			for _, p := range d.ownedPartitions() {
				waiting += float64(p.letters.waiting())
			}
			return waiting
		})
	m.deadLetters.WithLabelValues("sent")
	m.deadLetters.WithLabelValues("dropped")
	return m
}

func (m *metrics) solved(view, algorithm string, took time.Duration) {
	m.solving.WithLabelValues(view, algorithm).Observe(took.Seconds())
}

func (m *metrics) readable(view string, latency time.Duration, events int) {
	histogram := m.latency.WithLabelValues(view)
	for range events {
		// A producer's clock may be ahead of this one.
		histogram.Observe(max(0, latency.Seconds()))
	}
}

func typeOf(op events.Op) string {
	// The kind in a ViewOp is a sender's text until it is known to exist.
	if viewOp, ok := op.(*events.ViewOp); op == nil || ok && kinds.Named(viewOp.Kind) == nil {
		return unknownType
	}
	return op.Type()
}

func (m *metrics) count(op events.Op, outcome result) {
	m.events.WithLabelValues(typeOf(op), string(outcome)).Inc()
}

// An eventCounts counts a run of like events with one look-up of their series.
type eventCounts struct {
	events  *prometheus.CounterVec
	kind    string
	outcome result
	count   int
}

func (m *metrics) newEventCounts() eventCounts { return eventCounts{events: m.events} }

func (t *eventCounts) add(op events.Op, outcome result) {
	if kind := typeOf(op); kind != t.kind || outcome != t.outcome {
		t.flush()
		t.kind, t.outcome = kind, outcome
	}
	t.count++
}

func (t *eventCounts) flush() {
	if t.count > 0 {
		t.events.WithLabelValues(t.kind, string(t.outcome)).Add(float64(t.count))
	}
	t.count = 0
}
