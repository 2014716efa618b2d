package keyspace

import "encoding/binary"

// PageSlots is how many slots a page of ids or of positions covers.
const PageSlots = 32

// A page is PageSlots+1 little-endian uint16 offsets into the texts that follow
// them. In Names, a page of ids has its number as its field.
const pageHeader = 2 * (PageSlots + 1)

// AppendPage appends a page, given how to append the text of its i-th slot.
func AppendPage(out []byte, appendText func(out []byte, i int) []byte) []byte {
	start := len(out)
	out = append(out, make([]byte, pageHeader)...)
	for i := range PageSlots {
		out = appendText(out, i)
		binary.LittleEndian.PutUint16(out[start+2*i+2:], uint16(len(out)-start-pageHeader))
	}
	return out
}

// ReadID returns the i-th id of a page, or "" for a free slot or a damaged page.
func ReadID(page string, i int) string {
	if len(page) < pageHeader {
		return ""
	}
	offset := func(i int) int { return pageHeader + int(page[2*i]) + int(page[2*i+1])<<8 }
	if from, to := offset(i), offset(i+1); from <= to && to <= len(page) {
		return page[from:to]
	}
	return ""
}

// Pages is the field of Meta that counts the pages of ids.
const Pages = "pages"
