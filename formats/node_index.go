package formats

import "github.com/reoptd/reoptd/formats/internal/number"

// A nodeIndex maps ids to indexes. Road networks number their nodes from 1, so
// small numbers go in pages of an array, which spares a cache miss per lookup.
type nodeIndex struct {
	pages []*[pageSize]int32 // index + 1
	named map[string]int32
}

const (
	pageSize = 1 << 10
	maxPaged = 1 << 25
	absent   = -1
)

func pagedNumber(id string) (int, bool) {
	n, ok := number.Natural(id)
	return int(n), ok && n < maxPaged && id[0] != '0'
}

func (x *nodeIndex) get(id string) (int32, bool) {
	var stored int32
	if n, ok := pagedNumber(id); !ok {
		stored = x.named[id]
	} else if page := n / pageSize; page < len(x.pages) && x.pages[page] != nil {
		stored = x.pages[page][n%pageSize]
	}
	return stored - 1, stored > 0
}

func (x *nodeIndex) set(id string, index int32) {
	n, ok := pagedNumber(id)
	if !ok {
		if x.named == nil {
			x.named = map[string]int32{}
		}
		x.named[id] = index + 1
		return
	}
	page := n / pageSize
	for len(x.pages) <= page {
		x.pages = append(x.pages, nil)
	}
	if x.pages[page] == nil {
		x.pages[page] = new([pageSize]int32)
	}
	x.pages[page][n%pageSize] = index + 1
}
