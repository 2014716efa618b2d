package events

import (
	"encoding/json"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"
)

// samples has events of each type that together set every field, as Append writes them
// after the network.
var samples = []struct {
	json string
	op   Op
}{
	{`"network.create","decimals":0,"geographic":true`, &NetworkCreate{Decimals: new(0), Geographic: true}},
	{`"network.delete"`, &NetworkDelete{}},
	{`"network.load","load":"l","part":0,"last":true,"decimals":12,"geographic":true,"events":[{"type":"node.add","node":"a"}],"state":"AP8=","keep":["layout:l"]`,
		&NetworkLoad{Load: "l", Last: true, Decimals: new(12), Geographic: true, Events: []Op{&NodeAdd{Node: "a"}}, State: []byte{0, 255}, Keep: []string{"layout:l"}}},
	{`"batch","events":[{"type":"tree.delete","tree":"t"},{"type":"batch","events":[]}],"skip_missing":true`,
		&Batch{SkipMissing: true, Events: []Op{&TreeDelete{Tree: "t"}, &Batch{Events: []Op{}}}}},
	{`"node.add","node":"a","x":-1.5,"y":0,"label":"Zürich \"HB\"","layer":0,"through":false,"locations":[[1,2],[3,1e+21]],"group":"g","color":"red","shape":"box","arcs":[{"from":"a","to":"b","recovery_cost":4}]`,
		&NodeAdd{Node: "a", Arcs: []ArcAdd{{From: "a", To: "b", RecoveryCost: RecoveryCost{All: "4"}}}, NodeFields: NodeFields{
			X: new(-1.5), Y: new(0.0), Label: new(`Zürich "HB"`), Layer: new(0), Through: new(false), Locations: [][2]float64{{1, 2}, {3, 1e21}},
			Group: new("g"), Color: new("red"), Shape: new("box")}}},
	{`"node.update","node":"a","x":1,"y":2,"label":"","layer":3,"through":true,"locations":[],"group":"","color":"","shape":""`,
		&NodeUpdate{Node: "a", NodeFields: NodeFields{X: new(1.0), Y: new(2.0), Label: new(""), Layer: new(3), Through: new(true), Locations: [][2]float64{},
			Group: new(""), Color: new(""), Shape: new("")}}},
	{`"node.remove","node":"a"`, &NodeRemove{Node: "a"}},
	{`"arc.add","from":"a","to":"b","key":"k","both":true,"cost":9007199254740993.10,"primary_cost":2e3,"recovery_cost":{"s":1,"t":2},"deviation":0,"length":12.5,"label":"High St"`,
		&ArcAdd{From: "a", To: "b", Key: "k", Both: true, Cost: "9007199254740993.10", PrimaryCost: "2e3",
			RecoveryCost: RecoveryCost{ByScenario: map[string]Decimal{"s": "1", "t": "2"}}, Deviation: "0", Length: "12.5", Label: "High St"}},
	{`"arc.update","from":"a","to":"b","key":"k","both":true,"speed":30,"primary_cost":2,"recovery_cost":3,"deviation":0,"length":5,"label":""`,
		&ArcUpdate{From: "a", To: "b", Key: "k", Both: true, Speed: "30", PrimaryCost: "2", RecoveryCost: RecoveryCost{All: "3"}, Deviation: "0", Length: "5", Label: new("")}},
	{`"arc.cost","from":"a","to":"b","key":"k","both":true,"cost":"inf"`, &ArcCost{From: "a", To: "b", Key: "k", Both: true, Cost: Inf}},
	{`"arc.cost","from":"a","to":"b","speed":0`, &ArcCost{From: "a", To: "b", Speed: "0"}},
	{`"arc.update","from":"a","to":"b","cost":1`, &ArcUpdate{From: "a", To: "b", Cost: "1"}},
	{`"arc.remove","from":"a","to":"b","key":"k","both":true`, &ArcRemove{From: "a", To: "b", Key: "k", Both: true}},
	{`"tree.create","tree":"t","root":"a","direction":"to"`, &TreeCreate{Tree: "t", Root: "a", Direction: ToRoot}},
	{`"tree.root","tree":"t","root":"a"`, &TreeRoot{Tree: "t", Root: "a"}},
	{`"tree.create","tree":"t","at":[1,2.5],"limit":480`, &TreeCreate{Tree: "t", At: &[2]float64{1, 2.5}, Limit: "480"}},
	{`"tree.create","tree":"t","roots":{"van":"a"}`, &TreeCreate{Tree: "t", Roots: &Roots{"van": "a"}}},
	{`"tree.root","tree":"t","name":"van","at":[1,2.5]`, &TreeRoot{Tree: "t", Name: "van", At: &[2]float64{1, 2.5}}},
	{`"tree.unroot","tree":"t","name":"van"`, &TreeUnroot{Tree: "t", Name: "van"}},
	{`"tree.delete","tree":"t"`, &TreeDelete{Tree: "t"}},
	{`"design.create","design":"d","model":"prize","root":"r","customers":[],"primary":["p"],"scenarios":{"s":["a","b"],"t":[]},"primary_factor":3,` +
		`"recovery_factor":1.25,"method":"avg","prizes":{"a":5},"deviations":{"a":6},"gamma_edges":0,"gamma_nodes":1,"budget":7,"quota":8`,
		&DesignCreate{Design: "d", Model: "prize", Root: "r", Customers: []string{}, Primary: []string{"p"},
			Scenarios: map[string][]string{"s": {"a", "b"}, "t": {}}, PrimaryFactor: "3", RecoveryFactor: "1.25", Method: "avg",
			Prizes: map[string]Decimal{"a": "5"}, Deviations: map[string]Decimal{"a": "6"}, PrizeLimits: PrizeLimits{new(0), new(1), "7", "8"}}},
	{`"design.update","design":"d","gamma_edges":1,"gamma_nodes":2,"budget":3,"quota":4`,
		&DesignUpdate{Design: "d", PrizeLimits: PrizeLimits{new(1), new(2), "3", "4"}}},
	{`"design.commit","design":"d"`, &DesignCommit{Design: "d"}},
	{`"design.commit","design":"d","edges":[{"from":"a","to":"b","primary":true}]`, &DesignCommit{Design: "d", Edges: &[]BuiltEdge{{"a", "b", true}}}},
	{`"design.delete","design":"d"`, &DesignDelete{Design: "d"}},
	{`"customer.add","design":"d","node":"a","primary":true,"scenarios":[],"prize":1,"deviation":2`,
		&CustomerAdd{Design: "d", Node: "a", Primary: true, Scenarios: []string{}, Prize: "1", Deviation: "2"}},
	{`"customer.remove","design":"d","node":"a","primary":true`, &CustomerRemove{Design: "d", Node: "a", Primary: true}},
	{`"scenario.set","design":"d","scenario":"s","primary":["a"]`, &ScenarioSet{Design: "d", Scenario: "s", Primary: []string{"a"}}},
	{`"scenario.remove","design":"d","scenario":"s"`, &ScenarioRemove{Design: "d", Scenario: "s"}},
	{`"layout.create","layout":"l","max_shift":0,"order":[["a","b"],[]],"exact":true,"grow":true`,
		&LayoutCreate{Layout: "l", MaxShift: new(0), Order: [][]string{{"a", "b"}, {}}, Exact: true, Grow: true}},
	{`"layout.redraw","layout":"l"`, &LayoutRedraw{Layout: "l"}},
	{`"layout.delete","layout":"l"`, &LayoutDelete{Layout: "l"}},
}

// message completes an event that starts at the value of its type.
func message(rest string) []byte { return []byte(`{"network":"n","type":` + rest + `}`) }

func mustDecode(t *testing.T, data []byte) Event {
	t.Helper()
	event, err := Decode(data)
	if err != nil {
		t.Fatalf("%.200s: %v", data, err)
	}
	return event
}

func wantError(t *testing.T, data []byte, want string) {
	t.Helper()
	if _, err := Decode(data); err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("%.200s\n got %v\nwant %s", data, err, want)
	}
}

func TestRoundTrip(t *testing.T) {
	covered := map[string]string{} // the samples of each type
	for _, sample := range samples {
		data, want := message(sample.json), Event{Network: "n", Op: sample.op}
		if got := want.Append([]byte("kept")); string(got) != "kept"+string(data) {
			t.Errorf("Append wrote\n%s\nwant\n%s", got, data)
		}
		got := mustDecode(t, data)
		clear(data) // the event must not depend on it
		if !reflect.DeepEqual(got, want) {
			t.Errorf("%s: decoded %+v, want %+v", sample.op.Type(), got.Op, want.Op)
		}
		covered[sample.op.Type()] += sample.json
	}
	for name, construct := range constructors {
		for _, field := range fieldNames(construct()) {
			if !strings.Contains(covered[name], `"`+field+`":`) {
				t.Errorf("no sample of %s has %s", name, field)
			}
		}
		if covered[name] == "" {
			t.Errorf("%s has no sample", name)
		}
	}
}

func TestOtherSpellings(t *testing.T) {
	for given, plain := range map[string]string{
		`"tree.root","tree":"t","root":12345678901234567890123`:                                       `"tree.root","tree":"t","root":"12345678901234567890123"`,
		`"arc.remove","from":-1,"to":0,"key":2,"id":7`:                                                `"arc.remove","id":"7","from":"-1","to":"0","key":"2"`,
		`"arc.add","from":"a","to":"b","cost":null,"both":false`:                                      `"arc.add","from":"a","to":"b"`,
		`"arc.cost","to":"b","cost":-0.0,"from":"a"`:                                                  `"arc.cost","from":"a","to":"b","cost":-0.0`,
		`"node.update","node":"\ud83d\ude00\/\\ud800","layer":2.0`:                                    `"node.update","node":"😀/\\ud800","layer":2`,
		`"node.remove","node":"\ufffd"`:                                                               `"node.remove","node":"�"`,
		`"design.create","design":"d","customers":"\u0061ll"`:                                         `"design.create","design":"d"`,
		`"arc\u002ecost","\u0066rom":"a","to":"b","cost":"\u0069nf"`:                                  `"arc.cost","from":"a","to":"b","cost":"inf"`,
		" \"batch\" ,\r\n\t\"events\" : [ { \"network\" : \"n\" , \"type\" : \"network.delete\" } ] ": `"batch","events":[{"type":"network.delete"}]`,
	} {
		data := slices.Concat([]byte("\uFEFF "), message(given), []byte("\r\n"))
		if got := mustDecode(t, data).Append(nil); string(got) != string(message(plain)) {
			t.Errorf("%s\n got %s\nwant %s", given, got, message(plain))
		}
	}
}

func TestBadSyntax(t *testing.T) {
	for data, want := range map[string]string{
		``:                             "it ends where an object should follow",
		`[]`:                           "want an object, found []",
		`{'type':1}`:                   "at byte 1: want a field name",
		`{"type" 1}`:                   "at byte 8: want ':'",
		`{"type":"a",}`:                "at byte 12: want a field name",
		`{"type":"a"`:                  "it ends where ',' or '}' should follow",
		`{"type":"a`:                   "it ends where a closing quote should follow",
		"{\"type\":\"a\nb\"}":          "want a closing quote or an escape",
		`{"x":[1 2]}`:                  "want ',' or ']'",
		`{"x":NaN}`:                    `want a value, found "NaN}"`,
		`{"x":007}`:                    "want a value",
		`{"type":"network.delete"} {}`: "at byte 26: want nothing after the event",
		`{}`:                           `the field "type" is missing`,
		`{"network":"a b","type":"network.delete"}`: `network: "a b" is not a valid name`,
	} {
		wantError(t, []byte(data), want)
	}
}

func TestBadFields(t *testing.T) {
	const arc, node, design = `"arc.add","from":1,"to":2,`, `"node.add","node":1,`, `"design.create","design":"d",`
	for rest, want := range map[string]string{
		`"arc.costs"`:                                        `unknown type "arc.costs"; the types are arc.add, arc.cost,`,
		`7`:                                                  "type: want a string, found 7",
		`"arc.cost","from":1,"to":2`:                         `the field "cost" is missing`,
		`"arc.cost","from":1,"to":2,"cost":null`:             `the field "cost" is missing`,
		`"arc.cost","from":1,"to":2,"Cost":3`:                `unknown field "Cost"; arc.cost takes from, to, key, both, cost`,
		`"network.delete","force":true`:                      "network.delete takes none",
		`"network.delete","network":"m"`:                     `the field "network" is given twice`,
		`"network.delete","id":1.5`:                          "id: want a string or an integer, found 1.5",
		`"network.create","decimals":13`:                     "decimals: want a whole number from 0 to 12, found 13",
		`"network.load","load":1,"part":0,"state":"?"`:       "state: illegal base64",
		`"node.remove","node":""`:                            "node: an id cannot be empty",
		`"node.remove","node":1e3`:                           "node: want a string or an integer, found 1e3",
		"\"node.remove\",\"node\":\"\xe9\"":                  "node: the text is not UTF-8",
		`"node.remove","node":"\x"`:                          "node: malformed JSON",
		`"node.remove","node":"a\ud800"`:                     `node: the text has \ud800, which is half of a surrogate pair`,
		`"node.remove","node":"\udc00\ud800"`:                `the text has \udc00`,
		`"tree.delete","tree":"a{b}"`:                        `tree: "a{b}" is not a valid name`,
		`"tree.create","tree":"t","root":1,"direction":"up"`: `direction: want "from" or "to", found "up"`,
		arc + `"cost":1,"cost":2`:                            `the field "cost" is given twice`,
		arc + `"cost":1,"\u0063ost":2`:                       `the field "cost" is given twice`,
		arc + `"cost":-1e-9`:                                 "cost: -1e-9 is negative",
		arc + `"cost":"3"`:                                   `cost: want a number or "inf", found "3"`,
		arc + `"deviation":"inf"`:                            `deviation: want a number, found "inf"`,
		arc + `"both":1`:                                     "both: want true or false, found 1",
		arc + `"recovery_cost":{"s":-1}`:                     `recovery_cost: "s": -1 is negative`,
		node + `"x":1e999`:                                   "x: want a finite number, found 1e999",
		node + `"layer":1.5`:                                 "layer: want a whole number",
		node + `"locations":[[1,2],[3]]`:                     "locations: item 2: want a point [x,y], found [3]",
		node + `"arcs":[{"from":1}]`:                         `arcs: item 1: the field "to" is missing`,
		node + `"arcs":{}`:                                   "arcs: want a list, found {}",
		node + `"arcs":[[1,2]]`:                              "arcs: item 1: want an object, found [1,2]",
		design + `"customers":"some"`:                        `customers: want "all" or a list of nodes`,
		design + `"prizes":[1]`:                              "prizes: want an object, found [1]",
		design + `"prizes":{"a":1,"a":2}`:                    `prizes: "a" is given twice`,
		`"batch","events":[null]`:                            "events: item 1: want an object, found null",
		`"batch","events":[{"type":"network.delete"},{"type":"tree.delete"}]`: `events: item 2: the field "tree" is missing`,
		`"batch","events":[{"network":"m","type":"network.delete"}]`:          `an event for network "m" cannot be inside one for "n"`,
	} {
		wantError(t, message(rest), want)
	}
}

func TestRejectedEventNamesItsNetworkAndType(t *testing.T) {
	event, err := Decode(message(`"arc.cost","cost":-1`))
	if _, ok := event.Op.(*ArcCost); err == nil || !ok || event.Network != "n" {
		t.Errorf("got %+v, %v", event, err)
	}
}

func TestLimits(t *testing.T) {
	text := func(format string) func(int) []byte {
		return func(n int) []byte { return message(fmt.Sprintf(format, strings.Repeat("1", n))) }
	}
	for _, c := range []struct {
		limit int
		build func(int) []byte
		want  string
	}{
		{MaxText, text(`"node.remove","node":"%s"`), "the text has 1025 bytes; the limit is 1024"},
		{MaxText, text(`"node.remove","node":%s`), "the text has 1025 bytes; the limit is 1024"},
		{MaxText, text(`"network.delete","id":"%s"`), "the limit is 1024"},
		{maxLabel, text(`"node.add","node":1,"label":"%s"`), "the limit is 16384"},
		{maxName, text(`"tree.delete","tree":"%s"`), "use 1 to 64 of"},
		{MaxBytes, func(n int) []byte {
			data := message(`"network.delete"`)
			return append(data, strings.Repeat(" ", n-len(data))...)
		}, "the event has 16777217 bytes; the limit is 16777216"},
		{maxDepth / 2, func(n int) []byte {
			return []byte(strings.Repeat(`{"type":"batch","events":[`, n) + strings.Repeat(`]}`, n))
		}, "nested more than 32 deep"},
	} {
		mustDecode(t, c.build(c.limit))
		wantError(t, c.build(c.limit+1), c.want)
	}
	wantError(t, message(strings.Repeat("[", 1<<20)), "nested more than 32 deep")
}

func TestMessagesShowOnlyTheStartOfLongText(t *testing.T) {
	long := "x" + strings.Repeat("é", 400)
	for _, rest := range []string{`"network.delete","` + long + `":1`, `"tree.delete","tree":"` + long + `"`, `"batch","events":"` + long + `y"`} {
		_, err := Decode(message(rest))
		if err == nil || len(err.Error()) > 150 || !strings.Contains(err.Error(), "…") || strings.Contains(err.Error(), `\x`) {
			t.Errorf("got %v", err)
		}
	}
}

// A producer's mistake must reach the daemon as a rejection that names the field.
func TestAppendAlwaysWritesJSON(t *testing.T) {
	for want, op := range map[string]Op{
		`cost: want a number or "inf", found "1,5"`: &ArcCost{From: "a", To: "b", Cost: "1,5"},
		`x: want a finite number, found "NaN"`:      &NodeUpdate{Node: "a", NodeFields: NodeFields{X: new(math.NaN())}},
		`y: want a finite number, found "+Inf"`:     &NodeUpdate{Node: "a", NodeFields: NodeFields{Y: new(math.Inf(1))}},
		`item 1: the field "type" is missing`:       &Batch{Events: []Op{nil}},
	} {
		wantError(t, Event{Op: op}.Append(nil), want)
	}
}

func TestEncodingJSON(t *testing.T) {
	want := []Event{{Network: "n", ID: "<1>", Op: &TreeRoot{Tree: "t", Root: "a&b\u2028"}}}
	data, err := json.MarshalIndent(want, "", " ")
	if err != nil {
		t.Fatal(err)
	}
	var got []Event
	if err := json.Unmarshal(data, &got); err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("%s gave %+v, %v", data, got, err)
	}
	if _, err := json.Marshal(Event{Network: "n"}); err == nil {
		t.Error("an event with no operation was marshalled")
	}
}

func TestCheckID(t *testing.T) {
	for id, valid := range map[string]bool{"a b": true, strings.Repeat("é", MaxText/2): true, strings.Repeat("é", MaxText/2+1): false, "": false, "\xff": false} {
		if err := CheckID(id); (err == nil) != valid {
			t.Errorf("CheckID(%.20q) = %v", id, err)
		}
	}
}

func BenchmarkDecode(b *testing.B) {
	data := message(`"arc.cost","id":"5f0c2a-1042","from":"17","to":"42","cost":3.5`)
	b.ReportAllocs()
	for b.Loop() {
		if _, err := Decode(data); err != nil {
			b.Fatal(err)
		}
	}
}
