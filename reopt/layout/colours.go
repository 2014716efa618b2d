package layout

import (
	"encoding/hex"
	"fmt"
	"image/color"
	"strconv"
	"strings"

	"golang.org/x/image/colornames"
)

// Colours shared by the SVG and DOT forms.
const (
	inkColour     = "#1b2733"
	edgeColour    = "#64768a"
	againstColour = "#b4436c"
	nodeFill      = "#eef3f9"
	nodeOutline   = "#6b87a8"
	newFill       = "#ffe9b8"
	newOutline    = "#c98200"
	frameFill     = "#f7f8fa"
	frameOutline  = "#b9c3cf"
)

// colours returns how a node is painted. None of them is unchecked text.
func (f figure) colours() (fill, outline, ink string) {
	fill, outline, ink = nodeFill, nodeOutline, inkColour
	if f.New {
		fill, outline = newFill, newOutline
	}
	if ownFill, ownInk, ok := f.ownColours(); ok {
		fill, ink = ownFill, ownInk
	}
	return fill, outline, ink
}

// ownColours returns the node's colour, and one for text on it, if it has a known one.
func (f figure) ownColours() (fill, ink string, ok bool) {
	name := strings.ToLower(f.Color)
	own, ok := parseColour(name)
	if !ok {
		return "", "", false
	}
	fill = fmt.Sprintf("#%02x%02x%02x", own.R, own.G, own.B)
	if _, named := colornames.Map[name]; named {
		fill = name
	}
	if color.GrayModel.Convert(own).(color.Gray).Y < 128 {
		return fill, "#ffffff", true
	}
	return fill, inkColour, true
}

// parseColour reads a CSS name, #rgb, #rrggbb or #rrggbbaa, the last as it looks
// on white. Of Graphviz's numbered names, a grey has that lightness, and any other
// counts as the name without its number.
func parseColour(text string) (color.RGBA, bool) {
	if digits, ok := strings.CutPrefix(text, "#"); ok {
		return parseHexColour(digits)
	}
	name := strings.TrimRight(text, "0123456789")
	if percent, err := strconv.Atoi(text[len(name):]); err == nil && percent <= 100 && (name == "gray" || name == "grey") {
		level := uint8((255*percent + 50) / 100)
		return color.RGBA{level, level, level, 255}, true
	}
	named, ok := colornames.Map[name]
	return named, ok
}

func parseHexColour(digits string) (color.RGBA, bool) {
	if len(digits) == 3 {
		digits = string([]byte{digits[0], digits[0], digits[1], digits[1], digits[2], digits[2]})
	}
	if len(digits) == 6 {
		digits += "ff"
	}
	channels, err := hex.DecodeString(digits)
	if err != nil || len(channels) != 4 {
		return color.RGBA{}, false
	}
	onWhite := func(c byte) uint8 { return uint8(255 - (255-int(c))*int(channels[3])/255) }
	return color.RGBA{onWhite(channels[0]), onWhite(channels[1]), onWhite(channels[2]), 255}, true
}
