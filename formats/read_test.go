package formats_test

import (
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/formats"
)

func encodeAs(enc encoding.Encoding) func(string) string {
	return func(s string) string {
		encoded, err := enc.NewEncoder().String(s)
		if err != nil {
			panic(err)
		}
		return encoded
	}
}

func TestEveryFormatHoweverSaved(t *testing.T) {
	utf16 := encodeAs(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM))
	ways := map[string]func(string) string{
		"clean":            func(s string) string { return s },
		"BOM":              func(s string) string { return "\ufeff" + s },
		"CRLF":             func(s string) string { return strings.ReplaceAll(s, "\n", "\r\n") },
		"CR":               func(s string) string { return strings.ReplaceAll(s, "\n", "\r") },
		"no last newline":  func(s string) string { return strings.TrimSuffix(s, "\n") },
		"blank lines":      func(s string) string { return s + "\n \n" },
		"Ctrl-Z":           func(s string) string { return s + "\x1a" },
		"UTF-16":           utf16,
		"UTF-16BE, no BOM": encodeAs(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)),
		"Windows-1252":     encodeAs(charmap.Windows1252),
		"gzip":             gzipped,
		"gzipped UTF-16":   func(s string) string { return gzipped(utf16(s)) },
	}
	for _, s := range samples {
		for way, save := range ways {
			for _, format := range []formats.Format{"", s.format} {
				got, _, err := read(t, formats.Options{Format: format}, save(s.content))
				if want := outdent(s.want); err != nil || got != want {
					t.Errorf("%s, %s, format %q: error %v, events\n%s\nwant\n%s", s.name, way, format, err, got, want)
					break
				}
			}
		}
	}
}

func TestTruncationIsRefused(t *testing.T) {
	for _, s := range samples {
		zipped := gzipped(s.content)
		for _, n := range []int{3, len(zipped) / 2, len(zipped) - 1} {
			if _, _, err := read(t, formats.Options{}, zipped[:n]); err == nil || !strings.Contains(err.Error(), "truncated") {
				t.Errorf("%s, gzipped and cut to %d bytes: error %v", s.name, n, err)
			}
		}
		for n := 0; s.endMarked && n < len(s.content)-1; n++ {
			if got, _, err := read(t, formats.Options{}, s.content[:n]); err == nil && !strings.HasPrefix(got, "rejected") {
				t.Errorf("%s was accepted when cut to %q", s.name, s.content[:n])
			}
		}
	}
}

func TestFilesCombineInAnyOrder(t *testing.T) {
	files := []string{tntpFlow, tntpNet, tntpNodes}
	want := map[[3]string]events.Decimal{{"1", "2", ""}: "0.75", {"2", "3", ""}: "4", {"1", "2", "1"}: "3"}
	for _, order := range [][3]int{{0, 1, 2}, {0, 2, 1}, {1, 0, 2}, {1, 2, 0}, {2, 0, 1}, {2, 1, 0}} {
		m, zones, placed := newModel(), 0, 0
		count := func(fields events.NodeFields) {
			if fields.Through != nil && !*fields.Through {
				zones++
			}
			if fields.X != nil {
				placed++
			}
		}
		err := formats.Read(writeFiles(t, files[order[0]], files[order[1]], files[order[2]]), formats.Options{Warn: func(string) {}}, func(item formats.Item) error {
			switch op := item.Event.Op.(type) {
			case *events.NodeAdd:
				count(op.NodeFields)
			case *events.NodeUpdate:
				count(op.NodeFields)
			}
			return m.apply(item.Event.Op)
		})
		if err != nil || !maps.Equal(m.arcs, want) || len(m.nodes) != 4 || zones != 1 || placed != 2 {
			t.Errorf("order %v: error %v, arcs %v, nodes %v, %d zones, %d placed", order, err, m.arcs, m.nodes, zones, placed)
		}
	}
}

func TestLaterFilesSeeEarlierEvents(t *testing.T) {
	got, _, err := read(t, formats.Options{}, `{"type":"batch","events":[{"type":"arc.add","from":1,"to":2,"both":true},{"type":"arc.add","from":1,"to":3}]}
{"type":"arc.remove","from":2,"to":1}
{"type":"node.remove","node":3}
`, "node,x,y\n2,0,0\n3,1,1\n", "from,to\n1,2\n2,1\n1,3\n")
	want := outdent(`node.update,node:2,x:0,y:0
		node.add,node:3,x:1,y:1
		arc.add,from:1,to:2,key:1
		arc.add,from:2,to:1
		arc.add,from:1,to:3`)
	if err != nil || !strings.HasSuffix(got, want) {
		t.Errorf("error %v, events\n%s\nwant them to end\n%s", err, got, want)
	}
}

// Random multigraphs, split over files of several formats, must arrive whole.
func TestRandomMultigraphs(t *testing.T) {
	writers := []struct {
		head, row, tail string
		both            bool
	}{
		{"p sp 9 30\n", "a %d %d %d\n", "", false},
		{"<NUMBER OF LINKS> 30\n", "%d %d 0 0 %d ;\n", "", false},
		{"SECTION Graph\nNodes 9\nEdges 30\n", "E %d %d %d\n", "END\nEOF\n", true},
		{"u;v;weight\n", "%d;%d;%d\n", "", false},
		{"graph {\n", "%d -- %d [weight=%d]\n", "}\n", true},
		{`<graphml><graph edgedefault="directed">`, `<edge source="%d" target="%d"><data key="cost">%d</data></edge>`, "</graph></graphml>", false},
	}
	for seed := range uint64(50) {
		random := rand.New(rand.NewPCG(seed, 0))
		var files, want, got []string
		for range 3 {
			w := writers[random.IntN(len(writers))]
			content := w.head
			for range 30 {
				u, v, cost := 1+random.IntN(9), 1+random.IntN(9), random.IntN(100)
				content += fmt.Sprintf(w.row, u, v, cost)
				want = append(want, fmt.Sprintln(u, v, cost))
				if w.both && u != v {
					want = append(want, fmt.Sprintln(v, u, cost))
				}
			}
			files = append(files, content+w.tail)
		}
		m := newModel()
		if err := formats.Read(writeFiles(t, files...), formats.Options{}, func(item formats.Item) error { return m.apply(item.Event.Op) }); err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		for arc, cost := range m.arcs {
			got = append(got, fmt.Sprintln(arc[0], arc[1], cost))
		}
		slices.Sort(got)
		if !slices.Equal(got, slices.Sorted(slices.Values(want))) {
			t.Fatalf("seed %d: arcs %q, want %q", seed, got, want)
		}
	}
}

func TestItemsAndProgress(t *testing.T) {
	paths := writeFiles(t, gzipped(dimacsGraph), dimacsPlaces)
	var places []string
	var done, total int64
	opts := formats.Options{Progress: func(read, of int64) { done, total = read, of }}
	err := formats.Read(paths, opts, func(item formats.Item) error {
		places = append(places, fmt.Sprint(slices.Index(paths, item.File), ":", item.Line))
		return nil
	})
	if want := []string{"0:3", "0:4", "0:5", "0:6", "0:0", "1:2", "1:3"}; err != nil || !slices.Equal(places, want) {
		t.Errorf("error %v, places %v, want %v", err, places, want)
	}
	if size := int64(len(gzipped(dimacsGraph)) + len(dimacsPlaces)); done != size || total != size {
		t.Errorf("progress ended at %d of %d, want %d", done, total, size)
	}
}

func TestEmitErrorStopsReading(t *testing.T) {
	stop := errors.New("stop")
	for _, s := range samples {
		calls := 0
		err := formats.Read(writeFiles(t, s.content), formats.Options{}, func(formats.Item) error { calls++; return stop })
		if !errors.Is(err, stop) || err.Error() != "stop" || calls != 1 {
			t.Errorf("%s: error %v after %d calls", s.name, err, calls)
		}
	}
}

func TestMissingFileIsFoundFirst(t *testing.T) {
	paths := append(writeFiles(t, dimacsGraph), "absent.gr")
	err := formats.Read(paths, formats.Options{}, func(formats.Item) error { return errors.New("emitted") })
	if fault, ok := errors.AsType[*formats.Error](err); !ok || fault.File != "absent.gr" || !errors.Is(err, os.ErrNotExist) {
		t.Errorf("error %v", err)
	}
}

// Each line is written only once the one before has come out.
func TestStandardInputIsFollowed(t *testing.T) {
	r, w, err := os.Pipe()
	if err != nil {
		t.Fatal(err)
	}
	defer r.Close()
	defer func(stdin *os.File) { os.Stdin = stdin }(os.Stdin)
	os.Stdin = r
	const line = `{"type":"network.create"}` + "\r\n"
	if _, err := w.WriteString(line); err != nil {
		t.Fatal(err)
	}
	last := 0
	err = formats.ReadFile("-", formats.Options{}, func(item formats.Item) error {
		last = item.Line
		if last == 3 {
			return w.Close()
		}
		_, err := w.WriteString(line)
		return errors.Join(err, item.Err)
	})
	if err != nil || last != 3 {
		t.Errorf("error %v after line %d", err, last)
	}
}
