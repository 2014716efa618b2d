package source

import (
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/reoptd/reoptd/formats/internal/number"
)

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

// lookalikes returns the first two ids, in sorted order, that a person may have
// meant as one: "Depot" and "depot", or "ü" written as one character and as two.
func (x *nodeIndex) lookalikes() (a, b string, found bool) {
	spellings := map[string]string{} // the least id of each plain form that is not that form
	pair := func(p, q string) {
		p, q = min(p, q), max(p, q)
		if !found || p < a || p == a && q < b {
			a, b, found = p, q, true
		}
	}
	for id, stored := range x.named {
		plain := strings.ToLower(norm.NFKC.String(id))
		if plain == id || stored == 0 {
			continue
		}
		if x.named[plain] > 0 {
			pair(id, plain)
		}
		if other, ok := spellings[plain]; ok {
			pair(id, other)
			id = min(id, other)
		}
		spellings[plain] = id
	}
	return a, b, found
}
