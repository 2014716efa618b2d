package exact

import "github.com/reoptd/reoptd/reopt/layout/internal/ordering"

// addBoxRows keeps the boxes whole. In each layer a box's item of lowest rank
// represents it: the others stand on the same side of every outsider, and two
// representatives stand in the same order as in the layer above.
func (m *model) addBoxRows(g *ordering.Graph) {
	var above map[int32]int
	for n, l := range m.layers {
		representative := map[int32]int{}
		var boxes []int32
		for i, v := range l.items {
			box := g.Box(v)
			if box == ordering.NoBox {
				continue
			}
			first, known := representative[box]
			if !known {
				representative[box], boxes = i, append(boxes, box)
				continue
			}
			for j, u := range l.items {
				if g.Box(u) != box {
					m.addEquality(l.before(i, j), l.before(first, j))
				}
			}
		}
		var shared []int32
		for _, a := range boxes {
			if _, ok := above[a]; !ok {
				continue
			}
			for _, b := range shared {
				m.addEquality(l.before(representative[a], representative[b]), m.layers[n-1].before(above[a], above[b]))
			}
			shared = append(shared, a)
		}
		above = representative
	}
}

func (m *model) addEquality(a, b literal) {
	if a.column != one || b.column != one {
		row := atMost(1, a, b.not())
		row.Lower = row.Upper
		m.Rows = append(m.Rows, row)
	}
}
