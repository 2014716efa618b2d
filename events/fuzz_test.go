package events

import (
	"bytes"
	"encoding/json"
	"errors"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"
)

// checkDecode holds for any input: the decoder agrees with encoding/json on what
// is JSON, and what it accepts survives a round trip.
func checkDecode(t *testing.T, data []byte) (accepted bool) {
	t.Helper()
	text := bytes.TrimPrefix(data, []byte("\uFEFF"))
	valid := json.Valid(text)
	end, err := scanValue(text, skipSpace(text, 0), 0)
	scanned := err == nil && skipSpace(text, end) == len(text)
	// The scanner leaves escapes to unquote.
	if valid && !scanned && !errors.Is(err, errTooDeep) || scanned && !valid && !bytes.Contains(text, []byte(`\`)) {
		t.Fatalf("%q: encoding/json says valid=%t; the scanner ends at %d with %v", data, valid, end, err)
	}

	event, err := Decode(data)
	if err != nil {
		if reason := err.Error(); !utf8.ValidString(reason) || len(reason) > 2000 {
			t.Fatalf("%q: the reason %q is not fit for a header", data, reason)
		} else if valid && strings.Contains(reason, "malformed JSON") && !bytes.Contains(text, []byte("malformed")) {
			t.Fatalf("%q is JSON, but: %v", data, err)
		}
		return false
	}
	encoded := event.Append(nil)
	if !valid || !json.Valid(encoded) {
		t.Fatalf("%q became %q, and one is not JSON", data, encoded)
	}
	if again := mustDecode(t, encoded); !reflect.DeepEqual(again, event) {
		t.Fatalf("%q changed on its way through %q", data, encoded)
	}
	return true
}

func FuzzDecode(f *testing.F) {
	for _, sample := range samples {
		f.Add(message(sample.json))
	}
	f.Add(message(`"node.remove","\u006eode":"\ud83d\ude00"`))
	f.Fuzz(func(t *testing.T, data []byte) { checkDecode(t, data) })
}

func TestDamagedEvents(t *testing.T) {
	const alphabet = "{}[]\",:\\ \n\x00\xff-+.eEu0129ntf"
	random := rand.New(rand.NewPCG(5, 6))
	accepted := 0
	for _, sample := range samples {
		whole := message(sample.json)
		for cut := range whole {
			if checkDecode(t, whole[:cut]) {
				t.Errorf("%s was accepted", whole[:cut])
			}
		}
		for range 500 {
			at, inserted := random.IntN(len(whole)), random.IntN(len(alphabet))
			damaged := slices.Concat(whole[:at], []byte(alphabet[inserted:inserted+random.IntN(2)]), whole[at+random.IntN(2):])
			if checkDecode(t, damaged) && !bytes.Equal(damaged, whole) {
				accepted++
			}
		}
	}
	if accepted == 0 {
		t.Error("no damaged event was still an event, so no round trip was checked")
	}
}
