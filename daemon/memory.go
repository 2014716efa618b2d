package daemon

import (
	"context"
	"math"
	runtimemetrics "runtime/metrics"
	"time"

	"github.com/reoptd/reoptd/internal/base/budget"
)

const (
	// networksShare is the percentage of Config.Memory that networks and their views
	// may reserve. The rest is for garbage, buffers and the solver processes.
	networksShare = 60
	// alarmShare is the percentage from which the live heap shows that the estimates
	// behind the reservations are too low.
	alarmShare = 72
	// alarmPause gives the searches that were parked the time to end.
	alarmPause     = time.Second
	memoryInterval = 100 * time.Millisecond
)

func newBudget(memory int64) *budget.Budget {
	if memory == 0 {
		return budget.New(math.MaxInt64)
	}
	return budget.New(memory / 100 * networksShare)
}

// watchMemory catches searches that outgrow their estimates. Graphs and trees do
// not, since their sizes are known.
func (d *Daemon) watchMemory(ctx context.Context) {
	if d.config.Memory == 0 {
		return
	}
	samples := []runtimemetrics.Sample{{Name: "/gc/heap/live:bytes"}, {Name: "/gc/cycles/total:gc-cycles"}}
	var nextCycle uint64
	for sleep(ctx, memoryInterval) {
		runtimemetrics.Read(samples)
		live, cycle := int64(samples[0].Value.Uint64()), samples[1].Value.Uint64()
		if live > d.config.Memory/100*alarmShare && cycle >= nextCycle && d.parkSearches() {
			sleep(ctx, alarmPause)
			// The live heap is as of the last collection, so a later one must tell.
			runtimemetrics.Read(samples)
			nextCycle = samples[1].Value.Uint64() + 2
		}
	}
}

// parkSearches halves what the network with the largest searches may use for its
// views. It reports false if no network has a search.
func (d *Daemon) parkSearches() bool {
	var largest *network
	var most int64
	for _, p := range d.ownedPartitions() {
		for _, n := range p.allNetworks() {
			if size := n.summary.Load().searchSize; size > most {
				largest, most = n, size
			}
		}
	}
	if largest == nil {
		return false
	}
	largest.mailbox.ask(func() {
		largest.log.Warn("searches take more memory than was reserved for them; parking some")
		largest.account.Tighten(time.Now())
		largest.unpublished = true
		largest.mailbox.wake()
	})
	return true
}

// checkMemory has the network published again once a parked view would fit.
func (n *network) checkMemory() {
	if n.life == serving && n.account.Relieved(time.Now()) {
		n.unpublished = true
	}
}
