package main

import (
	"path/filepath"
	"strings"
	"testing"
)

func TestRisksAndWhatIf(t *testing.T) {
	s := newSite(t)
	d := s.serve("--snapshot-interval", "50ms")
	last := s.send("net", `"type":"network.create"`,
		`"type":"node.add","node":"s","x":0,"y":0`, `"type":"node.add","node":"t","x":8,"y":0`, `"type":"node.add","node":"=a","x":4,"y":3`,
		`"type":"arc.add","from":"s","to":"t","cost":8`, `"type":"arc.add","from":"s","to":"=a","cost":5`, `"type":"arc.add","from":"=a","to":"t","cost":7`,
		`"type":"tree.create","tree":"t","root":"s"`, `"type":"design.create","design":"d","root":"s","customers":["t"]`,
		`"type":"design.create","design":"all","root":"s"`, `"type":"design.create","design":"depot","model":"center","p":1`,
		`"type":"risk.create","risk":"r","from":"s","to":"t","zones":{"ford":{"x":4,"y":0,"radius":1}}`)
	s.awaitDocument("net", "risk", "r", `"status":"optimal","from":"s","to":"t","base":8,"value":12,"bound":12,"path":["s","=a","t"]`)
	s.awaitSnapshots("net", 1)
	d.Kill()
	d = s.serve()
	s.awaitDocument("net", "risk", "r", `"zones":["ford"],"each":{"ford":12}`)
	s.awaitDocument("net", "design", "all", `"status":"optimal"`)
	s.awaitDocument("net", "design", "d", `"status":"optimal"`)
	s.awaitDocument("net", "design", "depot", `"status":"optimal"`)
	awaitMetric(t, d, `reopt_risk_ratio{name="r",network="net"}`, 1.5)
	s.run("verify").want(t, 0, "ok    net risk r")
	show := func(args ...string) outcome { return s.run(append([]string{"show", "--network", "net"}, args...)...) }
	show("--risk", "r", "--format", "geojson").want(t, 0, `"Polygon"`, `"name":"ford","chosen":true`, `[[0,0],[4,3],[8,0]]`)
	show("--design", "all", "--format", "csv").want(t, 0, ",s,'=a,secondary,1,5,5,false,\n")
	show("--design", "depot", "--format", "csv").want(t, 0, "s,,open,s\n", "t,,customer,s\n")
	show("--design", "depot", "--format", "geojson").want(t, 0, `"node":"t","role":"customer","label":"","site":"s"`)

	whatif := func(args ...string) outcome { return s.run(append([]string{"whatif", "--network", "net"}, args...)...) }
	whatif("--close", "4,0,0.5").want(t, 0, "design all: no change", "design d: cost 8 → 12 (+4); links: 2 came, 1 went, 0 changed", `- "s"–"t"`,
		"risk r: base 8 → 12, value 12 → 12", "tree t: 1 farther\n  \"t\": 8 → 12")
	whatif("--json", writeFile(t, "e.jsonl", `{"type":"arc.remove","from":"s","to":"=a"}`)).want(t, 0, `"summary": "1 cut off"`, `"inf"`)
	whatif(writeFile(t, "costs.csv", "from,to,cost", "s,t,1")).want(t, 0, "tree t: 1 nearer")
	whatif(writeFile(t, "e.jsonl", `{"type":"arc.remove","from":"t","to":"s"}`)).want(t, 2, "line 1", "other way round")
	whatif("--close", "40,0,1").want(t, 2, "meets no open arc")
	if info, _ := s.store.Info(t.Context(), "net"); info.Offset != last || strings.Contains(show("--tree", "t").stdout, `"t":12`) {
		t.Errorf("the live network has moved on to offset %d", info.Offset)
	}
}

func TestThePlannersGuide(t *testing.T) {
	t.Parallel()
	runGuide(t, "planner.md", map[string]string{
		"sites.csv": filepath.Join("testdata", "cases", "sites.csv"), "links.csv": filepath.Join("testdata", "cases", "links.csv"),
	})
}
