package twolevel

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/reoptd/reoptd/internal/base/wire"
	"github.com/reoptd/reoptd/reopt/design/internal/driver"
	"github.com/reoptd/reoptd/reopt/design/internal/model"
	"github.com/reoptd/reoptd/reopt/design/internal/steiner"
)

const (
	// Format 1 had no listed links.
	specVersion = 2
	memoVersion = 1
)

func (s *spec) Encode(w *wire.Writer) {
	w.Count(specVersion)
	s.encode(w)
	w.Count(s.commits)
	w.Count(len(s.recent))
	for _, committed := range s.recent {
		st := committed()
		st.encode(w)
		st.Encode(w)
	}
}

func decodeSpec(r *wire.Reader) (model.Spec, error) {
	version := r.Count(math.MaxInt32)
	if version < 1 || version > specVersion {
		return nil, fmt.Errorf("the design has format %d, which this release cannot read", version)
	}
	s := &spec{demand: decodeDemand(r, version)}
	s.commits = r.Count(math.MaxInt32)
	for range r.Count(min(keptCommits, s.commits)) {
		st := &stage{decodeDemand(r, version), steiner.DecodeNetwork(r)}
		if !slices.Contains(st.IDs, st.root) {
			return nil, errors.New("a committed design lacks its root")
		}
		s.recent = append(s.recent, func() *stage { return st })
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
	var listed []model.Edge
	for _, link := range d.listed.All() {
		listed = append(listed, link)
	}
	encodeLinks(w, listed)
}

func decodeDemand(r *wire.Reader, version int) demand {
	d := demand{root: r.Text(), tariff: tariff{factor(r.Int()), factor(r.Int())},
		customers: model.DecodeCustomers(r), primary: model.DecodeSet(r)}
	for range r.Length() {
		name := r.Text()
		d.scenarios = d.scenarios.With(name, model.DecodeSet(r))
	}
	if version > 1 {
		for _, link := range decodeLinks(r) {
			d.listed = d.listed.With(linkKey(link), link)
		}
	}
	return d
}

// memo holds what is built, and the last designs to repair after a restart.
func (s *solver) memo() []byte {
	var w wire.Writer
	w.Count(memoVersion)
	w.Count(s.commits)
	encodeLinks(&w, s.built)
	for _, r := range []driver.Record{s.shown, s.redesign.Record()} {
		w.Blob(r.Identity[:])
		w.Int(r.Bound)
		encodeLinks(&w, r.Edges)
	}
	return w.Bytes
}

func (s *solver) Save() []byte {
	design, redesign := s.design.Memory().Marshal(), s.redesign.Memory().Marshal()
	if design == nil && redesign == nil {
		return nil
	}
	var w wire.Writer
	w.Blob(design)
	w.Blob(redesign)
	return w.Bytes
}

func (s *solver) Restore(memo, saved []byte) error {
	r := wire.NewReader(saved)
	design, redesign := driver.UnmarshalWarm(r.Blob()), driver.UnmarshalWarm(r.Blob())
	if len(memo) == 0 {
		s.design.Restore(driver.Record{}, design)
		return nil
	}
	r = wire.NewReader(memo)
	if version := r.Count(math.MaxInt32); version != memoVersion {
		return fmt.Errorf("the design's stored state has format %d, which this release cannot read", version)
	}
	commits, built := r.Count(math.MaxInt32), decodeLinks(r)
	var records [2]driver.Record
	for i := range records {
		copy(records[i].Identity[:], r.Blob())
		records[i].Bound, records[i].Edges = max(0, r.Int()), decodeLinks(r)
	}
	if err := r.Close(); err != nil {
		return fmt.Errorf("the design's stored state: %w", err)
	}
	s.commits, s.built, s.shown = commits, built, records[0]
	s.design.Restore(records[0], design)
	s.redesign.Restore(records[1], redesign)
	return nil
}

func encodeLinks(w *wire.Writer, links []model.Edge) {
	w.Count(len(links))
	for _, link := range links {
		w.Text(link.From)
		w.Text(link.To)
		w.Bool(link.Primary)
	}
}

func decodeLinks(r *wire.Reader) (links []model.Edge) {
	for range r.Length() {
		links = append(links, model.Edge{From: r.Text(), To: r.Text(), Primary: r.Bool()})
	}
	return links
}
