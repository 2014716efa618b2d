package source

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/formats/internal/number"
)

// ErrTruncated starts the message for a file that ends early.
var ErrTruncated = errors.New("the file is truncated")

// Quote shows the start of a user's text in a message.
func Quote[S ~string | ~[]byte](s S) string {
	const shown = 60
	if len(s) > shown {
		return fmt.Sprintf("%q…", s[:shown])
	}
	return fmt.Sprintf("%q", s)
}

// SplitWords appends the blank-separated words of line to words[:0].
func SplitWords(words [][]byte, line []byte) [][]byte {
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

func ParseCount[S string | []byte](what string, s S, limit int) (int, error) {
	n, ok := number.Natural(s)
	if !ok {
		return 0, fmt.Errorf("the %s %s is not a whole number from 0 to %d", what, Quote(s), limit)
	}
	if n > int64(limit) {
		return 0, fmt.Errorf("the %s is %d; the limit is %d", what, n, limit)
	}
	return int(n), nil
}

// CheckCount compares what a file holds with what it declares.
func CheckCount(what string, found, declared int) error {
	switch {
	case found < declared:
		return fmt.Errorf("%w: it declares %d %s and holds %d", ErrTruncated, declared, what, found)
	case found > declared:
		return fmt.Errorf("the file declares %d %s and holds %d", declared, what, found)
	}
	return nil
}

func CheckLoneNodes(nodes, arcs int) error {
	if nodes > 2*arcs+maxLoneNodes {
		return fmt.Errorf("the file declares %d nodes for %d arcs; the limit is %d more than two per arc", nodes, arcs, maxLoneNodes)
	}
	return nil
}

func ParseAmount(what, s string, style *number.Style) (events.Decimal, error) {
	n, err := style.Parse(s)
	if err != nil {
		return "", fmt.Errorf("the %s %s %w", what, Quote(s), err)
	}
	if n[0] == '-' {
		return "", fmt.Errorf("the %s %s is negative", what, Quote(s))
	}
	return events.Decimal(n), nil
}

func IsInfinity(s string) bool {
	s = strings.TrimPrefix(s, "+")
	return strings.EqualFold(s, "inf") || strings.EqualFold(s, "infinity") || s == "∞"
}

func ParseCost(s string, style *number.Style) (events.Decimal, error) {
	if IsInfinity(s) {
		return events.Inf, nil
	}
	return ParseAmount("cost", s, style)
}

func ParsePoint(x, y string, style *number.Style) (events.NodeFields, error) {
	var point [2]float64
	for i, s := range [...]string{x, y} {
		n, err := style.Parse(s)
		if err == nil {
			point[i], err = strconv.ParseFloat(n, 64)
			if err != nil {
				err = errors.New("is too large")
			}
		}
		if err != nil {
			return events.NodeFields{}, fmt.Errorf("the coordinate %s %w", Quote(s), err)
		}
	}
	return events.NodeFields{X: &point[0], Y: &point[1]}, nil
}

// TrimPointZero turns 12.0, as pandas writes an integer among floats, into 12.
func TrimPointZero(s string) string {
	if i := strings.IndexAny(s, ".,"); i > 0 && s[i+1:] == "0" && IsNatural(strings.TrimPrefix(s[:i], "-")) {
		return s[:i]
	}
	return s
}

func IsNatural(s string) bool {
	_, ok := number.Natural(s)
	return ok
}

// NumberStyle is the style of a file that a spreadsheet may have saved.
func (o Options) NumberStyle() *number.Style {
	if o.DecimalMark == "" {
		return &number.Style{}
	}
	return &number.Style{Mark: o.DecimalMark[0]}
}

// Flag reads a yes or a no, as programs and the spreadsheets of several languages spell it.
func Flag(s string) (yes, known bool) {
	switch strings.ToLower(TrimPointZero(s)) {
	case "true", "yes", "y", "t", "1", "on", "ja", "wahr", "waar", "oui", "vrai", "si", "sí", "sì", "sim", "vero", "verdadero", "verdadeiro":
		return true, true
	case "false", "no", "n", "f", "0", "off", "nein", "nee", "falsch", "onwaar", "non", "faux", "não", "falso":
		return false, true
	}
	return false, false
}

// ParseFlag is Flag with an error for any other word.
func ParseFlag(what, s string) (bool, error) {
	yes, known := Flag(s)
	if !known {
		return false, fmt.Errorf("%s is %s; write true or false", what, Quote(s))
	}
	return yes, nil
}
