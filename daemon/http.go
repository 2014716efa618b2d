package daemon

import (
	"fmt"
	"net/http"

	"github.com/prometheus/client_golang/prometheus/promhttp"
)

// Handler serves /metrics, /healthz, /readyz and the web page. No route changes
// anything.
func (d *Daemon) Handler() http.Handler {
	mux := http.NewServeMux()
	mux.Handle("GET /metrics", promhttp.HandlerFor(d.metrics.registry, promhttp.HandlerOpts{}))
	mux.HandleFunc("GET /healthz", func(w http.ResponseWriter, _ *http.Request) {
		// This takes the daemon's locks, so that a deadlock shows.
		_ = d.Ready()
		plain(w, http.StatusOK, "ok")
	})
	mux.HandleFunc("GET /readyz", d.serveReady)
	mux.Handle("GET /", d.page())
	return mux
}

func (d *Daemon) serveReady(w http.ResponseWriter, _ *http.Request) {
	partitions, err := d.status()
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
