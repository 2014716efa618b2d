package layout

import (
	"strings"
	"unicode"

	"golang.org/x/text/width"
)

// Text is monospaced, so its width is known without the font.
const (
	fontSize      = 12
	smallFontSize = 10
	// cellShare is a character's width as a share of the font's size.
	cellShare = 0.604
)

// The most characters shown of a name, and of an edge's label.
const (
	captionRunes = 60
	labelRunes   = 32
)

// oneLine returns text on one line of at most so many characters.
func oneLine(text string, most int) string {
	runes := []rune(strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, text))
	if len(runes) > most {
		return string(runes[:most/2]) + "…" + string(runes[len(runes)-most/2+1:])
	}
	return string(runes)
}

func textWidth(text string, size float64) float64 {
	cells := 0
	for _, r := range text {
		switch kind := width.LookupRune(r).Kind(); {
		case kind == width.EastAsianWide || kind == width.EastAsianFullwidth:
			cells += 2
		case !unicode.Is(unicode.Mn, r):
			cells++
		}
	}
	return float64(cells) * size * cellShare
}
