package formats_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/formats"
)

const (
	geoJSONLines = `{"type":"FeatureCollection","features":[
{"type":"Feature","properties":{"oneway":"yes"},"geometry":{"type":"LineString","coordinates":[[7,43],[7.001,43],[7.002,43]]}},
{"type":"Feature","properties":{},"geometry":{"type":"MultiLineString","coordinates":[[[7.001,43],[7.001,43.001]]]}}]}`
	gmlGraph     = "graph [\n directed 1\n node [ id 1 label \"A\" ]\n node [ id 2 ]\n edge [ source 1 target 2 weight 2.5 ]\n]\n"
	matrix       = "%%MatrixMarket matrix coordinate real symmetric\n% note\n3 3 2\n2 1 4.5\n3 2 1\n"
	sndlibNative = "?SNDlib native format; type: network; version: 1.0\nNODES (\n A ( 1 2 )\n B ( 3 4 )\n)\nLINKS (\n L1 ( A B ) 0 0 5 0 ( 40 3 )\n)\n"
	networkXList = "a b {'weight': 4}\nb c {'weight': 5, 'name': 'x y'}\n"
)

var otherSamples = []sample{
	{format: formats.GeoJSON, content: geoJSONLines, want: "7,43>7.001,43 7.001,43>7.002,43 7.001,43=7.001,43.001", endMarked: true},
	{format: formats.GML, content: gmlGraph, want: "1>2", endMarked: true},
	{format: formats.MatrixMarket, content: matrix, want: "2=1 3=2", endMarked: true},
	{format: formats.SNDlib, content: sndlibNative, want: "A=B", endMarked: true},
	{format: formats.NetworkX, content: networkXList, want: "a>b b>c"},
}

// ways lists a file's arcs as "from>to", and its two-way edges as "from=to".
func ways(t *testing.T, content string) (list, warnings string, err error) {
	var found []string
	err = formats.Read(writeFiles(t, content), formats.Options{Warn: func(message string) { warnings += message }}, func(item formats.Item) error {
		if arc, ok := item.Event.Op.(*events.ArcAdd); ok {
			found = append(found, arc.From+map[bool]string{false: ">", true: "="}[arc.Both]+arc.To)
		}
		return nil
	})
	return strings.Join(found, " "), warnings, err
}

func TestOtherFormatsAreReadWholeOrNotAtAll(t *testing.T) {
	for _, s := range otherSamples {
		for _, content := range []string{s.content, gzipped(s.content), "\uFEFF" + strings.ReplaceAll(s.content, "\n", "\r\n")} {
			if got, _, err := ways(t, content); got != s.want || err != nil {
				t.Errorf("%s: got %q, %v; want %q", s.format, got, err, s.want)
			}
		}
		if got, _, err := ways(t, s.content[:len(s.content)-6]); s.endMarked && err == nil {
			t.Errorf("a cut %s file gives %q", s.format, got)
		}
	}
}

func TestADirectionIsHonouredOrNamed(t *testing.T) {
	for column, meanings := range map[string][2]string{"directed": {"1>2", "1=2"}, "One Way": {"1>2", "1=2"}, "bidirectional": {"1=2", "1>2"}} {
		for i, spellings := range []string{"1 true TRUE yes Y t 1.0", "0 false False no N f 0.0"} {
			for word := range strings.FieldsSeq(spellings) {
				if got, _, err := ways(t, fmt.Sprintf("from,to,cost,%s\n1,2,3,%s\n", column, word)); got != meanings[i] {
					t.Errorf("%s %s gives %q, %v", column, word, got, err)
				}
			}
		}
	}
	for content, want := range map[string]string{
		"from,to,cost,oneway\n1,2,3,-1\n":                "2>1",
		"source,target,cost,reverse_cost\n1,2,-1,4\n":    "2>1",
		"from,to,cost,direction\n1,2,3,B\n3,4,3,TF\n":    "1=2 4>3",
		"# Undirected graph: roads\n1 2\n":               "1=2",
		"% sym unweighted\n1 2\n":                        "1=2",
		strings.Replace(gmlGraph, "directed 1\n", "", 1): "1=2",
	} {
		if got, warnings, err := ways(t, content); got != want && !strings.Contains(warnings, "--both") {
			t.Errorf("%q gives %q, %v; want %s", content, got, err, want)
		}
	}
	if _, warnings, err := ways(t, "from,to,cost,direction\n1,2,3,sideways\n"); !strings.Contains(fmt.Sprint(warnings, err), "direction") {
		t.Errorf("an unknown direction gives %q, %v", warnings, err)
	}
	if _, warnings, _ := ways(t, "from,to,cost\n1,2,0\n2,3,0\n"); !strings.Contains(warnings, "zero") && !strings.Contains(warnings, " 0") {
		t.Errorf("costs of zero give %q", warnings)
	}
}

func TestAKnownFormatIsRefusedByName(t *testing.T) {
	for content, name := range map[string]string{
		"*Vertices 2\n1 \"a\"\n2 \"b\"\n*Edges\n1 2\n":                     "Pajek",
		"NAME : x\nTYPE : TSP\nDIMENSION : 2\nNODE_COORD_SECTION\n1 2 3\n": "TSPLIB",
		"<?xml version=\"1.0\"?>\n<gexf><graph/></gexf>":                   "GEXF",
		"SQLite format 3\x00\x10\x00":                                      "GeoPackage",
	} {
		if _, _, err := ways(t, content); !strings.Contains(fmt.Sprint(err), name) {
			t.Errorf("%s gives %v", name, err)
		}
	}
}
