package layout

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/reoptd/reoptd/internal/base/wire"
	"github.com/reoptd/reoptd/reopt/anytime"
	"github.com/reoptd/reoptd/reopt/graph"
	"github.com/reoptd/reoptd/reopt/layout/internal/grouping"
	"github.com/reoptd/reoptd/reopt/layout/internal/ordering"
	"github.com/reoptd/reoptd/reopt/layout/internal/placement"
)

// Each stored form starts with its version. Version 1 has no grow and no groups.
const (
	specVersion = 2
	memoVersion = 2
)

// maxCoordinate bounds a stored coordinate, far beyond any real one and well within
// what placement can add to.
const maxCoordinate = 1 << 29

var errInconsistent = errors.New("the encoding is inconsistent")

func (s *spec) MarshalBinary() ([]byte, error) {
	var w wire.Writer
	w.Count(specVersion)
	s.generation.write(&w)
	w.Bool(s.exact)
	w.Count(int(s.bends))
	s.adopted.write(&w)
	return w.Bytes, nil
}

// UnmarshalSpec is the inverse of a layout Spec's MarshalBinary.
func UnmarshalSpec(data []byte) (anytime.Spec, error) {
	r := wire.NewReader(data)
	version := r.Count(math.MaxInt32)
	if version < 1 || version > specVersion {
		return nil, fmt.Errorf("layout settings have unknown version %d", version)
	}
	s := &spec{generation: readGeneration(r, version), exact: r.Bool(), bends: int64(r.Count(MaxBends))}
	a := &s.adopted
	a.ids = make([]string, r.Length())
	a.overruled = make([]int32, len(a.ids))
	for i := range a.ids {
		a.ids[i], a.overruled[i] = r.Text(), int32(r.Count(MaxLayer+1))-1
	}
	a.order = readOrder(r)
	if err := r.Close(); err != nil {
		return nil, fmt.Errorf("layout settings: %w", err)
	}
	if !ascending(a.ids, graph.CompareIDs) || !holdsEachOnce(a.order, len(a.ids)) || len(a.order) > MaxLayer+1 {
		return nil, fmt.Errorf("layout settings: %w", errInconsistent)
	}
	return s, nil
}

func (l generation) write(w *wire.Writer) {
	w.Count(l.maxShift)
	w.Uint64(l.adoption)
	w.Count(l.redraws)
	w.Bool(l.grow)
}

func readGeneration(r *wire.Reader, version int) generation {
	return generation{maxShift: r.Count(MaxNodes), adoption: r.Uint64(), redraws: r.Count(math.MaxInt), grow: version >= 2 && r.Bool()}
}

func (a adoption) write(w *wire.Writer) {
	w.Count(len(a.ids))
	for i, id := range a.ids {
		w.Text(id)
		w.Count(int(a.stillOverruled(i)) + 1)
	}
	writeOrder(w, a.order)
}

func writeOrder(w *wire.Writer, order ordering.Order) {
	w.Count(len(order))
	for _, row := range order {
		w.Count(len(row))
		for _, v := range row {
			w.Count(int(v))
		}
	}
}

func readOrder(r *wire.Reader) ordering.Order {
	order := make(ordering.Order, r.Length())
	for l := range order {
		order[l] = make([]int32, r.Length())
		for p := range order[l] {
			order[l][p] = int32(r.Count(math.MaxInt32))
		}
	}
	return order
}

// encodeMemo stores a step but for its labels, colours and shapes. The old
// drawing is in it too: the old nodes' order is their present one, and the
// anchors are its coordinates.
func encodeMemo(l generation, s *step) []byte {
	w := wire.Writer{Bytes: make([]byte, 0, 16*len(s.nodes)+6*len(s.edges)+8*len(s.layer)+32)}
	w.Count(memoVersion)
	l.write(&w)
	w.Bool(s.first)
	w.Bool(s.proven)
	w.Count(int(s.maxEdgeBends))
	w.Count(len(s.nodes))
	for v, n := range s.nodes {
		w.Text(n.id)
		w.Count(int(s.layer[v]))
		w.Bool(s.kind[v] == ordering.New)
	}
	w.Count(len(s.edges))
	for _, e := range s.edges {
		w.Count(int(e.From))
		w.Count(int(e.To))
		w.Bool(e.Both)
	}
	writeOrder(&w, s.order)
	w.Count(len(s.x))
	for v, x := range s.x {
		w.Int(int64(x))
		anchored := s.anchor[v] != placement.Unanchored
		w.Bool(anchored)
		if anchored {
			w.Int(int64(s.anchor[v] - x))
		}
	}
	s.writeInsertedAndBoxes(&w)
	return w.Bytes
}

func (s *step) writeInsertedAndBoxes(w *wire.Writer) {
	w.Count(len(s.inserted))
	for _, l := range s.inserted {
		w.Count(int(l))
	}
	groups := s.boxGroups()
	w.Count(len(groups))
	for _, group := range groups {
		w.Text(group)
	}
	for _, box := range s.box[:min(len(s.box), len(s.nodes))] {
		w.Count(int(box) + 1)
	}
}

// readInsertedAndBoxes reports whether each box that it read has a node.
func (s *step) readInsertedAndBoxes(r *wire.Reader) bool {
	for range r.Length() {
		s.inserted = append(s.inserted, int32(r.Count(MaxLayer)))
	}
	groups := make([]string, r.Length())
	if len(groups) == 0 {
		return true
	}
	for box := range groups {
		groups[box] = r.Text()
	}
	used := make([]bool, len(groups))
	s.box = make([]int32, len(s.nodes))
	for v := range s.nodes {
		box := r.Count(len(groups)) - 1
		s.box[v] = int32(box)
		if box != ordering.NoBox {
			s.nodes[v].group, used[box] = groups[box], true
		}
	}
	return !slices.Contains(used, false)
}

func decodeMemo(memo []byte) (generation, *step, error) {
	r := wire.NewReader(memo)
	version := r.Count(math.MaxInt32)
	if version < 1 || version > memoVersion {
		return generation{}, nil, fmt.Errorf("the memo has unknown version %d", version)
	}
	l := readGeneration(r, version)
	s := &step{first: r.Bool(), proven: r.Bool(), maxEdgeBends: int32(r.Count(MaxLayer))}
	s.nodes = make([]node, r.Length())
	for v := range s.nodes {
		s.nodes[v].id = r.Text()
		s.layer, s.kind = append(s.layer, int32(r.Count(MaxLayer))), append(s.kind, ordering.Old)
		if r.Bool() {
			s.kind[v] = ordering.New
		}
	}
	s.edges = make([]edge, r.Length())
	for i := range s.edges {
		s.edges[i] = edge{From: int32(r.Count(MaxNodes)), To: int32(r.Count(MaxNodes)), Both: r.Bool()}
	}
	s.order = readOrder(r)
	inRange := true
	coordinate := func(x int64) int32 {
		inRange = inRange && -maxCoordinate <= x && x <= maxCoordinate
		return int32(x)
	}
	for range r.Length() {
		x, anchor := r.Int(), int32(placement.Unanchored)
		if r.Bool() {
			anchor = coordinate(x + r.Int())
		}
		s.x, s.anchor = append(s.x, coordinate(x)), append(s.anchor, anchor)
	}
	boxesUsed := version < 2 || s.readInsertedAndBoxes(r)
	if err := r.Close(); err != nil {
		return generation{}, nil, err
	}
	if !inRange || !boxesUsed || !s.rebuild(l.maxShift) {
		return generation{}, nil, errInconsistent
	}
	return l, s, nil
}

// rebuild derives what a memo leaves out, and reports whether it all fits together.
func (s *step) rebuild(maxShift int) bool {
	if !ascending(s.nodes, compareNodes) || !ascending(s.edges, compareEdges) ||
		slices.ContainsFunc(s.edges, func(e edge) bool { return int(max(e.From, e.To)) >= len(s.nodes) }) ||
		!ascending(s.inserted, cmp.Compare) || !holdsEachOnce(s.order, len(s.x)) ||
		s.bendsUpTo(s.maxEdgeBends) > MaxBends || grouping.Extent(s.box, s.layer) > grouping.MaxExtent {
		return false
	}
	s.build(maxShift)
	if len(s.layer) != len(s.x) {
		return false
	}
	for l, row := range s.order {
		if slices.ContainsFunc(row, func(v int32) bool { return int(s.layer[v]) != l }) {
			return false
		}
	}
	if len(s.order) != layerCount(s.layer) || !s.graph.Allows(s.order) {
		return false
	}
	s.crossings = s.graph.Crossings(s.order)
	return true
}

// ascending reports whether list is sorted and has no repeats.
func ascending[T any](list []T, compare func(a, b T) int) bool {
	for i := 1; i < len(list); i++ {
		if compare(list[i-1], list[i]) >= 0 {
			return false
		}
	}
	return true
}

// holdsEachOnce reports whether order holds exactly the items below n.
func holdsEachOnce(order ordering.Order, n int) bool {
	items := slices.Concat(order...)
	slices.Sort(items)
	for i, v := range items {
		if int(v) != i {
			return false
		}
	}
	return len(items) == n
}
