package events

import (
	"encoding/json"
	"strings"
	"testing"
)

func TestParams(t *testing.T) {
	event := mustDecode(t, message(`"design.create","p": 3,"design":"d","model":"center","root":"r","sites":[ "a",
		1 ]`))
	op := event.Op.(*DesignCreate)
	if op.Root != "r" || op.Params != `{"p":3,"sites":["a",1]}` {
		t.Errorf("got %+v", op)
	}
	if again := mustDecode(t, event.Append(nil)).Op.(*DesignCreate); again.Params != op.Params {
		t.Errorf("encoding made %s of %s", again.Params, op.Params)
	}
	for text, want := range map[string]string{
		`"design.create","design":"d","p":3`:                 `unknown field "p"`,
		`"design.create","design":"d","model":"prize","p":3`: `unknown field "p"`,
		`"design.update","design":"d","p":3,"p":4`:           `"p" is given twice`,
		`"design.update","design":"d","design":"e"`:          `"design" is given twice`,
		`"design.update","design":"d","p":["\ud800"]`:        `surrogate`,
	} {
		if _, err := Decode(message(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", text, err, want)
		}
	}
	if text := (Event{Op: &DesignUpdate{Design: "d", Params: `{"p":`}}).Append(nil); !json.Valid(text) {
		t.Errorf("malformed Params gave %s", text)
	}
}
