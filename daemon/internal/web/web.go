// Package web is the daemon's page: embedded static files, and the routes that
// they poll. Lists and documents come from Redis, and maps from the daemon's
// memory. Nothing runs and nothing is kept while no page is open.
//
// The files in static are the page's frame. Each kind of view brings the scripts
// that draw it.
package web

import (
	"context"
	"errors"
	"net/http"
	"strings"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/reoptd/reoptd/reopt"
	"github.com/reoptd/reoptd/state"
)

// Config is what the page needs of a daemon.
type Config struct {
	Redis *state.Client
	// Inspect calls look while no event is applied to the network. It fails if the
	// daemon has no current copy.
	Inspect func(ctx context.Context, network string, look func(core *reopt.Network, offset int64)) error
	// Status sums the partitions' lag, and says why the daemon is not ready.
	Status func() (lag int64, fault error)
	// Latency has histograms by "view", and Events has counters by "result".
	Latency, Events prometheus.Collector
	// TileURL is empty, or one that TileOrigin accepts.
	TileURL, TileCredit string
}

const policy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; " +
	"base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'"

type server struct {
	Config
	metrics *prometheus.Registry
	recent  recent
	mirrors mirrors
}

// New returns the page, to be served at "/".
func New(config Config) http.Handler {
	s := &server{Config: config, metrics: prometheus.NewRegistry()}
	s.metrics.MustRegister(config.Latency, config.Events)
	mux := http.NewServeMux()
	handleFiles(mux)
	mux.Handle("GET /static/settings.js", route(s.settings))
	origin, _ := TileOrigin(config.TileURL) // the daemon has checked it
	policy := strings.Replace(policy, "img-src 'self'", strings.TrimSpace("img-src 'self' "+origin), 1)
	mux.Handle("GET /api/overview", s.recent.share(s.overview))
	mux.Handle("GET /api/network", s.recent.share(s.network))
	mux.Handle("GET /api/document", s.recent.share(s.document))
	mux.Handle("GET /api/map", route(s.frame))
	mux.Handle("GET /api/distance", s.recent.share(s.distance))
	mux.Handle("GET /api/path", s.recent.share(s.path))
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Content-Security-Policy", policy)
		w.Header().Set("X-Content-Type-Options", "nosniff")
		w.Header().Set("Referrer-Policy", "no-referrer")
		w.Header().Set("Cache-Control", "no-cache")
		mux.ServeHTTP(w, r)
	})
}

// A route answers a request, or says why it cannot.
type route func(*http.Request) (*reply, error)

// A refusal is an error with its HTTP status.
type refusal struct {
	error
	status int
}

func (answer route) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	reply, err := answer(r)
	var refused refusal
	switch {
	case err == nil:
		reply.send(w, r)
	case errors.As(err, &refused):
		http.Error(w, err.Error(), refused.status)
	case errors.Is(err, state.ErrNotFound):
		http.Error(w, err.Error(), http.StatusNotFound)
	default:
		http.Error(w, err.Error(), http.StatusServiceUnavailable)
	}
}
