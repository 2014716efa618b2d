package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/reoptd/reoptd/internal/testkit/rig"
)

func solveCase(t *testing.T, args string) outcome {
	cmd := command(append([]string{"solve"}, strings.Fields(args)...)...)
	cmd.Dir = filepath.Join("testdata", "cases")
	return execute(t, cmd, "")
}

func TestOtherToolsFilesAreReadAsTheyMeanThem(t *testing.T) {
	t.Parallel()
	for args, want := range map[string][]string{
		"gmns-directed-0.csv --root 2":                             {`"1":6`},
		"pgr-reverse-cost.csv --root 3":                            {`"1":8,"2":2`},
		"gmns-toll-cost.csv --root 1":                              {`"2":6,"3":10`, `taken from "length"`},
		"gmns-empty-cost.csv --root 1":                             {`"3":10`},
		"tiny-costs.csv --root s":                                  {"in rounding", "--decimals 9"},
		"tiny-costs.csv --root s --decimals 9":                     {`"t":0.0000009`},
		"matrix-market.mtx --root 1":                               {`"2":4.5,"3":6`},
		"yed-labels.graphml --draw":                                {`"Pump"`, `"Tank"`},
		"pgr-minus-one.csv --root 1":                               {`"2":4,"3":9`},
		"nx.edgelist --root 1":                                     {`"3":9`},
		"go-mod-graph.txt":                                         {"--root NODE", "--draw"},
		"latin1-charset.dot --draw":                                {"àéîõü"},
		"tiny.gml --root 1":                                        {`"2":1`},
		"sndlib.txt --root A -o geojson":                           {"[[1,2],[3,4]]"},
		"tiny.osm --root 1 --cost length":                          {`"2":111.195`},
		"graphml-edge-ids.graphml graphml-edge-ids.jsonl --root a": {`"b":30`},
		"osmnx-projected.graphml --root 1 --format geojson":        {"[-123,37]"},
	} {
		solveCase(t, args).want(t, 0, want...)
	}
	if drawing := solveCase(t, "go-mod-graph.txt --draw").stdout; strings.Count(drawing, `"points"`) != 3 || strings.Count(drawing, `"x"`) != 3 {
		t.Errorf("want 3 nodes and 3 arcs: %s", drawing)
	}
}

func TestSpeedFilesUpdateInPlace(t *testing.T) {
	s := newSite(t)
	s.serve()
	s.run("load", "--network", "net", "--wait", "--root", "1", filepath.Join("testdata", "cases", "tiny.osm")).want(t, 0)
	update := func(rows ...string) outcome {
		return s.run("load", "--network", "net", "--wait", "--update", writeFile(t, "speeds.csv", rows...))
	}
	update("1,2,36", "8,9,50", "2,7,50").want(t, 0, "2 unknown arcs")
	s.run("path", "--network", "net", "2").want(t, 0, "distance 11.1")
	update("1,2,5", "2,1,fast").want(t, 2, "line 2", "unchanged")
	update("from,to,cost", "1,2,7").want(t, 0)
	s.run("path", "--network", "net", "2").want(t, 0, "distance 7 ")
	update("1,2,0").want(t, 0)
	s.run("path", "--network", "net", "2").want(t, 1, "unreachable")
	if rejections, _ := s.store.Rejected(t.Context(), "net", 9); len(rejections) > 0 {
		t.Errorf("rejected: %v", rejections)
	}
}

func TestTheREADMEsExampleRuns(t *testing.T) {
	t.Parallel()
	_, err := os.Stat(filepath.Join(runGuide(t, "../../README.md", nil), "roads.csv"))
	rig.Check(t, err)
}
