package formats_test

import (
	"bytes"
	"errors"
	"os"
	"slices"
	"testing"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/formats"
	"github.com/reoptd/reoptd/internal/testkit/osmgen"
)

// fuzzReader checks that any input gives an *Error, or else events that decode
// again and apply to an empty network.
func fuzzReader(f *testing.F, format formats.Format) {
	for _, s := range slices.Concat(samples, otherSamples) {
		if format == "" || s.format == format {
			f.Add([]byte(s.content))
		}
	}
	f.Add([]byte(gzipped(dimacsGraph)))
	path := writeFiles(f, "")[0]
	enough := errors.New("enough events")
	f.Fuzz(func(t *testing.T, content []byte) {
		if err := os.WriteFile(path, content, 0o600); err != nil {
			t.Fatal(err)
		}
		m := newModel()
		// Events in a JSON Lines file are the user's own, and may be rejected.
		mayBeEvents := format == "" || format == formats.JSONLines
		err := formats.ReadFile(path, formats.Options{Format: format, Warn: func(string) {}}, func(item formats.Item) error {
			if item.Err != nil && mayBeEvents {
				return nil
			}
			if _, err := events.Decode(item.Event.Append(nil)); err != nil {
				t.Fatalf("%s: %v", item.Event.Append(nil), err)
			}
			if err := m.apply(item.Event.Op); err != nil && !mayBeEvents {
				t.Fatal(err)
			}
			if len(m.nodes) > 1000 {
				return enough
			}
			return nil
		})
		if _, located := errors.AsType[*formats.Error](err); err != nil && !located && !errors.Is(err, enough) {
			t.Fatalf("the error names no file: %v", err)
		}
	})
}

func FuzzDetect(f *testing.F)       { fuzzReader(f, "") }
func FuzzDIMACS(f *testing.F)       { fuzzReader(f, formats.DIMACS) }
func FuzzTNTP(f *testing.F)         { fuzzReader(f, formats.TNTP) }
func FuzzSTP(f *testing.F)          { fuzzReader(f, formats.STP) }
func FuzzIGDP(f *testing.F)         { fuzzReader(f, formats.IGDP) }
func FuzzDOT(f *testing.F)          { fuzzReader(f, formats.DOT) }
func FuzzGraphML(f *testing.F)      { fuzzReader(f, formats.GraphML) }
func FuzzNodeLink(f *testing.F)     { fuzzReader(f, formats.NodeLink) }
func FuzzCSV(f *testing.F)          { fuzzReader(f, formats.CSV) }
func FuzzJSONLines(f *testing.F)    { fuzzReader(f, formats.JSONLines) }
func FuzzGeoJSON(f *testing.F)      { fuzzReader(f, formats.GeoJSON) }
func FuzzGML(f *testing.F)          { fuzzReader(f, formats.GML) }
func FuzzMatrixMarket(f *testing.F) { fuzzReader(f, formats.MatrixMarket) }
func FuzzSNDlib(f *testing.F)       { fuzzReader(f, formats.SNDlib) }
func FuzzNetworkX(f *testing.F)     { fuzzReader(f, formats.NetworkX) }

func FuzzOSM(f *testing.F) {
	var pbf bytes.Buffer
	if err := osmgen.City(&pbf, 3); err != nil {
		f.Fatal(err)
	}
	f.Add(pbf.Bytes())
	f.Add([]byte(`<osm><node id="1" lat="1" lon="1"/><node id="2" lat="1" lon="1.1"/><way id="1"><nd ref="1"/><nd ref="2"/><tag k="highway" v="primary"/></way></osm>`))
	fuzzReader(f, formats.OSM)
}
