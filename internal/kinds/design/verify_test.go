package design

import (
	"encoding/json"
	"testing"

	"github.com/reoptd/reoptd/reopt/design"
)

func TestBeats(t *testing.T) {
	for _, c := range []struct {
		one, other string
		want       bool
	}{
		{`{"cost":5}`, `{"bound":5}`, false},
		{`{"cost":4.5}`, `{"bound":5}`, true},
		{`{"value":-5}`, `{"bound":-4}`, false},
		{`{"value":6}`, `{"bound":5}`, true},
		{`{"value":6}`, `{"bound":null}`, true},
		{`{"cost":null}`, `{"bound":null}`, false},
		{`{"value":null}`, `{"bound":5}`, false},
	} {
		var one, other design.Document
		if json.Unmarshal([]byte(c.one), &one) != nil || json.Unmarshal([]byte(c.other), &other) != nil || beats(&one, &other) != c.want {
			t.Errorf("%s against %s should give %v", c.one, c.other, c.want)
		}
	}
}
