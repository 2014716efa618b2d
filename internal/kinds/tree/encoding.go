package tree

import (
	"cmp"
	"errors"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/internal/base/wire"
	"github.com/reoptd/reoptd/internal/view"
	"github.com/reoptd/reoptd/reopt/graph"
)

const specVersion = 1

// MarshalBinary implements [view.Spec].
func (s *Spec) MarshalBinary() ([]byte, error) {
	var w wire.Writer
	w.Count(specVersion)
	w.Bool(s.Direction == events.ToRoot)
	w.Bool(s.Many)
	w.Text(string(s.Limit))
	w.Count(s.Roots.Len())
	for name, place := range s.Roots.All() {
		w.Text(name)
		w.Text(place.Node)
		w.Bool(place.HasPoint)
		if place.HasPoint {
			w.Float(place.At[0])
			w.Float(place.At[1])
		}
	}
	return w.Bytes, nil
}

func decode(data []byte) (view.Spec, error) {
	r := wire.NewReader(data)
	r.Count(specVersion)
	s := &Spec{Direction: events.FromRoot}
	if r.Bool() {
		s.Direction = events.ToRoot
	}
	s.Many, s.Limit = r.Bool(), events.Decimal(r.Text())
	for range r.Count(min(MaxRoots, len(data))) {
		name, place := r.Text(), Place{Node: r.Text(), HasPoint: r.Bool()}
		if place.HasPoint {
			place.At = [2]float64{r.Float(), r.Float()}
		}
		s.Roots = s.Roots.With(name, place)
	}
	_, err := s.LimitIn(graph.New(0))
	if s.Many == s.Roots.Has("") || !s.Many && s.Roots.Len() != 1 {
		err = errors.New("a tree's roots are damaged")
	}
	return s, cmp.Or(r.Close(), err)
}
