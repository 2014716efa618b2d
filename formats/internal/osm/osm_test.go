package osm_test

import (
	"bytes"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/klauspost/compress/zstd"

	"github.com/reoptd/reoptd/formats"
	"github.com/reoptd/reoptd/internal/testkit/dataset"
	"github.com/reoptd/reoptd/internal/testkit/osmgen"
	"github.com/reoptd/reoptd/reopt/graph"
)

func readPaths(opts formats.Options, paths ...string) (g *graph.Graph, warnings string, err error) {
	g, opts.Warn = graph.New(3), func(message string) { warnings += message + "\n" }
	err = formats.Read(paths, opts, func(item formats.Item) error {
		defer g.Commit()
		if !item.Geographic {
			return fmt.Errorf("%v is not geographic", item.Event.Op)
		}
		return g.Apply(item.Event.Op)
	})
	return g, warnings, err
}

func read(tb testing.TB, opts formats.Options, contents ...string) (*graph.Graph, string, error) {
	var paths []string
	for _, content := range contents {
		path := filepath.Join(tb.TempDir(), "map")
		if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
			tb.Fatal(err)
		}
		paths = append(paths, path)
	}
	return readPaths(opts, paths...)
}

func arcs(g *graph.Graph) string {
	var list []string
	for arc := range g.Arcs() {
		list = append(list, fmt.Sprintf("%s>%s%s=%s", g.ID(arc.From), g.ID(arc.To), arc.Key, g.Decimal(arc.Cost)))
	}
	slices.Sort(list)
	return strings.Join(list, " ")
}

// equator has node i at the longitude i/1000, so that neighbours are 111.195 m apart.
func equator(ids ...int) (text string) {
	for _, id := range ids {
		text += fmt.Sprintf(`<node id="%d" lat="0" lon="%g"/>`+"\n", id, float64(id)/1000)
	}
	return text
}

func way(nodes, tags string) string {
	text := `<way id="1">`
	for id := range strings.FieldsSeq(nodes) {
		text += `<nd ref="` + id + `"/>`
	}
	for pair := range strings.FieldsSeq(tags) {
		key, value, _ := strings.Cut(pair, "=")
		text += `<tag k="` + key + `" v="` + value + `"/>`
	}
	return text + "</way>\n"
}

func osm(elements ...string) string {
	return "<?xml version='1.0' encoding='UTF-8'?>\n<osm>\n" + strings.Join(elements, "") + "</osm>\n"
}

const oneway = "highway=primary maxspeed=45 oneway=yes" // 10 m/s

func TestSmallMaps(t *testing.T) {
	for name, c := range map[string]struct {
		opts          formats.Options
		files         []string
		want, warning string
	}{
		"seconds": {files: []string{osm(equator(1, 2), way("1 2", oneway))}, want: "1>2=11.12"},
		"metres": {
			opts: formats.Options{Cost: "length", Profile: "foot"}, files: []string{osm(equator(1, 2), way("1 2", oneway))},
			want: "1>2=111.195 2>1=111.195",
		},
		"ways before unsorted nodes": {files: []string{osm(way("2 -1 -1", oneway), equator(2, -1, 2))}, want: "2>-1=33.359"},
		"positions on the way": {
			files: []string{osm(strings.NewReplacer(`ref="1"`, `ref="1" lat="0" lon="0"`, `ref="2"`, `ref="2" lat="0.001" lon="0"`).Replace(way("1 2", oneway)))},
			want:  "1>2=11.12",
		},
		"cut at a box": {
			files: []string{osm(equator(1, 2, 4, 5, 7), way("0 1 2 3 4 5 6 7", oneway))}, want: "1>2=11.12 4>5=11.12", warning: "1 way names nodes that the file lacks",
		},
		"the cheaper of two ways": {
			files: []string{osm(equator(1, 2), way("2 1", "highway=living_street"), way("1 2", oneway))}, want: "1>2=11.12 2>1=40.03",
		},
		"a ferry's timetable": {
			files: []string{osm(equator(1, 2, 4), way("1 2 4", "route=ferry oneway=yes duration=00:03"))}, want: "1>2=60 2>4=120",
		},
		"an island": {
			files: []string{osm(equator(1, 2, 3, 4, 8, 9), way("1 2 3 4", oneway), way("8 9", oneway))},
			want:  "1>2=11.12 2>3=11.12 3>4=11.12", warning: "dropped 1 tiny piece, with 2 nodes",
		},
		"a deleted way and a restriction": {
			files: []string{osm(equator(1, 2), way("1 2", oneway), strings.Replace(way("2 1", oneway), "<way", `<way action="delete"`, 1),
				`<relation id="1"><member type="way" ref="1" role="from"/><tag k="type" v="restriction"/></relation>`)},
			want: "1>2=11.12", warning: "1 turn restriction is not modelled",
		},
		"overlapping files": {
			files: []string{osm(equator(1, 2), way("1 2", oneway)), osm(equator(1, 2, 3), way("1 2 3", oneway))}, want: "1>2=11.12 2>3=11.12",
		},
		"Latin-1": {files: []string{strings.Replace(osm(equator(1, 2), way("1 2", oneway+" name=M\xfchle")), "UTF-8", "ISO-8859-1", 1)}, want: "1>2=11.12"},
	} {
		g, warnings, err := read(t, c.opts, c.files...)
		if err != nil || arcs(g) != c.want || !strings.Contains(warnings, c.warning) || c.warning == "" && warnings != "" {
			t.Errorf("%s: got %s, %q, %v; want %s, %q", name, arcs(g), warnings, err, c.want, c.warning)
		}
	}
}

// A random grid is written as PBF, and what is kept is compared with plain searches from its middle.
func TestKeepsWhatCanBeReachedAndLeft(t *testing.T) {
	const side, middle = 40, 20*40 + 20
	for seed := range uint64(3) {
		var file bytes.Buffer
		r, w := rand.New(rand.NewPCG(seed, 1)), osmgen.NewWriter(&file)
		barrier, forward, backward := map[int]bool{}, map[int][]int{}, map[int][]int{}
		for n := range side * side {
			var tags []string
			if n != middle && r.IntN(30) == 0 {
				barrier[n], tags = true, []string{"barrier", "bollard"}
			}
			w.Node(int64(n), float64(n%side)/1000, float64(n/side)/1000, tags...)
		}
		for n := range side * side {
			for _, m := range []int{n + 1, n + side} {
				direction := []string{"no", "no", "yes", "-1", "reversible"}[r.IntN(5)]
				if n == middle || m == middle {
					direction = "no"
				}
				w.Way(1, []int64{int64(n), int64(m)}, "highway", "service", "oneway", direction)
				for ends, open := range map[[2]int]string{{n, m}: "yes", {m, n}: "-1"} {
					if m < side*side && (direction == "no" || direction == open) {
						forward[ends[0]], backward[ends[1]] = append(forward[ends[0]], ends[1]), append(backward[ends[1]], ends[0])
					}
				}
			}
		}
		search := func(next map[int][]int) map[int]bool {
			seen := map[int]bool{middle: true}
			for queue := []int{middle}; len(queue) > 0; queue = queue[1:] {
				for _, m := range next[queue[0]] {
					if !seen[m] && !barrier[m] {
						seen[m], queue = true, append(queue, m)
					}
				}
			}
			return seen
		}
		want, leaves := search(forward), search(backward)
		maps.DeleteFunc(want, func(n int, _ bool) bool { return !leaves[n] })
		if err := w.Close(); err != nil || len(want) < 1000 || len(want) > side*side-100 {
			t.Fatalf("seed %d: the main piece has %d nodes: %v", seed, len(want), err)
		}
		g, _, err := read(t, formats.Options{}, file.String())
		if err != nil {
			t.Fatal(err)
		}
		for n := range side * side {
			endsARoad := barrier[n] && slices.ContainsFunc(forward[n], func(m int) bool { return want[m] && slices.Contains(forward[m], n) })
			slot, kept := g.Lookup(strconv.Itoa(n))
			if kept != (want[n] || endsARoad) || kept && g.Attrs(slot).NoThrough != barrier[n] {
				t.Fatalf("seed %d: node %d is kept: %t; it is a barrier: %t", seed, n, kept, barrier[n])
			}
		}
	}
}

var (
	header = osmgen.Block("OSMHeader", nil)
	field  = osmgen.Field
	varint = osmgen.Varint
)

// plainNodes is a block of two nodes that are not dense, with an offset and a granularity, and a footway.
func plainNodes() []byte {
	table := field(field(field(nil, 1, nil), 1, []byte("highway")), 1, []byte("footway"))
	node := func(id, lon uint64) []byte { return varint(varint(varint(nil, 1, 2*id), 8, 0), 9, 2*lon) }
	block := field(field(nil, 1, table), 2, field(field(nil, 1, node(1, 0)), 1, node(2, 1)))
	block = field(block, 2, field(nil, 3, field(varint(varint(nil, 2, 1), 3, 2), 8, []byte{2, 2})))
	return varint(varint(block, 17, 1e6), 19, 60e9)
}

func TestOtherFormsOfPBF(t *testing.T) {
	encoder, _ := zstd.NewWriter(nil)
	for name, blob := range map[string][]byte{"raw": field(nil, 1, plainNodes()), "zstd": field(nil, 7, encoder.EncodeAll(plainNodes(), nil))} {
		g, _, err := read(t, formats.Options{Profile: "foot", Cost: "length"}, string(header)+string(osmgen.Frame("OSMData", blob)))
		if want := "1>2=55.598 2>1=55.598"; err != nil || arcs(g) != want {
			t.Errorf("%s: got %s, %v; want %s", name, arcs(g), err, want)
		}
	}
}

func city(tb testing.TB) string {
	var file strings.Builder
	if err := osmgen.City(&file, 5); err != nil {
		tb.Fatal(err)
	}
	return file.String()
}

func TestBadFiles(t *testing.T) {
	pbf, xml := city(t), osm(equator(1, 2), way("1 2", oneway))
	data := func(block []byte) string { return string(header) + string(block) }
	for _, c := range []struct{ file, want string }{
		{pbf[:len(pbf)-1], "truncated"},
		{pbf[:10], "truncated"},
		{pbf[:len(pbf)-20] + "x" + pbf[len(pbf)-19:], "damaged"},
		{data(osmgen.Frame("OSMData", field(varint(nil, 2, 1<<30), 3, nil))), "limit is 32 MiB"},
		{data([]byte("\x7f\x00\x00\x00")), "limit is 64 KiB"},
		{data(osmgen.Frame("OSMData", field(nil, 6, nil))), "LZ4"},
		{data(osmgen.Block("OSMData", field(nil, 2, field(nil, 3, varint(varint(nil, 2, 7), 3, 1))))), "names string 7 of 0"},
		{data(osmgen.Block("OSMData", field(nil, 2, field(nil, 2, field(nil, 1, []byte{2}))))), "lacks its id or its position"},
		{string(osmgen.Block("OSMHeader", field(nil, 4, []byte("HistoricalInformation")))), "history"},
		{xml[:len(xml)-8], "truncated"},
		{strings.Replace(xml, "</way>", "</node>", 1), "line 5: the XML is damaged"},
		{strings.Replace(xml, `lat="0"`, `lat="91"`, 1), "not on the Earth"},
		{strings.Replace(xml, `lat="0"`, `lat="0,5"`, 1), "not a number"},
		{osm(equator(1), "<remark>runtime error: Query timed out</remark>"), "timed out"},
		{osm(equator(1, 2), way("1 2", "highway=footway")), "no way that the car profile can use"},
		{osm(way("1 2", oneway)), "lacks the nodes"},
		{osm(strings.Repeat("<a>", 200)), "nested"},
	} {
		if _, _, err := read(t, formats.Options{}, c.file); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%.60q: got %v, want %q", c.file, err, c.want)
		}
	}
}

func TestRealExtractCutAtABox(t *testing.T) {
	g, warnings, err := readPaths(formats.Options{Cost: "length"}, dataset.Path(t, "osm", "Helsinki.osm.pbf"))
	if err != nil || g.NumNodes() < 1000 || !strings.Contains(warnings, "that the file lacks") || !strings.Contains(warnings, "turn restrictions") {
		t.Fatalf("%d nodes, %q, %v", g.NumNodes(), warnings, err)
	}
	if err := g.SetGeographic(); err != nil {
		t.Fatal(err)
	}
	for arc := range g.Arcs() {
		if metres, _ := g.Length(arc); math.Abs(1000*metres-float64(arc.Cost)) > 1 || metres > 500 {
			t.Fatalf("an arc of %v m costs %d mm", metres, arc.Cost)
		}
	}
}

func fuzz(f *testing.F, wrap func([]byte) []byte, seeds ...string) {
	for _, seed := range seeds {
		f.Add([]byte(seed))
	}
	path := filepath.Join(f.TempDir(), "map")
	f.Fuzz(func(t *testing.T, content []byte) {
		if err := os.WriteFile(path, wrap(content), 0o600); err != nil {
			t.Fatal(err)
		}
		// The reader's own errors name the file. One from the graph does not.
		_, _, err := readPaths(formats.Options{Format: formats.OSM, Profile: "foot"}, path)
		if err != nil && !strings.HasPrefix(err.Error(), path) {
			t.Fatal(err)
		}
	})
}

func FuzzFile(f *testing.F) {
	fuzz(f, func(file []byte) []byte { return file }, city(f), osm(equator(1, 2, 3), way("1 2 3", oneway), way("1 3", "route=ferry duration=1:05")))
}

// FuzzBlock reaches what the checksum of a compressed block would shield.
func FuzzBlock(f *testing.F) {
	dense := field(field(field(field(nil, 1, []byte{6, 2}), 8, []byte{0, 2}), 9, []byte{2, 2}), 10, []byte{1, 2, 0, 0})
	fuzz(f, func(block []byte) []byte { return slices.Concat(header, osmgen.Frame("OSMData", field(nil, 1, block))) },
		string(plainNodes()), string(field(plainNodes(), 2, field(nil, 2, dense))))
}
