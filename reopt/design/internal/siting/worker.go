package siting

import (
	"context"
	"math/rand/v2"
	"time"

	"github.com/reoptd/reoptd/reopt/design/internal/driver"
)

const (
	// turn is how long a worker runs before the driver may publish.
	turn = 10 * time.Millisecond
	// A search of an older network is dropped once it has worked for maxAge, or
	// once the network has stood still for quiet.
	maxAge = 1500 * time.Millisecond
	quiet  = 200 * time.Millisecond
)

// A worker is a search that can outlive its instance. The driver abandons a
// search at every change, so under a steady stream none would get far on a large
// network. But a few new costs hardly change which sites are good. So the worker
// keeps to the network that it started with, and its plans are priced again on
// the newest one.
type worker struct {
	job  *Job
	task *driver.Task
	// origin is the instance that it searches, without what changes.
	origin Instance
	worked time.Duration
}

func (in *Instance) newWorker(r *driver.Run[Plan]) *worker {
	job := &Job{
		Problem: in.served, Former: in.former, Best: r.Best(), Bound: r.Bound(),
		Hints: in.resolve(in.hints), Rand: rand.New(rand.NewPCG(uint64(r.Cost()), 1)),
	}
	objective := in.Objective
	w := &worker{job: job, origin: *in}
	w.task = driver.Start(func(t *driver.Task) error {
		job.Pause, job.Changed = t.Pause, t.Yield
		objective.Search(job)
		return nil
	})
	return w
}

// advance lets the worker run until it has news, or for one turn.
func (in *Instance) advance(r *driver.Run[Plan]) (done bool, err error) {
	ctx, cancel := context.WithTimeout(r.Context(), turn)
	defer cancel()
	began := time.Now()
	done, err = in.worker.task.Resume(ctx)
	in.worker.worked += time.Since(began)
	if done {
		in.Close()
	}
	return done, err
}

// Close ends the worker, and keeps its hints.
func (in *Instance) Close() {
	if w := in.worker; w != nil {
		w.task.Stop()
		in.hints, in.worker = w.hints(), nil
	}
}

// followOlder runs an inherited worker, and offers its plans at today's costs.
func (in *Instance) followOlder(r *driver.Run[Plan]) error {
	w := in.worker
	priced, share := w.job.Best.Cost, in.shareOf(&w.origin)
	for in.worker != nil && w.worked < maxAge && r.Worked() < quiet {
		if _, err := in.advance(r); err != nil {
			return err
		}
		if best := w.job.Best; best.Cost < priced {
			priced = best.Cost
			plan := in.Objective.Complete(in.served, best.Open, nil)
			r.Offer(plan, plan.Cost)
		}
		// A search of this network has to break the ties before the proof ends.
		if bound := share.of(w.job.Bound); bound < r.Cost() {
			r.Raise(bound)
		}
		r.Pause()
	}
	in.Close()
	return nil
}

// searchAfresh runs a worker on this instance to its end.
func (in *Instance) searchAfresh(r *driver.Run[Plan]) error {
	in.worker = in.newWorker(r)
	job := in.worker.job
	report := func() {
		if job.Best.Cost < r.Cost() || job.Kept(job.Best.Open) > job.Kept(r.Best().Open) {
			r.Replace(job.Best, job.Best.Cost)
		}
		r.Raise(job.Bound)
	}
	for in.worker != nil {
		if _, err := in.advance(r); err != nil {
			return err
		}
		if !job.Proven() {
			report()
		}
		r.Pause()
	}
	if finisher, ok := in.Objective.(Finisher); ok {
		job.Pause, job.Changed = r.Pause, report
		if err := finisher.Finish(job, r); err != nil {
			return err
		}
	}
	report()
	return nil
}
