package main

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/http"
	"os"
	"strings"
	"sync/atomic"
	"time"

	systemd "github.com/coreos/go-systemd/v22/daemon"
)

// A frontEnd answers HTTP and systemd from the moment that the process starts, first
// on its own and then through the daemon. Waiting for a server is no reason for a
// supervisor to restart it.
type frontEnd struct {
	address string
	server  *http.Server
	current atomic.Pointer[backEnd]
}

type backEnd struct {
	ready   func() error
	handler http.Handler
}

func startFrontEnd(ctx context.Context, listener net.Listener) *frontEnd {
	f := &frontEnd{address: listener.Addr().String()}
	f.waitFor(errors.New("connecting to Kafka and Redis"))
	f.server = &http.Server{
		Handler:           http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) { f.current.Load().handler.ServeHTTP(w, r) }),
		ReadHeaderTimeout: 10 * time.Second, IdleTimeout: 2 * time.Minute,
	}
	go func() { _ = f.server.Serve(listener) }()
	go f.notifySystemd(ctx)
	return f
}

// url is where other hosts may reach the process.
func (f *frontEnd) url() string {
	host, port, _ := net.SplitHostPort(f.address)
	if name, err := os.Hostname(); err == nil && net.ParseIP(host).IsUnspecified() {
		host = name
	}
	return "http://" + net.JoinHostPort(host, port)
}

func (f *frontEnd) close() { _ = f.server.Close() }

func (f *frontEnd) attach(ready func() error, handler http.Handler) {
	f.current.Store(&backEnd{ready, handler})
}

// waitFor shows the process as alive but not ready, for the given cause.
func (f *frontEnd) waitFor(cause error) {
	cause = fmt.Errorf("starting: %w", cause)
	mux := http.NewServeMux()
	mux.HandleFunc("GET /healthz", func(w http.ResponseWriter, _ *http.Request) { fmt.Fprintln(w, "ok") })
	mux.HandleFunc("/", func(w http.ResponseWriter, _ *http.Request) {
		http.Error(w, cause.Error(), http.StatusServiceUnavailable)
	})
	f.attach(func() error { return cause }, mux)
}

// notifySystemd feeds the watchdog for as long as the daemon answers.
func (f *frontEnd) notifySystemd(ctx context.Context) {
	if sent, _ := systemd.SdNotify(false, systemd.SdNotifyReady); !sent {
		return
	}
	interval := time.Second
	if watchdog, _ := systemd.SdWatchdogEnabled(false); watchdog > 0 {
		interval = min(interval, watchdog/3)
	}
	for {
		status := "ready"
		if err := f.current.Load().ready(); err != nil {
			status = strings.ReplaceAll(err.Error(), "\n", "; ")
		}
		_, _ = systemd.SdNotify(false, systemd.SdNotifyWatchdog+"\nSTATUS="+status)
		select {
		case <-ctx.Done():
			_, _ = systemd.SdNotify(false, systemd.SdNotifyStopping)
			return
		case <-time.After(interval):
		}
	}
}
