package daemon

import (
	"errors"
	"fmt"
	"net/http"
	"slices"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promhttp"
	dto "github.com/prometheus/client_model/go"

	"github.com/reoptd/reoptd/daemon/internal/osrm"
)

// Handler serves /metrics, /healthz, /readyz, OSRM's protocol and the web page. No
// route changes anything.
func (d *Daemon) Handler() http.Handler {
	mux := http.NewServeMux()
	mux.HandleFunc("GET /metrics", d.serveMetrics)
	mux.HandleFunc("GET /healthz", func(w http.ResponseWriter, _ *http.Request) {
		// This takes the daemon's locks, so that a deadlock shows.
		_ = d.Ready()
		plain(w, http.StatusOK, "ok")
	})
	mux.HandleFunc("GET /readyz", d.serveReady)
	routes := d.Protect(osrm.New(osrm.Config{Open: d.openRouter, Forward: d.forward}))
	for _, service := range osrm.Services {
		mux.Handle("GET /"+service+"/", routes)
	}
	mux.Handle("GET /", d.Protect(d.page()))
	return mux
}

// serveMetrics leaves out the series that name a network, unless the request may see them.
func (d *Daemon) serveMetrics(w http.ResponseWriter, r *http.Request) {
	promhttp.HandlerFor(prometheus.GathererFunc(func() ([]*dto.MetricFamily, error) {
		families, err := d.metrics.registry.Gather()
		if d.authorized(r) {
			return families, err
		}
		return slices.DeleteFunc(families, func(family *dto.MetricFamily) bool {
			return slices.ContainsFunc(family.GetMetric()[0].GetLabel(), func(label *dto.LabelPair) bool { return label.GetName() == "network" })
		}), err
	}), promhttp.HandlerOpts{}).ServeHTTP(w, r)
}

func (d *Daemon) serveReady(w http.ResponseWriter, r *http.Request) {
	partitions, err := d.status()
	if !d.authorized(r) {
		partitions = nil
		if err != nil {
			err = errors.New("not ready")
		}
	}
	if err != nil {
		plain(w, http.StatusServiceUnavailable, err.Error())
	} else {
		plain(w, http.StatusOK, "ready")
	}
	for _, p := range partitions {
		for _, line := range p.stopped {
			fmt.Fprintln(w, line)
		}
	}
}

func plain(w http.ResponseWriter, status int, text string) {
	w.Header().Set("Content-Type", "text/plain; charset=utf-8")
	w.Header().Set("X-Content-Type-Options", "nosniff")
	w.WriteHeader(status)
	fmt.Fprintln(w, text)
}
