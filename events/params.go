package events

import (
	"bytes"
	"encoding/json"
	"fmt"
)

// Params is the text of a JSON object, such as `{"p":3}`: those fields of an event
// which a design model or a kind of view declares itself. In the event's JSON they
// stand beside its other fields. The empty Params has no fields.
//
// Decoding checks only their syntax. An unknown field or a wrong value rejects the
// event when it is applied.
type Params string

// remaining visits all the fields that op's earlier visits have not named, so it
// comes last.
func remaining(c *codec, p *Params) {
	switch c.mode {
	case encoding:
		c.out = p.appendFields(c)
	case decoding:
		var err error
		*p, err = c.takeRemaining()
		if err != nil {
			c.err = err
		}
	case listing:
	}
}

func (c *codec) takeRemaining() (Params, error) {
	var object bytes.Buffer
	var err error
	seen := make(map[string]bool, len(c.members))
	for i := range c.members {
		m := &c.members[i]
		name := string(m.name[1 : len(m.name)-1])
		switch {
		case err != nil || m.taken:
		case !ValidName(name):
			err = fmt.Errorf("unknown field %s", quote(name))
		case seen[name]:
			err = fmt.Errorf("the field %s is given twice", quote(name))
		default:
			object.Write(append(appendString([]byte{','}, name), ':'))
			err = appendValue(&object, name, m.value)
		}
		seen[name], m.taken = true, true
	}
	if err != nil || object.Len() == 0 {
		return "", err
	}
	return Params("{" + object.String()[1:] + "}"), nil
}

// appendValue checks a scanned value's strings, and writes it on one line.
func appendValue(out *bytes.Buffer, name string, value []byte) error {
	for i := 0; i < len(value); i++ {
		if value[i] != '"' {
			continue
		}
		end, _ := scanString(value, i)
		if _, err := unquote(value[i:end]); err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
		i = end - 1
	}
	return json.Compact(out, value)
}

// appendFields writes what is no JSON object as a string, so that the output is
// always JSON and the event is rejected.
func (p Params) appendFields(c *codec) []byte {
	if p == "" {
		return c.out
	}
	var object bytes.Buffer
	if err := json.Compact(&object, []byte(p)); err != nil || object.Bytes()[0] != '{' {
		return appendString(append(c.separate(), `"malformed params":`...), string(p))
	}
	if fields := object.Bytes()[1 : object.Len()-1]; len(fields) > 0 {
		return append(c.separate(), fields...)
	}
	return c.out
}
