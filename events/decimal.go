package events

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
)

// A Decimal is the text of a non-negative JSON number, kept as written so that
// no digit is lost to floating point. The empty Decimal is an absent one.
type Decimal string

// Inf is the cost of a closed arc.
const Inf Decimal = "inf"

// ErrTooLarge is the cause when a scaled Decimal does not fit an int64.
var ErrTooLarge = errors.New("above the limit of 63 bits")

// Scale returns d × 10^decimals, rounded to nearest with halves going up.
func (d Decimal) Scale(decimals int) (int64, error) {
	s := string(d)
	if end, ok := scanNumber(s, 0); !ok || end != len(s) {
		return 0, fmt.Errorf("%s is not a number", quote(s))
	}
	if d.negative() {
		return 0, fmt.Errorf("%s is negative", clip(s))
	}
	digits, exponent := splitExponent(strings.TrimPrefix(s, "-"))
	whole, fraction, _ := strings.Cut(digits, ".")
	digit := func(i int) int64 {
		if i < len(whole) {
			return int64(whole[i] - '0')
		}
		i -= len(whole)
		if i < len(fraction) {
			return int64(fraction[i] - '0')
		}
		return 0
	}
	kept := len(whole) + exponent + decimals
	var units int64
	for i := 0; i < kept && (units > 0 || i < len(digits)); i++ {
		if units > math.MaxInt64/10 {
			return 0, d.tooLarge(decimals)
		}
		units = units*10 + digit(i)
		if units < 0 {
			return 0, d.tooLarge(decimals)
		}
	}
	if kept >= 0 && digit(kept) >= 5 {
		units++
		if units < 0 {
			return 0, d.tooLarge(decimals)
		}
	}
	return units, nil
}

func (d Decimal) tooLarge(decimals int) error {
	return fmt.Errorf("%s is %w at %d decimals", clip(string(d)), ErrTooLarge, decimals)
}

// negative is false for "-0.0", which floating-point producers do write.
func (d Decimal) negative() bool {
	if !strings.HasPrefix(string(d), "-") {
		return false
	}
	digits, _ := splitExponent(string(d))
	return strings.ContainsAny(digits, "123456789")
}

func splitExponent(s string) (digits string, exponent int) {
	for i := range len(s) {
		if s[i] == 'e' || s[i] == 'E' {
			// ParseInt saturates, which is right for an absurd exponent.
			e, _ := strconv.ParseInt(s[i+1:], 10, 28)
			return s[:i], int(e)
		}
	}
	return s, 0
}

// FormatUnits is the inverse of Scale. It writes no trailing zeros.
func FormatUnits(units int64, decimals int) Decimal {
	s := strconv.FormatInt(units, 10)
	if decimals == 0 {
		return Decimal(s)
	}
	if len(s) <= decimals {
		s = strings.Repeat("0", decimals+1-len(s)) + s
	}
	point := len(s) - decimals
	if fraction := strings.TrimRight(s[point:], "0"); fraction != "" {
		return Decimal(s[:point] + "." + fraction)
	}
	return Decimal(s[:point])
}

func clip(s string) string {
	const shown = 48
	if len(s) > shown {
		return strings.ToValidUTF8(s[:shown], "") + "…"
	}
	return s
}
