package daemon

import (
	"context"
	"errors"
	"fmt"
	"runtime/debug"
	"sync/atomic"

	"github.com/reoptd/reoptd/reopt"
)

// errNotHere says that this daemon has no current copy of a network.
var errNotHere = errors.New("this daemon does not run the network, or is still catching up")

// inspect calls look with a network as it is published. No event is applied
// meanwhile, so look must be quick and must change nothing.
func (d *Daemon) inspect(ctx context.Context, name string, look func(core *reopt.Network, offset int64)) error {
	n := d.localNetwork(name)
	if n == nil {
		return errNotHere
	}
	return n.inspect(ctx, look)
}

// localNetwork is nil unless the network exists on a partition that this daemon owns.
func (d *Daemon) localNetwork(name string) *network {
	for _, p := range d.ownedPartitions() {
		if n := p.network(name); n != nil && n.summary.Load().exists {
			return n
		}
	}
	return nil
}

func (p *partition) network(name string) *network {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.networks[name]
}

// inspect runs look on the network's goroutine, with the trees settled.
func (n *network) inspect(ctx context.Context, look func(core *reopt.Network, offset int64)) error {
	done := make(chan error, 1)
	var begun atomic.Bool
	n.mailbox.ask(func() {
		if !begun.Swap(true) {
			done <- n.show(look)
		}
	})
	select {
	case err := <-done:
		return err
	case <-ctx.Done():
	case <-n.ctx.Done():
	}
	// The caller may reuse what look writes to, so look must not outlive this call.
	if begun.Swap(true) {
		return <-done
	}
	return errors.Join(errNotHere, ctx.Err())
}

// show makes a panic the reader's failure. A reader changes nothing, so the
// network is sound and goes on.
func (n *network) show(look func(core *reopt.Network, offset int64)) (err error) {
	if n.life == stopped || n.unpublished || !n.core.Exists() {
		return errNotHere
	}
	defer func() {
		if cause := recover(); cause != nil {
			n.log.Error("panic in a reader", "cause", cause, "stack", string(debug.Stack()))
			err = fmt.Errorf("a fault in reoptd: %.200s", fmt.Sprint(cause))
		}
	}()
	look(n.core, n.offset)
	return nil
}
