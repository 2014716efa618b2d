package daemon

import (
	"net/http"

	"github.com/reoptd/reoptd/daemon/internal/web"
)

func (d *Daemon) page() http.Handler {
	return web.New(web.Config{
		Redis: d.config.Redis, Inspect: d.inspect,
		TileURL: d.config.TileURL, TileCredit: d.config.TileCredit,
		Latency: d.metrics.latency, Events: d.metrics.events,
		Status: func() (lag int64, fault error) {
			partitions, fault := d.status()
			for _, p := range partitions {
				lag += p.lag
			}
			return lag, fault
		},
	})
}
