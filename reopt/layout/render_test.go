package layout_test

import (
	"bytes"
	"encoding/json"
	"encoding/xml"
	"errors"
	"io"
	"math"
	"os/exec"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/internal/testkit/rig"
	"github.com/reoptd/reoptd/reopt/layout"
)

var awkwardNames = []string{
	`<script>alert(1)</script>`, `say "hi"`, `it's`, `back\`, `\N\l`, `"]; x -> y [a="`, `&amp;`, `]]>`, `node`, `{a|b}`, `日本語`, `%s`,
}

// awkward has a long cycle, a loop, a two-way edge and an edge within a layer.
func awkward(t *testing.T) *layout.Drawing {
	r := newFixture(t)
	for i, name := range awkwardNames {
		r.apply(&events.ArcAdd{From: name, To: awkwardNames[(i+1)%len(awkwardNames)], Both: i == 3})
	}
	r.apply(&events.ArcAdd{From: "node", To: "node"}, &events.LayoutCreate{Order: [][]string{awkwardNames[:2]}})
	return r.solve()
}

// readSVG returns the contents of the text elements, and counts all elements by name.
func readSVG(t *testing.T, svg []byte) (texts []string, elements map[string]int) {
	decoder, elements := xml.NewDecoder(bytes.NewReader(svg)), map[string]int{}
	for {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			slices.Sort(texts)
			return texts, elements
		} else if err != nil {
			t.Fatal(err)
		}
		if start, ok := token.(xml.StartElement); ok {
			elements[start.Name.Local]++
			if start.Name.Local == "text" {
				var text string
				if err := decoder.DecodeElement(&text, &start); err != nil {
					t.Fatal(err)
				}
				texts = append(texts, text)
			}
		}
	}
}

func TestNamesStayTextInSVG(t *testing.T) {
	var svg bytes.Buffer
	d := awkward(t)
	if err := d.WriteSVG(&svg); err != nil {
		t.Fatal(err)
	}
	texts, elements := readSVG(t, svg.Bytes())
	if !slices.Equal(texts, slices.Sorted(slices.Values(awkwardNames))) || elements["script"] > 0 || elements["path"] != 2*len(d.Edges) {
		t.Errorf("texts %q, elements %v", texts, elements)
	}
}

func TestNamesStayTextInDOT(t *testing.T) {
	var dot strings.Builder
	if err := awkward(t).WriteDOT(&dot); err != nil {
		t.Fatal(err)
	}
	if want := `"\"]; x -> y [a=\"" [label=`; !strings.Contains(dot.String(), want) {
		t.Errorf("no %s in\n%s", want, &dot)
	}
	if _, err := exec.LookPath("dot"); err != nil {
		t.Skip("the rest needs Graphviz")
	}
	for _, args := range [][]string{{"-Tsvg"}, {"-Tsvg", "-Kneato", "-n2"}} {
		graphviz := exec.Command("dot", args...)
		graphviz.Stdin = strings.NewReader(dot.String())
		svg, err := graphviz.Output()
		if err != nil {
			t.Fatal(args, err)
		}
		if texts, _ := readSVG(t, svg); !slices.Equal(texts, slices.Sorted(slices.Values(awkwardNames))) {
			t.Errorf("%v shows %q", args, texts)
		}
	}
}

func TestOddDrawingsRender(t *testing.T) {
	for name, d := range map[string]*layout.Drawing{
		"empty":              {},
		"control characters": {Nodes: map[string]layout.Node{"\x00\x1b\xff": {Label: strings.Repeat("\x01long", 100)}}},
		"edges without ends": {Edges: []layout.Edge{{}, {From: "a", To: "b", Points: [][2]int{{0, 0}, {5, 100}}}}},
	} {
		var svg bytes.Buffer
		if err := errors.Join(d.WriteSVG(&svg), d.WriteDOT(io.Discard)); err != nil {
			t.Fatal(name, err)
		}
		if texts, _ := readSVG(t, svg.Bytes()); len(texts) != len(d.Nodes) || bytes.Contains(svg.Bytes(), []byte("Inf")) {
			t.Errorf("%s: %s", name, &svg)
		}
	}
}

func TestGroupsLabelsAndStylesStayText(t *testing.T) {
	r := newFixture(t)
	var want []string
	for i, text := range awkwardNames {
		id := strconv.Itoa(i)
		r.apply(&events.NodeAdd{Node: id, NodeFields: events.NodeFields{Group: &text, Color: &text, Shape: &text}},
			&events.ArcAdd{From: id, To: "sink", Label: text})
		want = append(want, id, text, text)
	}
	want = slices.Sorted(slices.Values(append(want, "sink")))
	r.apply(&events.LayoutCreate{})
	var svg, dot bytes.Buffer
	d := r.begin()
	r.must(errors.Join(d.WriteSVG(&svg), d.WriteDOT(&dot)))
	if texts, elements := readSVG(t, svg.Bytes()); !slices.Equal(texts, want) || elements["script"] > 0 {
		t.Errorf("texts %q, elements %v", texts, elements)
	}
	graphviz := exec.Command(rig.Tool(t, "dot"), "-Tsvg", "-Kneato", "-n2")
	graphviz.Stdin = &dot
	rendered, err := graphviz.Output()
	r.must(err)
	if texts, _ := readSVG(t, rendered); !slices.Equal(texts, want) {
		t.Errorf("Graphviz shows %q", texts)
	}
}

func TestColoursAndShapesAreDrawn(t *testing.T) {
	d := layout.Drawing{Nodes: map[string]layout.Node{
		"a": {Color: "Navy", Shape: "cylinder"}, "b": {X: 40, Color: "#fc0"}, "c": {X: 80, Color: "gray50"},
	}}
	var svg, dot strings.Builder
	if err := errors.Join(d.WriteSVG(&svg), d.WriteDOT(&dot)); err != nil {
		t.Fatal(err)
	}
	for _, want := range []string{`fill="navy"`, `fill="#ffffff">a<`, `fill="#ffcc00"`, `fill="#808080"`, `<path transform=`, "shape=cylinder"} {
		if !strings.Contains(svg.String()+dot.String(), want) {
			t.Errorf("no %s in\n%s%s", want, &svg, &dot)
		}
	}
}

// An arrowhead where another edge leaves would show an arc that does not exist.
func TestNoEdgeArrivesWhereAnotherLeaves(t *testing.T) {
	r := newFixture(t, arcs("a>m m>b b>c m>c c>m n>b x>c a>n a>x")...)
	r.apply(&events.LayoutCreate{Order: layers("a | m x n b | c")})
	var out bytes.Buffer
	r.must(r.solve().WriteGeometry(&out))
	var picture struct {
		Edges []struct {
			From, To string
			Tip      [2]float64
			TailTip  [2]float64 `json:"tail_tip"`
			Both     bool
		}
	}
	r.must(json.Unmarshal(out.Bytes(), &picture))
	if len(picture.Edges) != 8 {
		t.Fatalf("%d edges", len(picture.Edges))
	}
	for _, in := range picture.Edges {
		for _, out := range picture.Edges {
			if !out.Both && math.Hypot(in.Tip[0]-out.TailTip[0], in.Tip[1]-out.TailTip[1]) < 5 {
				t.Errorf("%s→%s arrives where %s→%s leaves", in.From, in.To, out.From, out.To)
			}
		}
	}
}
