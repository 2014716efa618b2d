package daemon

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/http/httputil"
	"net/url"
	"time"

	"github.com/reoptd/reoptd/daemon/internal/osrm"
	"github.com/reoptd/reoptd/internal/routing"
	"github.com/reoptd/reoptd/reopt"
	"github.com/reoptd/reoptd/state"
)

// forwardedHeader marks a request that must not be passed on a second time.
const forwardedHeader = "Reoptd-Forwarded"

// openRouter asks the network's goroutine only for the first of many routes.
func (d *Daemon) openRouter(ctx context.Context, name string) (router *routing.Router, err error) {
	n := d.localNetwork(name)
	if n == nil {
		return nil, osrm.ErrElsewhere
	}
	if stopped := n.summary.Load().stopped; stopped != nil {
		return nil, fmt.Errorf("network %q has stopped: %w", name, stopped)
	}
	router = n.router.Load()
	if router != nil && !router.Closed() {
		return router, nil
	}
	failure := n.inspect(ctx, func(core *reopt.Network, offset int64) {
		router, err = core.Router(offset)
		n.router.Store(router)
	})
	return router, errors.Join(failure, err)
}

// advanceRouter comes before a commit, so that whoever has seen an offset in Redis
// gets routes that reflect it.
func (n *network) advanceRouter() {
	switch router := n.router.Load(); {
	case router == nil:
	case router.Closed():
		n.router.Store(nil)
	default:
		router.Advance(n.offset)
	}
}

// advertise tells the other daemons where the owner of a partition listens.
func (d *Daemon) advertise(ctx context.Context, source string) {
	if d.config.Advertise != "" {
		_ = d.config.Redis.AdvertiseOwner(ctx, source, d.config.Advertise) // it is repeated each second
	}
}

// peers goes by no proxy of the environment's.
var peers = &http.Transport{MaxIdleConnsPerHost: 64, IdleConnTimeout: time.Minute}

func (d *Daemon) forward(w http.ResponseWriter, r *http.Request, network string) (failure error) {
	info, err := d.config.Redis.Info(r.Context(), network)
	if errors.Is(err, state.ErrNotFound) || err == nil && !info.Exists {
		return osrm.ErrUnknown
	}
	if err != nil {
		return err
	}
	address, err := d.config.Redis.Owner(r.Context(), info.Source)
	if err != nil {
		return err
	}
	owner, err := url.Parse(address)
	if err != nil || address == "" || address == d.config.Advertise || r.Header.Get(forwardedHeader) != "" {
		return fmt.Errorf("no daemon is known to run network %q at present", network)
	}
	proxy := httputil.ReverseProxy{
		Transport: peers,
		Rewrite: func(p *httputil.ProxyRequest) {
			p.SetURL(owner)
			p.Out.URL.RawQuery = p.In.URL.RawQuery
			p.Out.Header.Set(forwardedHeader, "1")
		},
		ErrorHandler: func(_ http.ResponseWriter, _ *http.Request, err error) {
			failure = fmt.Errorf("the owner of network %q does not answer; see its --advertise: %w", network, err)
		},
	}
	proxy.ServeHTTP(w, r)
	return failure
}
