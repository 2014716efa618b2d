package columns

import (
	"cmp"
	"slices"
	"strings"
	"unicode"

	"github.com/reoptd/reoptd/formats/internal/source"
)

// Fold drops case, spaces and punctuation from a name.
func Fold(name string) string {
	return strings.Map(func(c rune) rune {
		if unicode.IsLetter(c) || unicode.IsDigit(c) {
			return unicode.ToLower(c)
		}
		return -1
	}, name)
}

// metresPer and kmhPer convert the units that a name may end in.
var (
	metresPer = map[string]string{
		"m": "1", "metres": "1", "meters": "1", "km": "1000", "mi": "1609.344", "miles": "1609.344", "ft": "0.3048", "feet": "0.3048",
	}
	kmhPer    = map[string]string{"kph": "1", "kmh": "1", "mph": "1.609344", "mps": "3.6", "ms": "3.6"}
	timeUnits = []string{"s", "sec", "min", "h", "ms"}
)

// splitUnit folds the two parts of a name such as "Length (km)" or "time_min".
func splitUnit(name string) (stem, unit string) {
	if i := strings.IndexAny(name, "(["); i > 0 {
		return Fold(name[:i]), Fold(name[i:])
	}
	if before, ok := strings.CutSuffix(strings.ToLower(name), "_km_h"); ok {
		return Fold(before), "kmh"
	}
	if i := strings.LastIndexAny(name, "_ "); i > 0 {
		if unit := Fold(name[i:]); metresPer[unit] != "" || kmhPer[unit] != "" || slices.Contains(timeUnits, unit) {
			return Fold(name[:i]), unit
		}
	}
	return Fold(name), ""
}

func stem(name string) string {
	stem, _ := splitUnit(name)
	return stem
}

// firstOf returns the position among stems of the best of the usual names, or -1.
func firstOf(stems, usual []string) int {
	for _, name := range usual {
		if i := slices.Index(stems, Fold(name)); i >= 0 {
			return i
		}
	}
	return -1
}

// indexOf finds a name that the user gave, as written or else folded.
func indexOf(names []string, name string) int {
	if i := slices.Index(names, name); i >= 0 || Fold(name) == "" {
		return i
	}
	return slices.IndexFunc(names, func(n string) bool { return Fold(n) == Fold(name) })
}

// ListNames quotes the first few names for a message.
func ListNames(names []string) string {
	const shown = 20
	var quoted []string
	for _, name := range names[:min(len(names), shown)] {
		quoted = append(quoted, source.Quote(name))
	}
	if len(names) > shown {
		quoted = append(quoted, "…")
	}
	return cmp.Or(strings.Join(quoted, ", "), "none")
}
