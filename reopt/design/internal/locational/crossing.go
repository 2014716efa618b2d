package locational

import (
	"math"
	"slices"
)

// A crossing is the inner problem of the method cons, for some weighted edges. Each edge gets a
// fixed point that it must pass. Each node then pays for the way from its worst site to its
// edges' points, and the points are to make the sum least. That is convex but has kinks, so it
// is solved ever less smoothed, by L-BFGS.
type crossing struct {
	*instance
	edges  []int32
	weight []float64
	// at lists, by node, the places in edges of its own. Nodes lists those that have any.
	at    [][]int
	nodes []int32
	// mix is by node and site: the adversary's best mixed strategy, as far as it is known.
	mix [][]float64
	// scale is a typical edge's length.
	scale float64
	pause func()
}

// cross takes weights by edge, and smooths less by a factor of 4 at each of some stages. It returns
// a length in units that the points reach, and the adversary's mix.
func (in *instance) cross(edges []int32, weight []float64, stages int, pause func()) (length float64, mix [][]float64) {
	c := &crossing{instance: in, edges: edges, weight: weight, at: make([][]int, len(in.IDs)), mix: make([][]float64, len(in.IDs)), pause: pause}
	var x []float64
	for i, e := range edges {
		u, v := in.Edges[e].U, in.Edges[e].V
		for _, w := range []int32{u, v} {
			if c.at[w] == nil {
				c.nodes, c.mix[w] = append(c.nodes, w), make([]float64, len(in.sites[w]))
			}
			c.at[w] = append(c.at[w], i)
		}
		middle := centroid([]point{centroid(in.sites[u]), centroid(in.sites[v])})
		// The variables are scaled by the weights' roots, so that light edges converge as fast.
		x = append(x, middle[0]*math.Sqrt(weight[e]), middle[1]*math.Sqrt(weight[e]))
		c.scale += (distance(in.sites[u][0], middle) + distance(in.sites[v][0], middle)) / float64(len(edges))
	}
	smoothing := max(c.scale/16, 1e-100)
	for range stages {
		minimize(x, smoothing, func(x, gradient []float64) float64 {
			value, _ := c.evaluate(x, gradient, smoothing)
			return value
		})
		smoothing /= 4
	}
	_, length = c.evaluate(x, make([]float64, len(x)), 4*smoothing)
	return length * float64(in.ruler), c.mix
}

// evaluate returns the sum with a soft maximum at each node, and with the true one. It also
// sets the former's gradient, and mix.
func (c *crossing) evaluate(x, gradient []float64, smoothing float64) (soft, hard float64) {
	c.pause()
	clear(gradient)
	for _, v := range c.nodes {
		mix, share, worst := c.mix[v], 0.0, 0.0
		for _, i := range c.at[v] {
			share += c.weight[c.edges[i]]
		}
		for k, site := range c.sites[v] {
			load := 0.0
			mix[k] = 0
			for _, i := range c.at[v] {
				w, _, squared := c.offset(x, i, site)
				load, mix[k] = load+w*math.Sqrt(squared), mix[k]+w*math.Sqrt(squared+smoothing*smoothing)
			}
			worst = max(worst, load)
		}
		highest, heat, sum := slices.Max(mix), smoothing*share, 0.0
		for k := range mix {
			mix[k] = math.Exp((mix[k] - highest) / heat)
			sum += mix[k]
		}
		soft, hard = soft+highest+heat*math.Log(sum), hard+worst
		for k, site := range c.sites[v] {
			mix[k] /= sum
			for j := 0; j < len(c.at[v]) && mix[k] > 1e-12; j++ {
				i := c.at[v][j]
				w, away, squared := c.offset(x, i, site)
				pull := mix[k] * math.Sqrt(w/(squared+smoothing*smoothing))
				gradient[2*i], gradient[2*i+1] = gradient[2*i]+pull*away[0], gradient[2*i+1]+pull*away[1]
			}
		}
	}
	return soft, hard
}

// offset gives an edge's weight, the way from a site to its point, and that way's squared length.
func (c *crossing) offset(x []float64, i int, site point) (weight float64, away point, squared float64) {
	weight = c.weight[c.edges[i]]
	root := math.Sqrt(weight)
	away = point{x[2*i]/root - site[0], x[2*i+1]/root - site[1]}
	return weight, away, away[0]*away[0] + away[1]*away[1]
}

// tangent is a length in units that an edge has at least against a mix, wherever its point is.
// Weiszfeld's iteration comes near the best point. The tangent there, at its lowest over the sites'
// hull, holds for all points.
func (in *instance) tangent(e int32, mix [][]float64) int64 {
	const steps = 12
	u, v := in.Edges[e].U, in.Edges[e].V
	sites, shares := slices.Concat(in.sites[u], in.sites[v]), slices.Concat(mix[u], mix[v])
	var at point
	for k, p := range sites {
		at = point{at[0] + shares[k]*p[0]/2, at[1] + shares[k]*p[1]/2}
	}
	best := 0.0
	for range steps {
		var slope point
		var value, stiffness float64
		for k, p := range sites {
			if d := distance(at, p); d > 0 {
				value, stiffness = value+shares[k]*d, stiffness+shares[k]/d
				slope = point{slope[0] + shares[k]*(at[0]-p[0])/d, slope[1] + shares[k]*(at[1]-p[1])/d}
			}
		}
		fall := 0.0
		for k, p := range sites {
			if shares[k] > 0 {
				fall = min(fall, slope[0]*(p[0]-at[0])+slope[1]*(p[1]-at[1]))
			}
		}
		best = max(best, value+fall)
		if stiffness > 0 {
			at = point{at[0] - slope[0]/stiffness, at[1] - slope[1]/stiffness}
		}
	}
	return int64(best * float64(in.ruler))
}
