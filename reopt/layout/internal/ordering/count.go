package ordering

// A counter counts crossings, and holds the scratch space for it.
type counter struct {
	*Graph
	rank    []int32 // place in the lower row, from 1; 0 between calls
	fenwick []int32
}

func newCounter(g *Graph) counter {
	return counter{Graph: g, rank: make([]int32, len(g.layer)), fenwick: make([]int32, g.widest()+1)}
}

func (g *Graph) widest() int {
	widest := 0
	for _, row := range g.members {
		widest = max(widest, len(row))
	}
	return widest
}

// Crossings counts the pairs of segments that cross in o.
func (g *Graph) Crossings(o Order) int64 {
	c := newCounter(g)
	return c.total(o)
}

func (c *counter) total(o Order) int64 {
	var crossings int64
	for l := 1; l < len(o); l++ {
		crossings += c.between(o[l-1], o[l])
	}
	return crossings
}

// between counts the crossings between two neighbouring rows as inversions, in
// O(segments × log width), after Barth, Jünger and Mutzel. Items missing from
// the rows are left out, with their segments.
func (c *counter) between(upper, lower []int32) int64 {
	tree := c.fenwick[:len(lower)+1]
	clear(tree)
	for p, v := range lower {
		c.rank[v] = int32(p + 1)
	}
	var crossings int64
	for _, u := range upper {
		ends := c.on(below, u)
		for _, v := range ends {
			if r := int(c.rank[v]); r > 0 {
				for i := r + 1; i < len(tree); i += i & -i {
					crossings += int64(tree[i])
				}
			}
		}
		for _, v := range ends {
			for i := c.rank[v]; i > 0; i -= i & -i {
				tree[i]++
			}
		}
	}
	for _, v := range lower {
		c.rank[v] = 0
	}
	return crossings
}
