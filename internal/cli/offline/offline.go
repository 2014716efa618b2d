// Package offline runs reoptd's state machine on files, with no servers.
package offline

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"runtime"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/formats"
	"github.com/reoptd/reoptd/internal/view"
	"github.com/reoptd/reoptd/reopt"
	"github.com/reoptd/reoptd/reopt/anytime"
	"github.com/reoptd/reoptd/reopt/highs"
)

// A Rejection is an event that changed nothing.
type Rejection struct {
	File   string `json:"file,omitempty"`
	Line   int    `json:"line"`
	Reason string `json:"reason"`
}

// A Run applies events to one network, which exists without being created.
type Run struct {
	// Engine may be nil.
	Engine    *highs.Engine
	TimeLimit time.Duration
	// Decimals, which may be nil, are those of a network that no event creates.
	Decimals *int

	Network  reopt.Network
	Rejected []Rejection

	name   string
	offset int64
	// geographic is set once the network has been told so, even in vain.
	geographic bool
	solvers    map[*reopt.View]anytime.Solver
}

// Resume makes the run go on from a network that has had the events up to offset.
func (r *Run) Resume(name string, network *reopt.Network, offset int64) {
	r.name, r.Network, r.offset = name, *network, offset+1
}

// Apply carries out an item's event, or adds it to Rejected. Events count as
// offsets from 0.
func (r *Run) Apply(item formats.Item) {
	err := item.Err
	if err == nil {
		err = r.apply(item.Event)
	}
	if err == nil && item.Geographic && !r.geographic && r.Network.Exists() {
		r.geographic = true
		err = r.Network.Graph().SetGeographic()
	}
	r.offset++
	if err != nil && !errors.Is(err, reopt.ErrDuplicate) {
		r.Rejected = append(r.Rejected, Rejection{item.File, item.Line, err.Error()})
	}
}

func (r *Run) apply(event events.Event) error {
	if r.name != "" && event.Network != "" && event.Network != r.name {
		return fmt.Errorf("the event is for network %q, but this run has taken up %q", event.Network, r.name)
	}
	if event.Network != "" {
		r.name = event.Network
	}
	at := reopt.Position{Offset: r.offset}
	if r.Network.Exists() || creates(event.Op) {
		return r.Network.Apply(event, at)
	}
	// As one batch, so that a rejected event leaves network.create possible.
	event.Op = &events.Batch{Events: []events.Op{&events.NetworkCreate{Decimals: r.Decimals}, event.Op}}
	err := r.Network.Apply(event, at)
	if cause := errors.Unwrap(err); cause != nil {
		return cause
	}
	return err
}

func creates(op events.Op) bool {
	switch op := op.(type) {
	case *events.NetworkCreate, *events.NetworkLoad:
		return true
	case *events.Batch:
		return len(op.Events) > 0 && creates(op.Events[0])
	}
	return false
}

// Solve brings every view up to date, searching each for TimeLimit at most.
func (r *Run) Solve(ctx context.Context) error {
	for _, reason := range r.Network.Settle().Dropped {
		slog.Warn("a view does not fit the loaded network", "reason", reason)
	}
	for v, solver := range r.solvers {
		if r.Network.View(v.Kind(), v.Name()) != v {
			solver.Close()
			delete(r.solvers, v)
		}
	}
	var searches errgroup.Group
	searches.SetLimit(runtime.GOMAXPROCS(0))
	for _, v := range r.Network.Views() {
		if v.Answer != nil && v.Answer.Offset >= v.Changed() {
			v.Answer.Offset = r.offset - 1
			continue
		}
		solver, problem := r.solver(v), r.Network.Problem(v)
		searches.Go(func() error {
			result, err := view.Search(ctx, solver, problem, r.TimeLimit)
			if err != nil {
				return fmt.Errorf("%s: %w", v, err)
			}
			v.Answer = &reopt.Answer{Result: result, Offset: r.offset - 1}
			return nil
		})
	}
	return searches.Wait()
}

func (r *Run) solver(v *reopt.View) anytime.Solver {
	if r.solvers == nil {
		r.solvers = map[*reopt.View]anytime.Solver{}
	}
	if r.solvers[v] == nil {
		solver, err := v.NewSolver(r.Engine)
		r.solvers[v] = solver
		if err != nil {
			slog.Warn("a view's stored state is unreadable", "view", v, "error", err)
		}
	}
	return r.solvers[v]
}

// Close frees the solvers.
func (r *Run) Close() {
	for _, solver := range r.solvers {
		solver.Close()
	}
}
