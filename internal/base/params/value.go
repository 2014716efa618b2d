package params

import (
	"fmt"
	"iter"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/reoptd/reoptd/events"
)

// A Value is a field, a list's item or a map's entry. An absent one reads as zero or
// as empty.
type Value struct {
	reader *reader
	// start and end delimit the value's text, and are equal if it is absent.
	start, end int
}

func (v Value) raw() string { return v.reader.text[v.start:v.end] }

// Given reports whether the value is present.
func (v Value) Given() bool { return v.start < v.end }

// Or returns v, or if that is absent a default given as JSON, such as "1.5".
func (v Value) Or(fallback string) Value {
	if v.Given() {
		return v
	}
	return (&reader{text: fallback, graph: v.reader.graph}).root()
}

// Fail rejects the value, unless there has been a fault before.
func (v Value) Fail(format string, args ...any) {
	if r := v.reader; r.err == nil {
		r.err = fmt.Errorf("%s%w", r.root().pathTo(v.start), fmt.Errorf(format, args...))
	}
}

func (v Value) wrong(want string) { v.Fail("want %s, found %.48s", want, v.raw()) }

// is reports whether the value is given and starts with first, and rejects any other.
func (v Value) is(first byte, want string) bool {
	if v.Given() && v.raw()[0] != first {
		v.wrong(want)
		return false
	}
	return v.Given()
}

func (v Value) isNumber() bool { return v.Given() && strings.IndexByte("-0123456789", v.raw()[0]) >= 0 }

// Is reports whether the value is the string word, such as "all" or "inf".
func (v Value) Is(word string) bool {
	return v.Given() && v.raw()[0] == '"' && unquote(v.raw()) == word
}

// IsMap reports whether the value is a JSON object, for a field with two forms.
func (v Value) IsMap() bool { return v.Given() && v.raw()[0] == '{' }

// OneOf reads one of some words. The first is the default.
func (v Value) OneOf(words ...string) string {
	if i := slices.IndexFunc(words, v.Is); i >= 0 {
		return words[i]
	}
	if v.Given() {
		v.wrong(fmt.Sprintf("one of %q", words))
	}
	return words[0]
}

// Bool reads true or false.
func (v Value) Bool() bool {
	if v.Given() && v.raw() != "true" && v.raw() != "false" {
		v.wrong("true or false")
	}
	return v.raw() == "true"
}

// Count reads a whole number from least to most, which may be negative.
func (v Value) Count(least, most int) int {
	if !v.Given() {
		return 0
	}
	// Producers that hold all numbers as floats write 2.0 for 2.
	n, err := strconv.ParseFloat(v.raw(), 64)
	if err != nil || n != math.Trunc(n) || n < float64(least) || n > min(float64(most), 1<<53) {
		v.wrong(fmt.Sprintf("a whole number from %d to %d", least, most))
		return least
	}
	return int(n)
}

// Float reads any finite number.
func (v Value) Float() float64 {
	f, err := strconv.ParseFloat(v.raw(), 64)
	if err != nil && v.Given() {
		v.wrong("a finite number")
		return 0
	}
	return f
}

// Decimal reads a number that is not negative, with all its digits.
func (v Value) Decimal() events.Decimal {
	switch {
	case !v.Given():
	case !v.isNumber():
		v.wrong("a number")
	case v.negative():
		v.Fail("%.48s is negative", v.raw())
	default:
		return events.Decimal(v.raw())
	}
	return "0"
}

// negative is false for -0.0, which floating-point producers do write.
func (v Value) negative() bool {
	digits, _, _ := strings.Cut(strings.ToLower(v.raw()), "e")
	return digits[0] == '-' && strings.ContainsAny(digits, "123456789")
}

// Amount reads a number that is not negative, in the graph's units. It is at most
// graph.MaxTotalCost, so the caller guards its sums against overflow.
func (v Value) Amount() int64 { return v.units(v.Decimal()) }

// Signed is Amount for a number that may be negative.
func (v Value) Signed() int64 {
	if v.isNumber() && v.negative() {
		return -v.units(events.Decimal(v.raw()[1:]))
	}
	return v.Amount()
}

func (v Value) units(d events.Decimal) int64 {
	units, err := v.reader.graph.Units(d)
	if err != nil {
		v.Fail("%w", err)
	}
	return units
}

// ID reads a string or an integer that names something. It need not be a node.
func (v Value) ID() (id string) {
	switch raw := v.raw(); {
	case !v.Given():
		return ""
	case raw[0] == '"':
		id = unquote(raw)
	case v.isNumber() && !strings.ContainsAny(raw, ".eE"):
		id = raw
	default:
		v.wrong("a string or an integer")
	}
	if err := events.CheckID(id); err != nil {
		v.Fail("%w", err)
	}
	return id
}

// Items yields the items of a list.
func (v Value) Items() iter.Seq[Value] {
	return func(yield func(Value) bool) {
		if !v.is('[', "a list") {
			return
		}
		for _, item := range v.children() {
			if v.reader.err != nil || !yield(item) {
				return
			}
		}
	}
}

// Pair reads a list of two items.
func (v Value) Pair() (first, second Value) {
	if items := slices.Collect(v.Items()); len(items) == 2 {
		return items[0], items[1]
	}
	if v.Given() {
		v.wrong("a list of two")
	}
	absent := Value{v.reader, v.start, v.start}
	return absent, absent
}

// Entries yields the entries of a map whose keys are names of the user's choice.
// They come in the order of their keys, however they were written or merged.
func (v Value) Entries() iter.Seq2[string, Value] {
	return func(yield func(string, Value) bool) {
		if !v.is('{', "an object") {
			return
		}
		for _, e := range v.sortedMembers() {
			if err := events.CheckID(e.key); err != nil {
				v.Fail("%w", err)
			}
			if v.reader.err != nil || !yield(e.key, e.value) {
				return
			}
		}
	}
}
