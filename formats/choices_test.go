package formats_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/reoptd/reoptd/formats"
)

type options = formats.Options

func TestReadings(t *testing.T) {
	const arc = "arc.add,from:a,to:b,cost:"
	for _, c := range []struct {
		name          string
		opts          options
		content       string
		want, warning string
	}{
		{"title and blank rows", options{}, "Roads from A to B, 2024\n\n;;\nFROM ; TO ; Cost\n;;\na;b;1,5\n\n", arc + "1.5", ""},
		{"separator hint", options{}, "sep=|\nfrom|to|cost\na|b|2\n", arc + "2", ""},
		{"a later row settles the mark", options{}, "from;to;cost\na;b;1.250\nb;c;0,5\n", arc + "1250\narc.add,from:b,to:c,cost:0.5", ""},
		{"grouped digits", options{}, "from;to;cost\na;b;1.234,5\n", arc + "1234.5", ""},
		{"three decimals", options{}, "from,to,cost\na,b,1.250\n", arc + "1.250", ""},
		{"named mark", options{DecimalMark: ","}, "from;to;cost\na;b;1,250\n", arc + "1.250", ""},
		{"named delimiter", options{Delimiter: ":"}, "from:to:cost\na:b:3\n", arc + "3", ""},
		{"named columns", options{Columns: map[string]string{"from": "von", "to": "Nach"}, Cost: "to"}, "Nach,VON,to\nb,a,3\n", arc + "3", ""},
		{"no header", options{}, "# weighted\na b 1.5\n", arc + "1.5", ""},
		{"no header, commas", options{}, "a,b,7\n", arc + "7", ""},
		{"SNAP", options{Both: true}, "# Nodes: 2\n# FromNodeId\tToNodeId\n0\t1\n", "arc.add,from:0,to:1,both:true", ""},
		{"columns by position", options{Columns: map[string]string{"from": "3", "to": "1", "cost": "4"}}, "b,x,a,9\n", arc + "9", ""},
		{"pandas index", options{}, ",u,v,key\n0,1.0,2.0,0\n1,1.0,2.0,fast\n", "arc.add,from:1,to:2\narc.add,from:1,to:2,key:fast", "12.0"},
		{"versions stay text", options{}, "from,to\n1.0,1.1\n1.1,2.0\n", "arc.add,from:1.0,to:1.1\narc.add,from:1.1,to:2.0", ""},
		{"Gephi", options{}, "Source,Target,Type,Id,Weight\na,b,Undirected,0,2\n", "arc.add,from:a,to:b,both:true,cost:2", ""},
		{"design costs", options{}, "from,to,cost,primary_cost,recovery_cost,deviation\na,b,1,2,3,4\n", arc + "1,primary_cost:2,recovery_cost:3,deviation:4", ""},
		{"two costs", options{}, "from,to,travel_time,length\na,b,1,2\n", arc + "2", `from "length", not "travel_time"`},
		{"no cost", options{Cost: "none"}, "from,to,lanes\na,b,2\n", "arc.add,from:a,to:b", ""},
		{"repeated header and total", options{}, "from,to,cost\nfrom,to,cost\na,b,2\nTotal,,2\n", arc + "2", "line 4: the last row is taken as a total"},
		{"one column", options{}, "id\nNew York\n", "node.add,node:New York", ""},
		{"guessed code page", options{}, "from,to\nK\xf6ln,b\n", "arc.add,from:Köln,to:b", `line 2: the file is not UTF-8 and is read as windows-1252, which gives "Köln"`},
		{"named code page", options{Encoding: "cp1251"}, "from,to\n\xce\xec\xf1\xea,b\n", "arc.add,from:Омск,to:b", ""},
		{"declared code page", options{}, "<?xml version='1.0' encoding='windows-1251'?><graphml><graph><node id='\xce\xec\xf1\xea'/></graph></graphml>", "node.add,node:Омск", ""},
		{"DOT label as cost", options{Cost: "label"}, "digraph{a->b[label=4]}//", "node.add,node:a\nnode.add,node:b\n" + arc + "4", ""},
		{"some costs missing", options{}, `{"directed":true,"edges":[{"from":"a","to":"b","cost":2},{"from":"b","to":"a"}]}`, arc + "2\narc.add,from:b,to:a", "1 of the 2 edges"},
		{"TNTP length", options{Cost: "length"}, "<NUMBER OF LINKS> 1\n1 1 900 7,5 2 ;\n", "node.add,node:1\narc.add,from:1,to:1,cost:7.5", ""},
		{"TNTP empty cell", options{}, "<NUMBER OF LINKS> 2\n1\t1\t9\t7\t2\t0.15\t;\n1\t1\t9\t7\t\t0.15\t;\n",
			"node.add,node:1\narc.add,from:1,to:1,cost:2\narc.add,from:1,to:1,key:1,cost:inf", "line 3: the link from 1 to 1 has no cost"},
		{"TNTP with commas", options{}, "<NUMBER OF LINKS> 1,,,\n,,,\n~,from,to\n,1,1,900,7,\"2,5\",;\n", "node.add,node:1\narc.add,from:1,to:1,cost:2.5", ""},
		{"TNTP with semicolons", options{}, "<NUMBER OF LINKS> 1;;\n;1;1;;7;2,5;\";\"\n", "node.add,node:1\narc.add,from:1,to:1,cost:2.5", ""},
		{"quoted flows", options{Format: formats.TNTP}, "\"From\"\t\"To\"\t\"Volume\"\t\"Cost\"\n\"1\"\t\"2\"\t\"9\"\t\"0,5\"\n", "arc.cost,from:1,to:2,cost:0.5", ""},
		{"flows with a further column", options{Format: formats.TNTP}, "From;To;Volume;Cost;Year\n1;2;9;0,5;2024\n", "arc.cost,from:1,to:2,cost:0.5", ""},
		{"flows in another order", options{Format: formats.TNTP}, "Cost Volume To From\n0.5 9 2 1\n", "arc.cost,from:1,to:2,cost:0.5", ""},
		{"positions in another order", options{Format: formats.TNTP}, ";\tY\tX\tNode\n;\t2\t3\t1\n", "node.add,node:1,x:3,y:2", ""},
		{"latitude first", options{Format: formats.TNTP}, "Node Lat Lon\n1 46 6\n", "node.add,node:1,x:6,y:46", ""},
		{"ids alike but for case", options{}, "from,to\nDEPOT,b\nb,Depot\n", "arc.add,from:DEPOT,to:b\narc.add,from:b,to:Depot", `"DEPOT" and "Depot" are different nodes`},
		{"ids alike but for form", options{}, "from,to\n\u00fc,u\u0308\n", "arc.add,from:\u00fc,to:u\u0308", `"u\u0308" and "\u00fc" are different nodes`},
		{"max shift", options{MaxShift: new(0)}, "1\n1\n1 0\n", "node.add,node:0:0,layer:0\nlayout.create,layout:drawing,max_shift:0,order:[[0:0]]", ""},
		{"bad first event", options{}, "oops\n{\"type\":\"network.create\"}\n", "rejected line 1\nnetwork.create", ""},
	} {
		got, warnings, err := read(t, c.opts, c.content)
		if err != nil || got != c.want || !strings.Contains(warnings, c.warning) || (warnings == "") != (c.warning == "") {
			t.Errorf("%s: error %v, warnings %q, events\n%s\nwant\n%s", c.name, err, warnings, got, c.want)
		}
	}
}

func TestRefusals(t *testing.T) {
	var many strings.Builder
	for i := range 1500 {
		many.WriteString(" n" + string(rune('一'+i)))
	}
	for _, c := range []struct {
		opts          options
		content, want string
	}{
		{options{}, " \n", "file1: the file is empty"},
		{options{}, "PK\x03\x04rest", "save the sheet as CSV"},
		{options{}, "\x7fELF\x00\x00", "line 1: the line holds a zero byte"},
		{options{}, "\xff\xfea\x00,\x00b", "ends inside a character"},
		{options{}, "Dear all,\nsee attached\n", "in no known format"},
		{options{}, "from,to\n\xce\xec\xf1\xea,b\n", `line 2: "\xce\xec\xf1\xea" is not UTF-8, and its code page cannot be told; name it, as in --encoding`},
		{options{}, "from,to\n\xa3\xf3d\x9f,b\n", "line 2: " + `"\xa3\xf3d\x9f" is not UTF-8`},
		{options{}, "from,to\né,b\n\xe9,b\n", "line 3: " + `"\xe9" is not UTF-8, though the rest`},
		{options{}, "from;to;cost\na;b;1,250\n", `line 2: the cost "1,250" may mean 1250 or 1.250; say which with --decimal-mark`},
		{options{}, "from;to;cost\na;b;1.250\n", `line 2: the cost "1.250" may mean`},
		{options{}, "title\nfrom,to,cost\n\na,b,1,5\n", "line 4: the row has 4 cells"},
		{options{}, "from,to,cost\na,b,-1\n", `line 2: the cost "-1" is negative`},
		{options{}, "from,to,cost\na,b,\n", "line 2: the cost is empty"},
		{options{}, "from,to,cost\na,b,1\nb,c", "line 3: the file is truncated"},
		{options{}, "from,to\na,\"b\nc,d\n", "line 2: a quoted cell is not closed"},
		{options{}, "from,to\n", "no rows"},
		{options{}, "from,to,toll\na,b,3\n", `take it with --cost "toll"`},
		{options{}, "from,to\n1.23457E+11,2\n", "rounded by a spreadsheet"},
		{options{}, "from,to\n" + strings.Repeat("a", 1025) + ",b\n", "the limit is 1024"},
		{options{}, "id,von,nach,name,cost\n1,a,b,c,2\n", "edges or of nodes"},
		{options{}, "id,x,y\n1,2,3\nsurveyed in May\n", "line 3: the row \"surveyed in May\" has 1 of"},
		{options{}, "id,x,y\n1,2,1e999\n", "is too large"},
		{options{}, "1,-96.7,43.6\n", "no known header"},
		{options{Cost: "minutes"}, "from,to,cost\na,b,1\n", `nothing is named "minutes"`},
		{options{Cost: "minutes"}, "digraph{a->b[weight=1]}", `the names are "weight"`},
		{options{}, "p sp 2 1\na 1 3 1\n", `line 2: the node "3" is not a number from 1 to the declared 2`},
		{options{}, "p sp 2 1\na 1 2 1\na 2 1 1\n", "declares 1 arcs and holds 2"},
		{options{}, "p sp 99999999999 1\n", "the limit is 50000000"},
		{options{}, "p sp 40000000 0\n", "more than two per arc"},
		{options{}, "p sp 2 1\nc" + strings.Repeat("x", 17<<20), "line 2: the line is longer than the limit of 16 MiB"},
		{options{Format: formats.TNTP}, "From To Volume\n1 2 10\n", "line 2: three columns are too few"},
		{options{}, "<NUMBER OF ZONES> 2\nOrigin 1\n", "table of trips"},
		{options{}, stpGraph + "SECTION Terminals\nT 1\nT 2\nTP 3 1\nEND\nEOF\n", "can fix only its root"},
		{options{}, stpGraph + "SECTION Terminals\nTerminals 2\nT 1\nEND\nEOF\n", "declares 2 terminals and holds 1"},
		{options{}, stpGraph + "SECTION Terminals\nT 1 -2\nEND\nEOF\n", "is not a line of SECTION terminals"},
		{options{}, "SECTION Graph\nNodes 3\nE 1 2 5\nE 2 3\nEND\nEOF\n", "line 4: some edges have a cost and some have none"},
		{options{}, "SECTION Graph\nNodes 2\nE 1 2\nEND\nSECTION Terminals\nT 1\nEND\nEOF\n", "the edges have no costs"},
		{options{}, "SECTION Graph\nNodes 2\nE 1 2\nEND\nSECTION Terminals\nT 1 2\nT 1 3\nEND\nEOF\n", "line 7: node 1 is given a weight twice"},
		{options{}, "2\n1 1\n1 0 5\n1 0\n", "line 3: the neighbour 1:5 is not a node"},
		{options{}, "digraph {\na ->\n;}\n", "line 3: the DOT is malformed"},
		{options{}, "digraph {a -> b, c}", "the DOT is malformed"},
		{options{}, "digraph {a -> b [weight=x]}", `the edge from "a" to "b": the cost "x" is not a number`},
		{options{}, "digraph " + strings.Repeat("{", 200), "nested deeper than the limit of 100"},
		{options{}, "digraph {{" + many.String() + "} -> {" + many.String() + "}}", "limit of 2000000 edges"},
		{options{}, "<graphml>" + strings.Repeat("<a>", 200), "nested deeper than the limit of 100"},
		{options{}, "<?xml version='1.0'?>\n<gexf/>", `line 2: the XML is not GraphML: its root is "gexf"`},
		{options{}, "<graphml><graph>\n<edge source='a'/></graph></graphml>", `line 2: the edge from "a" to "": the "to" field is empty`},
		{options{}, `{"nodes":` + strings.Repeat("[", 200), "nested deeper than the limit of 100"},
		{options{}, "{\"nodes\":[],\n\"edges\":[\n{\"source\":1}]}", `line 3: the edge has no "target"`},
		{options{}, "{\"nodes\":[],\n\"edges\":[\n{\"source\" 1}]}", "line 3: the JSON is malformed"},
		{options{}, `{"type":"FeatureCollection","features":[]}`, "GeoJSON"},
		{options{}, "{\n\"type\":\"network.create\"\n}\n", "events go one on a line"},
		{options{}, "{\"type\":\"network.create\"}\n{\"type\":\"no", "line 2: the file is truncated"},
		{options{Format: "xls"}, "", `unknown format "xls"`},
		{options{Encoding: "morse"}, "", `unknown encoding "morse"`},
		{options{Delimiter: ";;"}, "", "the delimiter"},
		{options{DecimalMark: "x"}, "", "the decimal mark"},
		{options{MaxShift: new(-1)}, "", "cannot be negative"},
		{options{Columns: map[string]string{"form": "a"}}, "", `no column can be mapped to "form"`},
	} {
		if _, _, err := read(t, c.opts, c.content); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%.60q: error %v, want %s", c.content, err, c.want)
		}
	}
}

func TestAListOfEventsIsRejectedWithItsFix(t *testing.T) {
	path := filepath.Join(t.TempDir(), "events.jsonl")
	for _, list := range []string{"[\n", `[{"type":"network.create"}]` + "\n"} {
		if err := os.WriteFile(path, []byte(list), 0o600); err != nil {
			t.Fatal(err)
		}
		err := formats.ReadFile(path, options{}, func(item formats.Item) error { return item.Err })
		if err == nil || !strings.Contains(err.Error(), "jq -c") {
			t.Errorf("%q: error %v", list, err)
		}
	}
}

func TestFlowsAreCheckedAgainstTheirNetwork(t *testing.T) {
	const header = "From To Volume Cost\n"
	if _, _, err := read(t, options{}, header+"3 1 0 1\n", tntpNet); err == nil || !strings.Contains(err.Error(), "file1: line 2: the network has no link from 3 to 1") {
		t.Errorf("a flow on a missing link: error %v", err)
	}
	if _, warnings, err := read(t, options{}, tntpNet, header+"1 2 0 1\n"); err != nil || !strings.Contains(warnings, "only 1 of the 3 links") {
		t.Errorf("flows on some links: error %v, warnings %q", err, warnings)
	}
	if _, _, err := read(t, options{}, tntpNet, header+"1 2 0 1"); err == nil || !strings.Contains(err.Error(), "truncated") {
		t.Errorf("flows cut inside a cost: error %v", err)
	}
}
