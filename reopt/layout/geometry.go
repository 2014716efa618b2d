package layout

import (
	"encoding/json"
	"io"
	"math"
)

// A geometry is a picture as JSON. Its y is not shifted to a margin, so that a node
// which keeps its place keeps its coordinates.
type geometry struct {
	// Bounds holds the left, top, right and bottom.
	Bounds [4]float64      `json:"bounds"`
	Nodes  []nodeGeometry  `json:"nodes"`
	Edges  []edgeGeometry  `json:"edges"`
	Boxes  []frameGeometry `json:"boxes"`
}

type nodeGeometry struct {
	ID      string     `json:"id"`
	Label   string     `json:"label,omitempty"`
	Group   string     `json:"group,omitempty"`
	Caption string     `json:"caption"`
	Centre  [2]float64 `json:"centre"`
	Width   float64    `json:"width"`
	Height  float64    `json:"height"`
	// Path is SVG path data around the centre. A plain box has none.
	Path string `json:"path,omitempty"`
	Bare bool   `json:"bare,omitempty"`
	// Fill and Ink are given only for a node with a colour of its own.
	Fill string `json:"fill,omitempty"`
	Ink  string `json:"ink,omitempty"`
	New  bool   `json:"new,omitempty"`
}

type edgeGeometry struct {
	From    string       `json:"from"`
	To      string       `json:"to"`
	Points  [][2]float64 `json:"points"`
	Tip     [2]float64   `json:"tip"`
	TailTip [2]float64   `json:"tail_tip"`
	Both    bool         `json:"both,omitempty"`
	Against bool         `json:"against,omitempty"`
	Text    string       `json:"text,omitempty"`
	TextAt  [2]float64   `json:"text_at,omitzero"`
}

type frameGeometry struct {
	Title  string     `json:"title"`
	Bounds [4]float64 `json:"bounds"`
}

// WriteGeometry writes, as JSON, the outlines and curves that WriteSVG would draw.
// It is for the daemon's page, and its fields may change between releases.
func (d *Drawing) WriteGeometry(w io.Writer) error {
	p := newPicture(d)
	at := func(q point) [2]float64 { return [2]float64{math.Round(4*q.x) / 4, math.Round(4*(q.y-p.shift)) / 4} }
	between := func(low, high point) [4]float64 { return [4]float64{at(low)[0], at(low)[1], at(high)[0], at(high)[1]} }
	g := geometry{between(point{}, point{p.width, p.height}), []nodeGeometry{}, []edgeGeometry{}, []frameGeometry{}}
	for _, f := range p.nodes {
		n := nodeGeometry{
			ID: f.id, Label: f.Label, Group: f.Group, Caption: f.caption,
			Centre: at(f.centre), Width: f.width, Height: nodeHeight, Bare: f.shape.isBare(), New: f.New,
		}
		if f.shape.path != nil {
			n.Path = f.shape.path(f.width / 2)
		}
		n.Fill, n.Ink, _ = f.ownColours()
		g.Nodes = append(g.Nodes, n)
	}
	for _, c := range p.curves {
		e := edgeGeometry{From: c.From, To: c.To, Tip: at(c.tip), TailTip: at(c.tailTip), Both: c.Both, Against: c.against && !c.Both, Text: c.text}
		for _, q := range c.points {
			e.Points = append(e.Points, at(q))
		}
		if c.text != "" {
			e.TextAt = at(c.textAt)
		}
		g.Edges = append(g.Edges, e)
	}
	for _, f := range p.frames {
		g.Boxes = append(g.Boxes, frameGeometry{f.title, between(f.low, f.high)})
	}
	return json.NewEncoder(w).Encode(g)
}
