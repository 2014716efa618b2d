package params_test

import (
	"encoding/json"
	"reflect"
	"slices"
	"testing"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/internal/base/params"
	"github.com/reoptd/reoptd/reopt/graph"
)

type settings struct {
	p       int
	root    graph.Node
	factor  int64
	sites   []graph.Node
	weights map[graph.Node]int64
	cuts    map[string][][2]graph.Node
}

func (s *settings) read(o *params.Object) {
	*s = settings{p: o.Need("p").Count(1, 9), root: o.Get("root").Node(), factor: o.Get("factor").Or("1.5").Amount(),
		sites: o.Get("sites").Nodes(), weights: map[graph.Node]int64{}, cuts: map[string][][2]graph.Node{}}
	for n, weight := range o.Get("weights").ByNode() {
		s.weights[n] = weight.Signed()
	}
	for name, future := range o.Get("futures").Entries() {
		future.Object(func(o *params.Object) {
			for pair := range o.Need("cut").Items() {
				if pair.Lost() {
					pair.Drop()
					continue
				}
				from, to := pair.Pair()
				s.cuts[name] = append(s.cuts[name], [2]graph.Node{from.Node(), to.Node()})
			}
		})
	}
}

func withNodes(ids ...string) *graph.Graph {
	g := graph.New(2)
	for _, id := range ids {
		_, _ = g.AddNode(id)
	}
	return g
}

const sample = `{"p": 2.0, "root":null, "sites":["a", 7,"a"], "weights":{"b\"":-1.5,"7":-0.0}, "futures":{"wet":{"cut":[["a",7],["a","b\""]]}}}`

func TestRead(t *testing.T) {
	var got settings
	if err := params.Read(sample, withNodes("a", `b"`, "7"), got.read); err != nil {
		t.Fatal(err)
	}
	want := settings{2, graph.None, 150, []graph.Node{0, 2}, map[graph.Node]int64{1: -150, 2: 0}, map[string][][2]graph.Node{"wet": {{0, 2}, {0, 1}}}}
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

func TestFaultsNameTheirPlace(t *testing.T) {
	for p, want := range map[events.Params]string{
		``:                                      `the field "p" is missing`,
		`[1]`:                                   `the settings are not a JSON object`,
		`{"P":1}`:                               `unknown field "P"; the fields are p, root, factor, sites, weights, futures`,
		`{"p":1,"p":2}`:                         `"p" is given twice`,
		`{"p":1.5}`:                             `p: want a whole number from 1 to 9, found 1.5`,
		`{"p":1,"factor":-2}`:                   `factor: -2 is negative`,
		`{"p":1,"sites":"a"}`:                   `sites: want a list, found "a"`,
		`{"p":1,"sites":["a","z"]}`:             `sites: item 2: node "z" does not exist`,
		`{"p":1,"weights":{"a":"1"}}`:           `weights: "a": want a number, found "1"`,
		`{"p":1,"futures":{"x":{"cuts":[]}}}`:   `futures: "x": unknown field "cuts"; the fields are cut`,
		`{"p":1,"futures":{"x":3}}`:             `futures: "x": want an object, found 3`,
		`{"p":1,"futures":{"x":{"cut":[[1]]}}}`: `futures: "x": "cut": item 1: want a list of two, found [1]`,
	} {
		if err := params.Read(p, withNodes("a"), new(settings).read); err == nil || err.Error() != want {
			t.Errorf("%s: got %v, want %s", p, err, want)
		}
	}
}

func TestPrune(t *testing.T) {
	got, err := params.Prune(sample, withNodes("a", `b"`), new(settings).read)
	const want = `{"p":2.0,"root":null,"sites":["a","a"],"weights":{"b\"":-1.5},"futures":{"wet":{"cut":[["a","b\""]]}}}`
	if err != nil || got.Params != want || !slices.Equal(got.Dropped, []string{"7"}) || len(got.Mentioned) != 2 {
		t.Errorf("got %+v, %v", got, err)
	}
	if _, err := params.Prune(`{"p":1,"root":"z"}`, withNodes("a"), new(settings).read); err == nil {
		t.Error("a lost root was passed over")
	}
}

func TestMerge(t *testing.T) {
	got, err := params.Merge(`{"p":1,"q":2,"l":[1],"m":{"a":1,"b":{"x":1},"c":3}}`, `{"p":5,"q":null,"l":[2],"m":{"a":null,"b":{"y":2}},"n":{"a":null},"typo":null}`)
	if want := `{"l":[2],"m":{"b":{"y":2},"c":3},"n":{},"p":5,"q":2,"typo":null}`; err != nil || string(got) != want {
		t.Errorf("got %s, %v; want %s", got, err, want)
	}
}

func FuzzRead(f *testing.F) {
	f.Add(sample)
	f.Fuzz(func(t *testing.T, text string) {
		g := withNodes("a", "7")
		if merged, err := params.Merge(sample, events.Params(text)); err == nil && !json.Valid([]byte(merged)) {
			t.Errorf("merged to %s", merged)
		}
		if pruned, err := params.Prune(events.Params(text), g, new(settings).read); err == nil {
			if err := params.Read(pruned.Params, g, new(settings).read); err != nil {
				t.Errorf("pruned to %s: %v", pruned.Params, err)
			}
		}
	})
}
