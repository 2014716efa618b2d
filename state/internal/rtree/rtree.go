// Package rtree is an R-tree of points (Guttman 1984) whose pages are stored, and
// searched, elsewhere. It keeps only their structure, and says which have changed.
//
// All leaves are equally deep, so a change touches O(log n) pages in any order of
// changes. Unlike Guttman's, a full page is split at the median of its longer side,
// and a page goes only once it is empty.
package rtree

import (
	"cmp"
	"slices"

	"github.com/reoptd/reoptd/internal/base/geo"
)

const (
	// Build fills pages with so many entries, and a page is split above twice that.
	fill = 16
	root = 0
	none = -1
)

// Points are the items, which are small numbers.
type Points interface {
	// Position reports false for an item that does not belong in the tree.
	Position(item int32) (geo.Point, bool)
	// Precedes orders the items that share a position.
	Precedes(a, b int32) bool
}

// A Page has items as its entries if it is a leaf, and else the numbers of pages.
// Page 0 is the root, and a page with no entries is unused.
type Page struct {
	Leaf    bool
	Entries []int32
	Box     geo.Box
	// First is the least item below the page, if Box is one point.
	First int32

	parent int32
}

// A Tree is for one goroutine.
type Tree struct {
	points Points
	pages  []Page
	free   []int32
	// leaves holds each item's page, or none.
	leaves  []int32
	changed []int32
}

// Page returns a page, whose entries are for reading only.
func (t *Tree) Page(number int32) Page { return t.pages[number] }

// TakeChanged lists the pages that may have changed since it was last called.
func (t *Tree) TakeChanged() []int32 {
	changed := t.changed
	t.changed = nil
	slices.Sort(changed)
	return slices.Compact(changed)
}

// Update follows items that have come, gone or moved. They may repeat.
func (t *Tree) Update(points Points, items []int32) {
	t.points = points
	// All leave before any box is measured, as their old positions are unknown.
	var shrunk []int32
	for _, item := range items {
		if leaf := t.leafOf(item); leaf != none {
			t.detach(leaf, item)
			t.leaves[item] = none
			shrunk = append(shrunk, leaf)
		}
	}
	slices.Sort(shrunk)
	for _, leaf := range slices.Compact(shrunk) {
		t.refitUpwards(leaf)
	}
	for _, item := range items {
		if position, ok := points.Position(item); ok && t.leafOf(item) == none {
			leaf := t.chooseLeaf(position)
			t.attach(leaf, item)
			t.refitUpwards(leaf)
		}
	}
}

func (t *Tree) leafOf(item int32) int32 {
	if int(item) >= len(t.leaves) {
		return none
	}
	return t.leaves[item]
}

func (t *Tree) attach(number, entry int32) {
	page := &t.pages[number]
	page.Entries = append(page.Entries, entry)
	if !page.Leaf {
		t.pages[entry].parent = number
		return
	}
	for len(t.leaves) <= int(entry) {
		t.leaves = append(t.leaves, none)
	}
	t.leaves[entry] = number
}

func (t *Tree) detach(number, entry int32) {
	page := &t.pages[number]
	page.Entries = slices.DeleteFunc(page.Entries, func(other int32) bool { return other == entry })
}

func (t *Tree) newPage(leaf bool, entries []int32) int32 {
	number := int32(len(t.pages))
	if last := len(t.free) - 1; last >= 0 {
		number, t.free = t.free[last], t.free[:last]
	} else {
		t.pages = append(t.pages, Page{})
	}
	t.pages[number] = Page{Leaf: leaf, Entries: make([]int32, 0, len(entries)), parent: none}
	for _, entry := range entries {
		t.attach(number, entry)
	}
	t.refit(number)
	return number
}

// chooseLeaf descends by the boxes that grow least, and among those by the smallest.
// It measures half perimeters, since nodes along one street enclose no area.
func (t *Tree) chooseLeaf(position geo.Point) int32 {
	size := func(b geo.Box) float64 { return b.Max.X - b.Min.X + b.Max.Y - b.Min.Y }
	number := int32(root)
	for !t.pages[number].Leaf {
		number = slices.MinFunc(t.pages[number].Entries, func(a, b int32) int {
			p, q := t.pages[a].Box, t.pages[b].Box
			return cmp.Or(cmp.Compare(size(p.With(position))-size(p), size(q.With(position))-size(q)), cmp.Compare(size(p), size(q)))
		})
	}
	return number
}

// refitUpwards mends a page whose entries have changed, and its ancestors as far as needed.
func (t *Tree) refitUpwards(number int32) {
	for number != none {
		before := t.pages[number]
		t.refit(number)
		switch page := &t.pages[number]; {
		case len(page.Entries) > 2*fill:
			t.split(number)
		case len(page.Entries) == 0 && number == root:
			page.Leaf = true
		case len(page.Entries) == 0:
			t.detach(page.parent, number)
			t.free = append(t.free, number)
		case page.Box == before.Box && page.First == before.First:
			return
		}
		number = before.parent
	}
}

// entry returns the box of one of a page's entries, and its first item.
func (t *Tree) entry(page *Page, entry int32) (geo.Box, int32) {
	if !page.Leaf {
		return t.pages[entry].Box, t.pages[entry].First
	}
	position, _ := t.points.Position(entry)
	return geo.Box{Min: position, Max: position}, entry
}

func (t *Tree) refit(number int32) {
	page := &t.pages[number]
	page.Box, page.First = geo.EmptyBox(), none
	for _, entry := range page.Entries {
		box, first := t.entry(page, entry)
		page.Box = page.Box.Union(box)
		if page.Box.Min != page.Box.Max {
			page.First = none
		} else if page.First == none || t.points.Precedes(first, page.First) {
			page.First = first
		}
	}
	t.changed = append(t.changed, number)
}

func (t *Tree) split(number int32) {
	page := t.pages[number]
	along := longerSide(page.Box)
	slices.SortFunc(page.Entries, func(a, b int32) int {
		p, _ := t.entry(&page, a)
		q, _ := t.entry(&page, b)
		return cmp.Compare(along(p.Min)+along(p.Max), along(q.Min)+along(q.Max))
	})
	low, high := page.Entries[:fill], t.newPage(page.Leaf, page.Entries[fill:])
	if number == root {
		// The root keeps its number, so that readers know where to start.
		lowPage := t.newPage(page.Leaf, low)
		t.pages[root].Leaf, t.pages[root].Entries = false, nil
		t.attach(root, lowPage)
		t.attach(root, high)
	} else {
		t.pages[number].Entries = low
		t.attach(page.parent, high)
	}
	t.refit(number)
}

// longerSide returns the coordinate in which a box is the wider.
func longerSide(box geo.Box) func(geo.Point) float64 {
	if box.Max.Y-box.Min.Y > box.Max.X-box.Min.X {
		return func(p geo.Point) float64 { return p.Y }
	}
	return func(p geo.Point) float64 { return p.X }
}
