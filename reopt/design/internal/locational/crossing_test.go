package locational

import (
	"math"
	"testing"

	"github.com/reoptd/reoptd/reopt/design/internal/steiner"
)

func TestCrossingOverratesAnEdge(t *testing.T) {
	in := &instance{Graph: steiner.NewGraph([]string{"a", "b"}, []steiner.Edge{{U: 0, V: 1}}), ruler: 1e6,
		sites: [][]point{{{0, 1}, {0, -1}}, {{1, 0}, {-1, 0}}}}
	length, mix := in.cross([]int32{0}, []float64{1}, fineStages, func() {})
	if tangent := in.tangent(0, mix); math.Abs(length-2e6) > 10 || tangent < 2e6-10 || tangent > 2e6 {
		t.Errorf("the value is 2, where the worst case is √2; got from %v to %v millionths", tangent, length)
	}
}
