package geo

import (
	"math"
	"testing"
)

func TestSphere(t *testing.T) {
	const degree = EarthRadius * Radians
	for _, c := range []struct {
		a, b Point
		want float64
	}{
		{Point{7, 43}, Point{7, 43}, 0},
		{Point{7, 43}, Point{7, 44}, degree},
		{Point{179.5, 0}, Point{-179.5, 0}, degree},
		{Point{0, 89}, Point{180, 89}, 2 * degree},
		{Point{0, 0}, Point{90, 45}, 90 * degree},
		{Point{0, 0}, Point{180, 0}, 180 * degree},
	} {
		if got := Sphere(c.a, c.b); math.Abs(got-c.want) > 1e-6 {
			t.Errorf("from %v to %v is %v m, want %v", c.a, c.b, got, c.want)
		}
	}
}
