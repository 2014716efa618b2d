package daemon

import (
	"strconv"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/reoptd/reoptd/internal/kinds"
	"github.com/reoptd/reoptd/internal/view"
)

// A statusCollector turns the daemon's status into gauges at each scrape.
type statusCollector struct {
	daemon *Daemon
}

func describe(name, help string, labels ...string) *prometheus.Desc {
	return prometheus.NewDesc(name, help, labels, nil)
}

var (
	lagDesc       = describe("reopt_consumer_lag", "Offsets of an owned partition that are not yet readable in Redis.", "partition")
	networksDesc  = describe("reopt_networks", "Networks owned, running or stopped.", "state")
	readyDesc     = describe("reopt_ready", "1 if /readyz succeeds.")
	snapshotDesc  = describe("reopt_snapshot_age_seconds", "Time since every store last held all running networks.")
	parkedDesc    = describe("reopt_views_parked", "Views that are not served, because they do not fit their graph or the memory budget.", "reason")
	budgetDesc    = describe("reopt_memory_budget_bytes", "What networks and their views may reserve, or 0 for no limit.")
	reservedDesc  = describe("reopt_memory_reserved_bytes", "What networks and their views have reserved.")
	processesDesc = describe("reopt_solver_processes", "HiGHS sandboxes, each a child process.")
	solverDesc    = describe("reopt_solver_memory_bytes", "The WebAssembly memory of all HiGHS sandboxes.")
)

func describeGauge(g view.Gauge) *prometheus.Desc {
	if g.Combine == view.PerView {
		return describe(g.Name, g.Help, "network", "name")
	}
	return describe(g.Name, g.Help)
}

// kindGauges yields the gauges that the kinds of view declare.
func kindGauges(yield func(kind string, g view.Gauge) bool) {
	for _, kind := range kinds.All {
		if kind.Search == nil {
			continue
		}
		for _, g := range kind.Search.Gauges {
			if !yield(kind.Name, g) {
				return
			}
		}
	}
}

func (c statusCollector) Describe(out chan<- *prometheus.Desc) {
	for _, desc := range []*prometheus.Desc{lagDesc, networksDesc, readyDesc, snapshotDesc, parkedDesc, budgetDesc, reservedDesc, processesDesc, solverDesc} {
		out <- desc
	}
	for _, g := range kindGauges {
		out <- describeGauge(g)
	}
}

// A scrape takes the values of gauges.
type scrape chan<- prometheus.Metric

func (s scrape) gauge(desc *prometheus.Desc, value float64, labels ...string) {
	s <- prometheus.MustNewConstMetric(desc, prometheus.GaugeValue, value, labels...)
}

func (c statusCollector) Collect(metrics chan<- prometheus.Metric) {
	out := scrape(metrics)
	var ready, running, stopped, age, misfits, shortOfMemory float64
	var answers []viewAnswer
	partitions, err := c.daemon.status()
	if err == nil {
		ready = 1
	}
	for _, p := range partitions {
		out.gauge(lagDesc, float64(p.lag), strconv.Itoa(p.id))
		running, stopped = running+float64(p.running), stopped+float64(len(p.stopped))
		misfits, shortOfMemory = misfits+float64(p.parked.misfit), shortOfMemory+float64(p.parked.memory)
		age = max(age, p.snapshotAge.Seconds())
		answers = append(answers, p.answers...)
	}
	out.gauge(readyDesc, ready)
	out.gauge(networksDesc, running, "running")
	out.gauge(networksDesc, stopped, "stopped")
	out.gauge(snapshotDesc, age)
	out.gauge(parkedDesc, misfits, "misfit")
	out.gauge(parkedDesc, shortOfMemory, "memory")
	c.collectMemory(out)
	for kind, g := range kindGauges {
		out.combine(kind, g, answers)
	}
}

func (c statusCollector) collectMemory(out scrape) {
	d := c.daemon
	out.gauge(budgetDesc, float64(min(d.budget.Limit(), d.config.Memory)))
	out.gauge(reservedDesc, float64(d.budget.Reserved()))
	sandboxes, bytes := d.config.Engine.Usage()
	out.gauge(processesDesc, float64(sandboxes))
	out.gauge(solverDesc, float64(bytes))
}

func (s scrape) combine(kind string, g view.Gauge, answers []viewAnswer) {
	desc := describeGauge(g)
	var combined float64
	for _, a := range answers {
		if string(a.kind) != kind {
			continue
		}
		switch value, ok := g.Value(a.answer.Result); {
		case !ok:
		case g.Combine == view.PerView:
			s.gauge(desc, value, a.network, a.name)
		case g.Combine == view.Sum:
			combined += value
		default:
			combined = max(combined, value)
		}
	}
	if g.Combine != view.PerView {
		s.gauge(desc, combined)
	}
}
