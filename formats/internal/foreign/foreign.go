// Package foreign recognises well-known formats that have no reader, so that a
// file is refused by its name and not misread as a table.
package foreign

import (
	"bytes"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/reoptd/reoptd/formats/internal/source"
)

// The ways out that several formats share.
const (
	viaGDAL     = "convert it to GeoJSON lines, as with ogr2ogr -f GeoJSON -t_srs EPSG:4326"
	viaGraphML  = "save the graph as GraphML or an edge list"
	viaCSV      = "save its table of edges as CSV"
	viaUnpack   = "unpack it first"
	notANetwork = "it holds no network"
)

// A sign is a pattern, and the format that it shows.
type sign struct {
	pattern, name, advice string
}

func (s sign) refusal() error {
	return fmt.Errorf("this is %s, which cannot be read; %s", s.name, s.advice)
}

// magics are the first bytes of binary files.
var magics = []sign{
	{"\x00\x00\x27\x0a", "an Esri shapefile", viaGDAL},
	{"SQLite format 3\x00", "a GeoPackage or an SQLite database", viaGDAL},
	{"fgb\x03", "FlatGeobuf", viaGDAL},
	{"\xff\xe0\x04o5", "OpenStreetMap's o5m", "convert it to .osm.pbf with osmium cat"},
	{"PAR1\x15", "Parquet", viaCSV},
	{"ARROW1\x00", "Arrow (Feather)", viaCSV},
	{"\x89HDF", "HDF5", viaCSV},
	{"\x93NUMPY", "a NumPy array", "save it with scipy.io.mmwrite"},
	{"MATLAB 5.0", "a MATLAB file", "save the matrix in Matrix Market form"},
	{"\x80\x04\x95", "a Python pickle", viaGraphML},
	{"\x80\x05\x95", "a Python pickle", viaGraphML},
	{"\xe2\x9b\xbe gt", "a graph-tool file", viaGraphML},
	{"%PDF-", "a PDF document", notANetwork},
	{"\x89PNG", "a PNG image", notANetwork},
	{"\xff\xd8\xff", "a JPEG image", notANetwork},
	{"PK\x03\x04", "a zip archive or a spreadsheet workbook", "unpack it, or save the sheet as CSV"},
	{"\xd0\xcf\x11\xe0", "a spreadsheet workbook", "save the sheet as CSV"},
	{"\xfd7zX", "xz compression", viaUnpack},
	{"\x28\xb5\x2f\xfd", "Zstandard compression", viaUnpack},
	{"7z\xbc\xaf", "a 7-Zip archive", viaUnpack},
	{"Rar!\x1a", "a RAR archive", viaUnpack},
}

// Binary returns the refusal of a file that starts with magic, or nil.
func Binary(magic []byte) error {
	const tarMark = 257
	switch {
	case bytes.HasPrefix(magic, []byte("BZh")) && bytes.HasPrefix(magic[min(4, len(magic)):], []byte("1AY&SY")):
		return sign{name: "bzip2 compression", advice: viaUnpack}.refusal()
	case bytes.HasPrefix(magic[min(tarMark, len(magic)):], []byte("ustar")) && magic[tarMark-1] == 0:
		return sign{name: "a tar archive", advice: viaUnpack}.refusal()
	}
	return first(magics, func(prefix string) bool { return bytes.HasPrefix(magic, []byte(prefix)) })
}

func first(signs []sign, matches func(pattern string) bool) error {
	if i := slices.IndexFunc(signs, func(s sign) bool { return matches(s.pattern) }); i >= 0 {
		return signs[i].refusal()
	}
	return nil
}

var xmlRoots = []sign{
	{"gexf", "Gephi's GEXF", viaGraphML},
	{"gxl", "GXL", viaGraphML},
	{"graph", "Cytoscape's XGMML", viaGraphML},
	{"kml", "KML", viaGDAL},
	{"gpx", "GPX", viaGDAL},
	{"FeatureCollection", "the Geography Markup Language", viaGDAL},
	{"net", "a SUMO network", "convert it with SUMO's net2geojson.py"},
	{"network", "a MATSim network", viaCSV},
	{"OpenDRIVE", "OpenDRIVE", viaGDAL},
	{"osmChange", "an OpenStreetMap change file", "apply it to its extract with osmium apply-changes"},
	{"mxfile", "a draw.io diagram", viaGraphML},
	{"Workbook", "a spreadsheet workbook", "save the sheet as CSV"},
	{"svg", "an SVG picture", notANetwork},
	{"html", "a web page", "perhaps a download has failed"},
}

// XML returns the refusal of a document with this root element, or nil.
func XML(root string) error {
	return first(xmlRoots, func(name string) bool { return strings.EqualFold(name, root) })
}

var texts = []sign{
	{`(?i)^(?:\s*%.*\n)*\s*\*(?:vertices|network)\b`, "a Pajek file", viaGraphML},
	{`^(?:(?:NAME|COMMENT|TYPE|DIMENSION) *:.*\n){3}`, "a TSPLIB instance", "save its points as a node list, and its distances as an edge list"},
	{`(?i)^nodedef>`, "a GDF file of GUESS or Gephi", viaGraphML},
	{`^\(tlp\b`, "a Tulip file", viaGraphML},
	{`(?i)^dl(?:\s+|\s*,\s*)(?:n|nr|format)\s*=`, "a UCINET DL file", viaGraphML},
	{`^(?:#.*\n)*LEDA\.GRAPH`, "a LEDA graph", viaGraphML},
	{`^>>(?:di)?(?:graph|sparse)6<<`, "graph6", viaGraphML},
	{`^(?:graph|flowchart)[ \t]+(?:T[BD]|BT|LR|RL)[ \t]*(?:;|\n\s*[^\s{])`, "a Mermaid diagram", "write it in DOT"},
	{`^@startuml`, "a PlantUML diagram", "write it in DOT"},
	{`^\$VISION`, "a PTV Visum network", viaCSV},
	{`^(?:c.*\n\s*)*p[ \t]+(?:max|min|asn)[ \t]`, "a DIMACS flow problem", `its arcs have capacities; write those with costs as "p sp"`},
	{`^(?:c.*\n\s*)*p[ \t]+w?cnf[ \t]`, "a DIMACS CNF formula", notANetwork},
	{`^#.*\n# GMT .*\n# .*\n`, "a NetworkX adjacency list", "use write_edgelist or write_graphml"},
	{`^(?:\d+(?: .*)?\n)+#\n\d+ \d`, "the Trivial Graph Format", viaGraphML},
	{`(?i)^<(?:!doctype html|html)`, "a web page", "perhaps a download has failed"},
}

var compiledTexts = sync.OnceValue(func() map[string]*regexp.Regexp {
	compiled := map[string]*regexp.Regexp{}
	for _, s := range texts {
		compiled[s.pattern] = regexp.MustCompile(s.pattern)
	}
	return compiled
})

// jsonMembers are members that no format with a reader has at the top.
var jsonMembers = []sign{
	{"arcs", "TopoJSON", viaGDAL},
	{"objects", "TopoJSON", viaGDAL},
	{"geometryType", "Esri JSON", viaGDAL},
	{"osm3s", "the Overpass API's JSON", "ask for XML, with [out:xml]"},
	{"elements", "Cytoscape's JSON", viaGraphML},
	{"adjacency", "NetworkX's adjacency JSON", "write it with node_link_data"},
	{"graphs", "the JSON Graph Format", viaGraphML},
}

// Text returns the refusal of a text file that starts with head, or nil.
func Text(head []byte) error {
	for name, value := range source.JSONMembers(head) {
		if name == "network" || name == "nodes" && !bytes.Contains(head, []byte(`"adjacency"`)) || name == "type" && string(value) != `"Topology"` {
			return nil
		}
		if name == "type" {
			name = "objects"
		}
		if err := first(jsonMembers, func(member string) bool { return member == name }); err != nil {
			return err
		}
	}
	return first(texts, func(pattern string) bool { return compiledTexts()[pattern].Match(head) })
}

// extensions name formats whose content is only numbers or words.
var extensions = []sign{
	{".metis", "a METIS graph", viaCSV},
	{".adjlist", "an adjacency list", viaCSV},
	{".g6", "graph6", viaGraphML},
	{".sif", "Cytoscape's SIF", "give --format csv --column from=1,to=3 if each line has one target"},
	{".dbf", "the attribute table of a shapefile", viaGDAL},
	{".mps", "an MPS model", notANetwork},
}

// Extension returns the refusal of a file whose content showed no format, or nil.
func Extension(extension string) error {
	return first(extensions, func(known string) bool { return known == extension })
}
