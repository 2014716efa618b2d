package daemon

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

var errSkipped = errors.New("the operator has left this event out with --skip-events")

// An offsetRange is the offsets from first to last, both included, of one partition.
type offsetRange struct {
	partition   int
	first, last int64
}

func parseRanges(list string) (ranges []offsetRange, err error) {
	for item := range strings.FieldsFuncSeq(list, func(r rune) bool { return r == ',' || r == ' ' }) {
		partition, offsets, _ := strings.Cut(item, ":")
		first, last, isRange := strings.Cut(offsets, "-")
		if !isRange {
			last = first
		}
		var numbers [3]int64
		for i, text := range [...]string{partition, first, last} {
			numbers[i], err = strconv.ParseInt(text, 10, 64)
			if err != nil || numbers[i] < 0 || i == 2 && numbers[2] < numbers[1] {
				return nil, fmt.Errorf("the events to skip: %q is neither PARTITION:OFFSET nor PARTITION:FIRST-LAST", item)
			}
		}
		ranges = append(ranges, offsetRange{int(numbers[0]), numbers[1], numbers[2]})
	}
	return ranges, nil
}

func (p *partition) leavesOut(offset int64) bool {
	return slices.ContainsFunc(p.skipped, func(r offsetRange) bool { return r.partition == p.id && r.first <= offset && offset <= r.last })
}
