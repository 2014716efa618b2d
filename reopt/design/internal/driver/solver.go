package driver

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/reoptd/reoptd/internal/base/wire"
	"github.com/reoptd/reoptd/reopt/anytime"
	"github.com/reoptd/reoptd/reopt/design/internal/model"
	"github.com/reoptd/reoptd/reopt/highs"
)

// Format 1 held a tree: its first node and its links.
const memoVersion = 2

type solver[S any] struct{ track *Track[S] }

// NewSolver returns a solver for the Problems of one model.
func NewSolver[S any](engine *highs.Engine) model.Solver { return solver[S]{NewTrack[S](engine)} }

func (s solver[S]) Begin(ctx context.Context, given anytime.Problem) (model.Answer, error) {
	p, ok := given.(Problem[S])
	if !ok {
		return model.Answer{}, errors.New("the problem is of another design model")
	}
	if err := ctx.Err(); err != nil {
		return model.Answer{}, err
	}
	posed, err := p.Pose()
	if err != nil {
		return model.Answer{}, err
	}
	s.track.Take(posed)
	s.track.MarkPublished()
	return s.answer(), nil
}

func (s solver[S]) Improve(ctx context.Context, publish func(model.Answer)) (done bool, err error) {
	t := s.track
	if t.instance == nil {
		return true, nil
	}
	for !t.Done() && ctx.Err() == nil && err == nil {
		err = t.Advance(ctx, 0)
		t.Publish(func() { publish(s.answer()) })
	}
	return t.Done() && err == nil, err
}

func (s solver[S]) answer() model.Answer {
	a := s.track.Answer()
	a.Memo = s.track.Record().marshal()
	return a
}

func (r Record) marshal() []byte {
	var w wire.Writer
	w.Count(memoVersion)
	w.Blob(r.Identity[:])
	w.Int(r.Bound)
	for _, list := range [][]string{r.Nodes, r.Open, r.Notes} {
		w.Count(len(list))
		for _, text := range list {
			w.Text(text)
		}
	}
	w.Count(len(r.Edges))
	for _, e := range r.Edges {
		w.Text(e.From)
		w.Text(e.To)
		w.Int(e.Units)
	}
	return w.Bytes
}

func unmarshalRecord(memo []byte) (last Record, err error) {
	r := wire.NewReader(memo)
	version := r.Count(math.MaxInt32)
	if version < 1 || version > memoVersion {
		return last, fmt.Errorf("it has format %d, which this release cannot read", version)
	}
	copy(last.Identity[:], r.Blob())
	last.Bound = r.Int()
	if version == 1 {
		last.Notes = []string{r.Text()}
	} else {
		for _, list := range []*[]string{&last.Nodes, &last.Open, &last.Notes} {
			for range r.Length() {
				*list = append(*list, r.Text())
			}
		}
	}
	for range r.Length() {
		e := model.Edge{From: r.Text(), To: r.Text()}
		if version > 1 {
			e.Units = r.Int()
		}
		last.Edges = append(last.Edges, e)
	}
	return last, r.Close()
}

func (s solver[S]) Save() []byte {
	t := s.track
	w := Warm{Version: warmVersion, Own: t.saved}
	if memory := t.Memory(); memory != nil {
		w.IDs, w.Tags, w.Memory = memory.IDs, memory.Tags, memory.Memory
	}
	if saver, ok := t.instance.(Saver); ok {
		w.Own = saver.Save()
	}
	if w.Memory == nil && w.Own == nil {
		return nil
	}
	return w.Marshal()
}

func (s solver[S]) Restore(memo, saved []byte) (err error) {
	var last Record
	if len(memo) > 0 {
		last, err = unmarshalRecord(memo)
	}
	if err != nil {
		return fmt.Errorf("the design's stored state: %w", err)
	}
	memory := UnmarshalWarm(saved)
	s.track.Restore(last, memory)
	if memory != nil {
		s.track.saved = memory.Own
	}
	return nil
}

func (s solver[S]) Close() { s.track.Close() }
