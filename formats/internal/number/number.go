// Package number reads decimal numbers as programs and spreadsheets write
// them, and returns them as the text of a JSON number, with no rounding.
package number

import (
	"errors"
	"fmt"
	"strings"
)

// MaxLength is the limit on the characters in a number.
const MaxLength = 100

var errSyntax = errors.New("is not a number")

// A Style is a file's way of writing numbers. Most values show their own
// decimal mark, but 1,234 and 1.234 do not: for those, Observe collects the
// evidence of the file's other values before Parse is called.
type Style struct {
	// Mark is the decimal mark, '.' or ',', if it is known.
	Mark byte
	// DoubtPoint says that 1.234 may be a thousand even without evidence, as
	// in a semicolon-separated file.
	DoubtPoint bool

	sawPoint, sawComma bool
}

// Plain is the style of formats that programs write.
var Plain = Style{Mark: '.'}

// Observe notes the decimal mark of s, if s can be read in only one way.
func (st *Style) Observe(s string) {
	points, commas := strings.Count(s, "."), strings.Count(s, ",")
	if st.Mark != 0 || commas == 0 && (points == 0 || points == 1 && st.sawPoint) {
		return
	}
	_, point := parse(s, '.')
	_, comma := parse(s, ',')
	st.sawPoint = st.sawPoint || point && !comma
	st.sawComma = st.sawComma || comma && !point
}

// Parse returns s as a JSON number. Its error continues a sentence that begins
// with the value.
func (st *Style) Parse(s string) (string, error) {
	if st.Mark != 0 {
		if n, ok := parse(s, st.Mark); ok {
			return n, nil
		}
		return "", errSyntax
	}
	point, isPoint := parse(s, '.')
	comma, isComma := parse(s, ',')
	switch {
	case !isPoint && !isComma:
		return "", errSyntax
	case !isComma, point == comma:
		return point, nil
	case !isPoint, st.sawComma && !st.sawPoint:
		return comma, nil
	case !st.sawComma && (st.sawPoint || !st.DoubtPoint && !strings.Contains(s, ",")):
		return point, nil
	}
	return "", fmt.Errorf("may mean %s or %s; say which with --decimal-mark . or --decimal-mark ,", point, comma)
}

// Valid reports whether s is a number in some style.
func Valid(s string) bool {
	_, point := parse(s, '.')
	_, comma := parse(s, ',')
	return point || comma
}

// Natural parses a whole number of at most 18 digits, with no sign.
func Natural[S string | []byte](s S) (int64, bool) {
	var n int64
	for i := range len(s) {
		digit := s[i] - '0'
		if digit > 9 {
			return 0, false
		}
		n = n*10 + int64(digit)
	}
	return n, len(s) > 0 && len(s) <= 18
}

func parse(s string, mark byte) (string, bool) {
	if s == "" || len(s) > MaxLength {
		return "", false
	}
	if digits(s) && s[0] != '0' {
		return s, true
	}
	sign := ""
	for _, prefix := range []string{"-", "−", "+"} {
		if rest, ok := strings.CutPrefix(s, prefix); ok {
			s = rest
			if prefix != "+" {
				sign = "-"
			}
			break
		}
	}
	exponent := ""
	if i := strings.IndexAny(s, "eE"); i >= 0 {
		s, exponent = s[:i], s[i:]
		power := strings.TrimLeft(exponent[1:], "+-")
		if power == "" || !digits(power) || len(exponent)-len(power) > 2 {
			return "", false
		}
	}
	whole, fraction, _ := strings.Cut(s, string(rune(mark)))
	whole, ok := ungroup(whole)
	if !ok || !digits(fraction) || whole == "" && fraction == "" {
		return "", false
	}
	whole = strings.TrimLeft(whole, "0")
	if whole == "" {
		whole = "0"
		if strings.Trim(fraction, "0") == "" {
			sign = ""
		}
	}
	if fraction == "" {
		return sign + whole + exponent, true
	}
	return sign + whole + "." + fraction + exponent, true
}

// ungroup removes thousands separators from the whole part of a number.
func ungroup(s string) (string, bool) {
	if digits(s) {
		return s, true
	}
	for _, separator := range []string{",", ".", " ", "\u00a0", "\u202f", "'", "’"} {
		if !strings.Contains(s, separator) {
			continue
		}
		groups := strings.Split(s, separator)
		ok := groups[0] != "" && len(groups[0]) <= 3 && groups[0][0] != '0'
		for i, group := range groups {
			ok = ok && digits(group) && (i == 0 || len(group) == 3)
		}
		if ok {
			return strings.Join(groups, ""), true
		}
	}
	return "", false
}

func digits(s string) bool {
	for i := range len(s) {
		if s[i]-'0' > 9 {
			return false
		}
	}
	return true
}
