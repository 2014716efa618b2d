package layout_test

import (
	"encoding/hex"
	"slices"
	"testing"

	"github.com/reoptd/reoptd/reopt/layout"
)

// Version 1 of both forms, and the picture that they hold. Never regenerate these.
const (
	storedArcs = "a>d b>c a>b d>e e>a c>c"
	storedSpec = "0102a160efc2b0d1c5250000000401610001620001630001640002020001020203"
	storedMemo = "0102a160efc2b0d1c525000001a7c30105016100000162000001630100016401000165020106000100000300040000010200020200030400030200010406020305010407000100500100500100a00101005e00d401001c00"
	storedJSON = `{"status":"optimal","crossings":2,"layers":[["a","b"],["c","d"],["e"]],"nodes":{"a":{"x":0,"y":0},"b":{"x":40,"y":0},"c":{"x":40,"y":100},"d":{"x":80,"y":100},"e":{"x":47,"y":200,"new":true}},"edges":[{"from":"a","to":"b","points":[[0,0],[106,100],[40,0]]},{"from":"a","to":"d","points":[[0,0],[80,100]]},{"from":"e","to":"a","points":[[47,200],[14,100],[0,0]]},{"from":"b","to":"c","points":[[40,0],[40,100]]},{"from":"c","to":"c","points":[[40,100],[53,92],[53,108],[40,100]]},{"from":"d","to":"e","points":[[80,100],[47,200]]}]}`
)

func (r *fixture) unhex(text string) []byte {
	data, err := hex.DecodeString(text)
	r.must(err)
	return data
}

func TestVersion1StillOpens(t *testing.T) {
	r := newFixture(t, arcs(storedArcs)...)
	var err error
	r.spec, err = layout.UnmarshalSpec(r.unhex(storedSpec))
	r.must(err)
	r.must(r.solver.Restore(r.unhex(storedMemo), nil))
	r.begin()
	if string(r.last.Document) != storedJSON {
		t.Errorf("got  %s\nwant %s", r.last.Document, storedJSON)
	}
}

func TestDamagedDataIsRefusedOrDrawsValidly(t *testing.T) {
	r := newFixture(t, arcs(storedArcs+" b>f")...)
	spec, memo := r.unhex(storedSpec), r.unhex(storedMemo)
	open := func(spec, memo []byte) (err error) {
		r.solver.Close()
		r.solver = layout.NewSolver(nil)
		r.spec, err = layout.UnmarshalSpec(spec)
		if err != nil {
			return err
		}
		err = r.solver.Restore(memo, nil)
		if err == nil {
			r.checkDrawing(r.begin())
		}
		return err
	}
	for _, c := range []struct {
		data []byte
		open func([]byte) error
	}{
		{spec, func(data []byte) error { return open(data, nil) }},
		{memo, func(data []byte) error { return open(spec, data) }},
	} {
		for i := range c.data {
			if i > 0 && c.open(c.data[:i]) == nil {
				t.Errorf("%x opened, though cut short", c.data[:i])
			}
			for bit := range 8 {
				damaged := slices.Clone(c.data)
				damaged[i] ^= 1 << bit
				if c.open(damaged) == nil && i == 0 {
					t.Errorf("version %d opened", damaged[0])
				}
			}
		}
	}
}
