package formats

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/formats/internal/number"
)

var errTruncated = errors.New("the file is truncated")

// quote shows the start of a user's text in a message.
func quote[S ~string | ~[]byte](s S) string {
	const shown = 60
	if len(s) > shown {
		return fmt.Sprintf("%q…", s[:shown])
	}
	return fmt.Sprintf("%q", s)
}

// splitWords appends the blank-separated words of line to words[:0].
func splitWords(words [][]byte, line []byte) [][]byte {
	words = words[:0]
	for i := 0; i < len(line); i++ {
		if start := i; !isBlank(line[i]) {
			for i < len(line) && !isBlank(line[i]) {
				i++
			}
			words = append(words, line[start:i])
		}
	}
	return words
}

func isBlank(c byte) bool { return c == ' ' || c == '\t' }

func parseCount[S string | []byte](what string, s S, limit int) (int, error) {
	n, ok := number.Natural(s)
	if !ok {
		return 0, fmt.Errorf("the %s %s is not a whole number from 0 to %d", what, quote(s), limit)
	}
	if n > int64(limit) {
		return 0, fmt.Errorf("the %s is %d; the limit is %d", what, n, limit)
	}
	return int(n), nil
}

// checkCount compares what a file holds with what it declares.
func checkCount(what string, found, declared int) error {
	switch {
	case found < declared:
		return fmt.Errorf("%w: it declares %d %s and holds %d", errTruncated, declared, what, found)
	case found > declared:
		return fmt.Errorf("the file declares %d %s and holds %d", declared, what, found)
	}
	return nil
}

func checkLoneNodes(nodes, arcs int) error {
	if nodes > 2*arcs+maxLoneNodes {
		return fmt.Errorf("the file declares %d nodes for %d arcs; the limit is %d more than two per arc", nodes, arcs, maxLoneNodes)
	}
	return nil
}

func parseAmount(what, s string, style *number.Style) (events.Decimal, error) {
	n, err := style.Parse(s)
	if err != nil {
		return "", fmt.Errorf("the %s %s %w", what, quote(s), err)
	}
	if n[0] == '-' {
		return "", fmt.Errorf("the %s %s is negative", what, quote(s))
	}
	return events.Decimal(n), nil
}

func isInfinity(s string) bool {
	s = strings.TrimPrefix(s, "+")
	return strings.EqualFold(s, "inf") || strings.EqualFold(s, "infinity") || s == "∞"
}

func parseCost(s string, style *number.Style) (events.Decimal, error) {
	if isInfinity(s) {
		return events.Inf, nil
	}
	return parseAmount("cost", s, style)
}

func parsePoint(x, y string, style *number.Style) (events.NodeFields, error) {
	var point [2]float64
	for i, s := range [...]string{x, y} {
		n, err := style.Parse(s)
		if err == nil {
			if point[i], err = strconv.ParseFloat(n, 64); err != nil {
				err = errors.New("is too large")
			}
		}
		if err != nil {
			return events.NodeFields{}, fmt.Errorf("the coordinate %s %w", quote(s), err)
		}
	}
	return events.NodeFields{X: &point[0], Y: &point[1]}, nil
}

// trimPointZero turns 12.0, as pandas writes an integer among floats, into 12.
func trimPointZero(s string) string {
	if i := strings.IndexAny(s, ".,"); i > 0 && s[i+1:] == "0" && isNatural(strings.TrimPrefix(s[:i], "-")) {
		return s[:i]
	}
	return s
}

func isNatural(s string) bool {
	_, ok := number.Natural(s)
	return ok
}

func parseFlag(what, s string) (bool, error) {
	switch strings.ToLower(s) {
	case "true", "yes", "y", "t", "1", "1.0":
		return true, nil
	case "false", "no", "n", "f", "0", "0.0":
		return false, nil
	}
	return false, fmt.Errorf("%s is %s; write true or false", what, quote(s))
}

// numberStyle is the style of a file that a spreadsheet may have saved.
func (o Options) numberStyle() *number.Style {
	if o.DecimalMark == "" {
		return &number.Style{}
	}
	return &number.Style{Mark: o.DecimalMark[0]}
}
