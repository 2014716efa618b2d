package formats_test

import "github.com/reoptd/reoptd/formats"

const (
	dimacsGraph  = "c a café\np sp 4 4\na 1 2 5\na 2 3 17\na 1 2 4\na 001 2 0\n"
	dimacsPlaces = "p aux sp co 2\nv 1 -73530767 41085396\nv 2 5 6\n"

	tntpNet = "<NUMBER OF ZONES> 1\n<NUMBER OF NODES> 4\n<FIRST THRU NODE> 2\n<NUMBER OF LINKS> 3\n<END OF METADATA>\n\n" +
		"~\tinit_node\tterm_node\tcapacity\tlength\tfree_flow_time\tb\t;\n" +
		"\t1\t2\t900\t7\t0.5\t0.15\t;\n\t2\t3\t900\t8\tinf\t0.15\t;\n\t1\t2\t900\t9\t2.250\t0.15\t;\n"
	tntpNodes = "Node \tX \tY \t;\n1 \t1.5 \t \t2 \t;\n3 \t-4 \t \t5 \t;\n"
	tntpFlow  = "From \tTo \tVolume \tCost \n1 \t2 \t10 \t0.75 \n2 \t3 \t0 \t4 \n1 \t2 \t5 \t3 \n"

	stpGraph = "SECTION Graph\nNodes 4\nEdges 3\nE 1 2 3\nE 2 1 4\nE 3 3 1\nEND\n"
	stpArcs  = `arc.add,from:1,to:2,both:true,cost:3
		arc.add,from:2,to:1,key:1,both:true,cost:4
		arc.add,from:3,to:3,cost:1
		`
)

// A sample is a file, the events that it must give, and whether its format
// lets a cut be noticed.
type sample struct {
	name, content string
	format        formats.Format
	want          string
	endMarked     bool
}

var samples = []sample{
	{"DIMACS", dimacsGraph, formats.DIMACS, `
		arc.add,from:1,to:2,cost:5
		arc.add,from:2,to:3,cost:17
		arc.add,from:1,to:2,key:1,cost:4
		arc.add,from:1,to:2,key:2,cost:0
		node.add,node:4`, true},
	{"DIMACS coordinates", dimacsPlaces, formats.DIMACS, `
		node.add,node:1,x:-7.3530767e+07,y:4.1085396e+07
		node.add,node:2,x:5,y:6`, true},
	{"DIMACS edges", "p edge 2 1\ne 1 2\n", formats.DIMACS, "arc.add,from:1,to:2,both:true", true},
	{"TNTP links", tntpNet, formats.TNTP, `
		node.add,node:1,through:false
		node.add,node:2
		node.add,node:3
		node.add,node:4
		arc.add,from:1,to:2,cost:0.5
		arc.add,from:2,to:3,cost:inf
		arc.add,from:1,to:2,key:1,cost:2.250`, true},
	{"TNTP sparse ids", "<NUMBER OF NODES> 2\n<NUMBER OF LINKS> 1\n70 2146237932 1 1 3\n", formats.TNTP, `
		node.add,node:70
		node.add,node:2146237932
		arc.add,from:70,to:2146237932,cost:3`, true},
	{"TNTP nodes", tntpNodes, formats.TNTP, "node.add,node:1,x:1.5,y:2\nnode.add,node:3,x:-4,y:5", false},
	{"TNTP flows", tntpFlow, formats.TNTP, `
		arc.cost,from:1,to:2,cost:0.75
		arc.cost,from:2,to:3,cost:4
		arc.cost,from:1,to:2,key:1,cost:3`, false},
	{"SteinLib", "  33D32945 STP File, STP Format Version 1.0\nSECTION Comment\nName \"Grötschel\"\nEND\n" + stpGraph +
		"Section Terminals\nTerminals 2\nT 2\nT 1\nEnd\nSECTION Coordinates\nDD 1 80 50\nDD 4 1 2\nEND\nEOF\n", formats.STP, stpArcs + `node.update,node:1,x:80,y:50
		node.add,node:4,x:1,y:2
		design.create,design:steiner,root:2,customers:[2,1]`, true},
	{"PACE", stpGraph + "SECTION Terminals\nTerminals 1\nRoot 1\nT 2\nEND\nSECTION Tree Decomposition\ns td 1 2 4\nb 1 1 2\nEND\nEOF\n", formats.STP, stpArcs + `node.add,node:4
		design.create,design:steiner,root:1,customers:[2]`, true},
	{"prizes", stpGraph + "SECTION Terminals\nTerminals 3\nRootP 1\nTP 2 7.5\nTP 4 1\nEND\nEOF\n", formats.STP, stpArcs + `node.add,node:4
		design.create,design:steiner,model:prize,root:1,prizes:{2:7.5,4:1}`, true},
	{"node weights", "SECTION Graph\nNodes 3\nEdges 2\nE 1 2\nE 2 3\nEND\nSECTION Terminals\nTerminals 3\nT 1 2.5\nT 2 -1e-1\nT 3 0\nEND\nEOF\n", formats.STP, `
		arc.add,from:1,to:2,both:true
		arc.add,from:2,to:3,both:true
		design.create,design:subgraph,model:subgraph,weights:{1:2.5,2:-1e-1,3:0}`, true},
	{"node weights with arcs", "SECTION Graph\nNodes 2\nArcs 1\nA 1 2\nEND\nSECTION Terminals\nRoot 1\nT 2 -4\nEND\nEOF\n", formats.STP, `
		arc.add,from:1,to:2
		design.create,design:subgraph,model:subgraph,root:1,directed:true,weights:{2:-4}`, true},
	{"IGDP", "2\n3 2 \n1 1 0 1\n1 0 0\n0 2 0\n1 0\n0 1\n", formats.IGDP, `
		node.add,node:0:1,layer:0
		node.add,node:0:0,layer:0
		node.add,node:1:0,layer:1
		arc.add,from:0:1,to:1:0
		arc.add,from:0:0,to:1:0
		layout.create,layout:drawing,order:[[0:1,0:0],[1:0]]
		batch,events:[{node.add,node:0:2,layer:0},{node.add,node:1:1,layer:1},{arc.add,from:0:1,to:1:1},{arc.add,from:0:2,to:1:0}]`, true},
	{"DOT", `/* deps */ digraph "my graph" {
		node [label="\N", shape=box]; edge [weight=2]
		"say \"hi\"" [label="Zürich\nHB", pos="1.5,2!"]
		subgraph cluster { edge [weight=3]; b:port -> c [dir=both] }
		a -> {b, c} -> "d" + "e" // a -> z
		a -> b [weight=0.5]
		c [label=<<b>x</b> &amp; y>, layer=top]
	}` + "\n", formats.DOT, `
		node.add,node:say "hi",x:1.5,y:2,label:Zürich HB
		node.add,node:b
		node.add,node:c,label:x & y
		node.add,node:a
		node.add,node:de
		arc.add,from:b,to:c,both:true,cost:3
		arc.add,from:a,to:b,cost:2
		arc.add,from:a,to:c,cost:2
		arc.add,from:b,to:de,cost:2
		arc.add,from:c,to:de,cost:2
		arc.add,from:a,to:b,key:1,cost:0.5`, true},
	{"strict undirected DOT", "strict graph { a -- b [weight=1]; b -- a [weight=4]; c }\n", formats.DOT, `
		node.add,node:a
		node.add,node:b
		node.add,node:c
		arc.add,from:a,to:b,both:true,cost:4`, true},
	{"GraphML", `<?xml version='1.0' encoding='utf-8'?>
<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
  <key id="d0" for="node" attr.name="y"/><key id="d1" for="node" attr.name="x"/>
  <key id="d2" for="edge" attr.name="length"><default>9</default></key>
  <key id="d3" for="edge" attr.name="geometry"/>
  <graph edgedefault="directed">
    <edge source="Genève" target="b" id="0"><data key="d2">12.125</data><data key="d3">LINESTRING (1 2, 3 4)</data></edge>
    <node id="Genève"><data key="d0">46.2</data><data key="d1">6.1</data></node>
    <node id="b"><graph edgedefault="undirected"><node id="c"/><edge source="c" target="b"/></graph></node>
    <edge source="Genève" target="b" id="1"/>
  </graph>
</graphml>
`, formats.GraphML, `
		node.add,node:Genève,x:6.1,y:46.2
		node.add,node:b
		node.add,node:c
		arc.add,from:Genève,to:b,cost:12.125
		arc.add,from:c,to:b,both:true,cost:9
		arc.add,from:Genève,to:b,key:1,cost:9`, true},
	{"node-link", `{"multigraph": true, "graph": {"crs": "NaN"},
"nodes": [{"id": 9007199254740993, "x": NaN, "y": NaN}, {"id": [0, 1], "pos": [0.5, 2], "name": "Zürich"}],
"edges": [{"source": 9007199254740993, "target": [0, 1], "key": 0, "weight": 1.5},
{"source": 9007199254740993, "target": [0, 1], "key": 1, "weight": Infinity}], "directed": true}
`, formats.NodeLink, `
		node.add,node:9007199254740993
		node.add,node:(0, 1),x:0.5,y:2,label:Zürich
		arc.add,from:9007199254740993,to:(0, 1),cost:1.5
		arc.add,from:9007199254740993,to:(0, 1),key:1,cost:inf`, true},
	{"node-link by position", `{"nodes":[{"id":"a"},{"id":"b"}],"links":[{"source":1,"target":0}]}` + "\n", formats.NodeLink, `
		node.add,node:a
		node.add,node:b
		arc.add,from:b,to:a,both:true`, true},
	{"edge list", "Source,Target,Length (km),note\nZürich,\"Bern, BE\",1.5,\nZürich,\"Bern, BE\",2,5\" pipe\n", formats.CSV, `
		arc.add,from:Zürich,to:Bern, BE,cost:1.5
		arc.add,from:Zürich,to:Bern, BE,key:1,cost:2`, false},
	{"node list", "ID\tLat\tLon\tName\tlayer\tthrough\n007\t46.2\t6.1\tGenève\t2\tno\nb\t\t\t\t\t\n", formats.CSV, `
		node.add,node:007,x:6.1,y:46.2,label:Genève,layer:2,through:false
		node.add,node:b`, false},
	{"events", "{\"network\":\"n\",\"type\":\"node.add\",\"node\":\"Zürich\"}\n\n{\"type\":\"nonsense\"}\n{\"type\":\n{\"type\":\"node.remove\",\"node\":1}\n", formats.JSONLines, `
		network:n,node.add,node:Zürich
		rejected line 3
		rejected line 4
		node.remove,node:1`, false},
}
