package layout

import (
	"encoding/json"
	"strconv"

	"github.com/reoptd/reoptd/reopt/anytime"
	"github.com/reoptd/reoptd/reopt/layout/internal/ordering"
)

// layerPitch is the distance in y between layers.
const layerPitch = 100

// A loop is a small triangle beside its node, inside the node's own room.
const loopWidth, loopHeight = 13, 8

func (s *step) status() anytime.Status {
	// Straight edges are outside the search, so its proofs do not cover them.
	if s.proven && s.maxEdgeBends == MaxLayer {
		return anytime.Optimal
	}
	return anytime.Feasible
}

// document writes the JSON of a [Drawing]. It is on the path of every step, where
// encoding/json would take longer than the drawing does.
func (s *step) document(note string) []byte {
	out := make([]byte, 0, 64*len(s.nodes)+80*len(s.edges)+14*len(s.layer)+64)
	out = append(out, `{"status":"`...)
	out = append(out, s.status()...)
	out = appendField(append(out, '"'), `,"note":`, note)
	out = append(out, `,"crossings":`...)
	out = strconv.AppendInt(out, s.crossings, 10)

	out = append(out, `,"layers":[`...)
	for _, row := range s.order[:layerCount(s.layer[:len(s.nodes)])] {
		out = append(out, '[')
		for _, v := range row {
			if s.kind[v].IsNode() {
				out = append(appendString(out, s.nodes[v].id), ',')
			}
		}
		out = append(closeList(out, ']'), ',')
	}

	out = append(closeList(out, ']'), `,"nodes":{`...)
	for v, n := range s.nodes {
		out = append(appendString(out, n.id), `:{"x":`...)
		out = append(strconv.AppendInt(out, int64(s.x[v]), 10), `,"y":`...)
		out = strconv.AppendInt(out, int64(s.layer[v])*layerPitch, 10)
		out = appendField(out, `,"label":`, n.label)
		out = appendField(out, `,"group":`, n.group)
		out = appendField(out, `,"color":`, n.colour)
		out = appendField(out, `,"shape":`, n.shape)
		if s.kind[v] == ordering.New && !s.first {
			out = append(out, `,"new":true`...)
		}
		out = append(out, "},"...)
	}

	out = append(closeList(out, '}'), `,"edges":[`...)
	for i := range s.edges {
		out = append(s.appendEdge(out, i), ',')
	}
	out = closeList(out, ']')
	if s.box != nil {
		boxes, _ := json.Marshal(s.boxes()) // strings and numbers always encode
		out = append(append(out, `,"boxes":`...), boxes...)
	}
	return append(out, '}')
}

// appendField adds a text field, unless it is empty.
func appendField(out []byte, key, text string) []byte {
	if text == "" {
		return out
	}
	return appendString(append(out, key...), text)
}

func (s *step) appendEdge(out []byte, i int) []byte {
	e := s.edges[i]
	out = appendString(append(out, `{"from":`...), s.nodes[e.From].id)
	out = appendString(append(out, `,"to":`...), s.nodes[e.To].id)
	if len(s.labels) > 0 {
		out = appendField(out, `,"label":`, s.labels.of(s.nodes[e.From].id, s.nodes[e.To].id))
	}
	if e.Both {
		out = append(out, `,"both":true`...)
	}
	if s.isStraight(e) {
		out = append(out, `,"straight":true`...)
	}
	out = append(out, `,"points":[`...)
	point := func(v, dx, dy int32) {
		out = strconv.AppendInt(append(out, '['), int64(s.x[v]+dx), 10)
		out = strconv.AppendInt(append(out, ','), int64(s.layer[v]*layerPitch+dy), 10)
		out = append(out, "],"...)
	}
	point(e.From, 0, 0)
	if e.From == e.To {
		point(e.From, loopWidth, -loopHeight)
		point(e.From, loopWidth, loopHeight)
	}
	first, end := s.firstBend[i], s.firstBend[i+1]
	for k := range end - first {
		if s.layer[e.From] <= s.layer[e.To] {
			point(first+k, 0, 0)
		} else {
			point(end-1-k, 0, 0)
		}
	}
	point(e.To, 0, 0)
	return append(closeList(out, ']'), '}')
}

// closeList ends a list whose every element is followed by a comma.
func closeList(out []byte, bracket byte) []byte {
	if out[len(out)-1] == ',' {
		out = out[:len(out)-1]
	}
	return append(out, bracket)
}

func appendString(out []byte, s string) []byte {
	for i := range len(s) {
		if c := s[i]; c < ' ' || c > '~' || c == '"' || c == '\\' {
			quoted, _ := json.Marshal(s) // a string always encodes
			return append(out, quoted...)
		}
	}
	return append(append(append(out, '"'), s...), '"')
}
