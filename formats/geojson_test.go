package formats_test

import (
	"io"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/formats"
)

func TestGeoJSONKeepsTextAndDigits(t *testing.T) {
	var out strings.Builder
	err := formats.WriteGeoJSON(&out, slices.Values([]formats.Feature{{Properties: []formats.Property{
		formats.StringProperty(`a"b`, "<script>\n"),
		formats.DecimalProperty("exact", "9007199254740993.000001"),
		formats.DecimalProperty("closed", events.Inf),
		formats.DecimalProperty("absent", ""),
		formats.NumberProperty("nan", math.NaN()),
	}}}))
	want := `{"type":"FeatureCollection","features":[
{"type":"Feature","geometry":null,"properties":{"a\"b":"\u003cscript\u003e\n","exact":9007199254740993.000001,"closed":null,"absent":null,"nan":null}}
]}
`
	if err != nil || out.String() != want {
		t.Errorf("error %v, output\n%s", err, &out)
	}
}

func TestGeoJSONRefusesInfinitePositions(t *testing.T) {
	for _, bad := range []float64{math.NaN(), math.Inf(-1)} {
		if formats.WriteGeoJSON(io.Discard, slices.Values([]formats.Feature{{Positions: [][2]float64{{0, bad}}}})) == nil {
			t.Errorf("%v was written", bad)
		}
	}
}
