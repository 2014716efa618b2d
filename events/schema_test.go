package events

import (
	"bytes"
	"encoding/json"
	"maps"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/santhosh-tekuri/jsonschema/v6"
)

func compileSchema(t *testing.T) (validate func(data []byte) error) {
	t.Helper()
	schema, err := jsonschema.NewCompiler().Compile("schema.json")
	if err != nil {
		t.Fatal(err)
	}
	return func(data []byte) error {
		instance, err := jsonschema.UnmarshalJSON(bytes.NewReader(data))
		if err != nil {
			return err
		}
		return schema.Validate(instance)
	}
}

func readFile(t *testing.T, path string) []byte {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func TestSchemaHasTheDecodersFields(t *testing.T) {
	var schema struct {
		Defs map[string]struct{ Properties map[string]json.RawMessage } `json:"$defs"`
	}
	if err := json.Unmarshal(readFile(t, "schema.json"), &schema); err != nil {
		t.Fatal(err)
	}
	same := func(what string, got, want []string) {
		slices.Sort(got)
		slices.Sort(want)
		if !slices.Equal(got, want) {
			t.Errorf("%s: the schema has %v, and the decoder %v", what, got, want)
		}
	}
	fields := func(name string) []string { return slices.Collect(maps.Keys(schema.Defs[name].Properties)) }
	for name, construct := range constructors {
		same(name, fields(name), append(fieldNames(construct()), "network", "type", "id"))
	}
	same("arc", fields("arc"), fieldNames(new(ArcAdd)))
	var types struct{ Enum []string }
	if err := json.Unmarshal(schema.Defs["event"].Properties["type"], &types); err != nil {
		t.Fatal(err)
	}
	same("types", types.Enum, append(Types(), "risk.create", "risk.update", "risk.delete"))
}

// Each field of each type is left out, and given every sort of value in turn.
func TestSchemaAcceptsWhatTheDecoderDoes(t *testing.T) {
	validate := compileSchema(t)
	values := strings.Fields(`null true 0 12 13 -1 0.5 2147483648 "" "all" "inf" "to" "a/b=" [] [1,"a"] [""] [null] [[1,2]] [[1,2,3]] [["a"]]
		{} {"a":1} {"a":-1} {"":1} {"a":["b"]} [{"from":1,"to":2}] [{"from":1}] [{"type":"network.delete"}] [{"type":"tree.delete"}]`)
	for _, length := range []int{maxName, maxName + 4, MaxText, MaxText + 4, maxLabel + 4} {
		values = append(values, `"`+strings.Repeat("a", length)+`"`)
	}
	for _, sample := range samples {
		var whole map[string]json.RawMessage
		if err := json.Unmarshal(message(sample.json), &whole); err != nil {
			t.Fatal(err)
		}
		for _, name := range append(fieldNames(sample.op), "network", "type", "id", "unknown") {
			for _, value := range append(values, "") {
				changed := maps.Clone(whole)
				changed[name] = json.RawMessage(value)
				if value == "" {
					delete(changed, name)
				}
				data, _ := json.Marshal(changed)
				event, err := Decode(data)
				// To a validator, contentEncoding is only a remark.
				decodes := event.Network != "" && (err == nil || strings.Contains(err.Error(), "base64"))
				if invalid := validate(data); decodes != (invalid == nil) {
					t.Fatalf("%s with %s = %.40s\ndecoder: %v\nschema: %v", sample.op.Type(), name, value, err, invalid)
				}
			}
		}
	}
}

func TestReferencePage(t *testing.T) {
	validate, page := compileSchema(t), readFile(t, "../docs/events.md")
	rows := map[string]string{}
	for line := range bytes.Lines(page) {
		if cells := strings.Split(string(line), "|"); len(cells) > 2 {
			rows[strings.Trim(cells[1], " `")] += string(line)
		} else if bytes.HasPrefix(line, []byte(`{"network"`)) {
			mustDecode(t, line)
			if validate(line) != nil {
				t.Errorf("%s: %v", line, validate(line))
			}
		}
	}
	for name, construct := range constructors {
		for _, word := range append(fieldNames(construct()), name) {
			if !strings.Contains(rows[name], "`"+word+"`") {
				t.Errorf("no row of %s has %s", name, word)
			}
		}
	}
}
