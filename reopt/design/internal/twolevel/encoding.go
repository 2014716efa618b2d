package twolevel

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/reoptd/reoptd/internal/wire"
	"github.com/reoptd/reoptd/reopt/design/internal/model"
	"github.com/reoptd/reoptd/reopt/design/internal/steiner"
)

const specVersion = 1

func (s *spec) Encode(w *wire.Writer) {
	w.Count(specVersion)
	s.encode(w)
	w.Count(s.commits)
	w.Count(len(s.frozen))
	for _, st := range s.frozen {
		st.encode(w)
		st.Encode(w)
	}
}

func decodeSpec(r *wire.Reader) (model.Spec, error) {
	if version := r.Count(math.MaxInt32); version != specVersion {
		return nil, fmt.Errorf("the design has format %d, which this release cannot read", version)
	}
	s := &spec{demand: decodeDemand(r), commits: r.Count(math.MaxInt32)}
	for range r.Count(min(keptCommits, s.commits)) {
		st := &stage{decodeDemand(r), steiner.DecodeNetwork(r)}
		if !slices.Contains(st.IDs, st.root) {
			return nil, errors.New("a committed design lacks its root")
		}
		s.frozen = append(s.frozen, st)
	}
	return s, nil
}

func (d *demand) encode(w *wire.Writer) {
	w.Text(d.root)
	w.Int(int64(d.tariff.primary))
	w.Int(int64(d.tariff.recovery))
	d.customers.Encode(w)
	model.EncodeSet(w, d.primary)
	w.Count(d.scenarios.Len())
	for name, set := range d.scenarios.All() {
		w.Text(name)
		model.EncodeSet(w, set)
	}
}

func decodeDemand(r *wire.Reader) demand {
	d := demand{root: r.Text(), tariff: tariff{factor(r.Int()), factor(r.Int())},
		customers: model.DecodeCustomers(r), primary: model.DecodeSet(r)}
	for range r.Length() {
		name := r.Text()
		d.scenarios = d.scenarios.With(name, model.DecodeSet(r))
	}
	return d
}
