package locational

import (
	"slices"

	"gonum.org/v1/gonum/floats"
)

// minimize moves x towards the minimum of a smooth convex function by L-BFGS, with a first step
// of the given scale. Gonum's own calls f on other goroutines, where a search cannot pause.
func minimize(x []float64, scale float64, f func(x, gradient []float64) float64) {
	const memory, iterations, halvings = 8, 40, 20
	type change struct {
		step, slope []float64
		curvature   float64
	}
	var history []change
	gradient, next, nextGradient := make([]float64, len(x)), make([]float64, len(x)), make([]float64, len(x))
	value := f(x, gradient)
	for range iterations {
		down, shares := slices.Clone(gradient), make([]float64, len(history))
		for i, h := range slices.Backward(history) {
			shares[i] = floats.Dot(h.step, down) / h.curvature
			floats.AddScaled(down, -shares[i], h.slope)
		}
		floats.Scale(scale, down)
		for i, h := range history {
			floats.AddScaled(down, shares[i]-floats.Dot(h.slope, down)/h.curvature, h.step)
		}
		before, promise := value, floats.Dot(gradient, down)
		for try, length := 0, 1.0; ; try, length = try+1, length/2 {
			if try == halvings || !(promise > 1e-10*value) {
				return
			}
			value = f(floats.AddScaledTo(next, x, -length, down), nextGradient)
			if value <= before-length*promise/100 {
				break
			}
		}
		h := change{step: floats.SubTo(down, next, x), slope: floats.SubTo(make([]float64, len(x)), nextGradient, gradient)}
		h.curvature = floats.Dot(h.step, h.slope)
		if h.curvature > 0 {
			history, scale = append(history[max(0, len(history)+1-memory):], h), h.curvature/floats.Dot(h.slope, h.slope)
		}
		copy(x, next)
		copy(gradient, nextGradient)
	}
}
