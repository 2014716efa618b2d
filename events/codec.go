package events

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync"
)

var constructors = indexByType(
	fresh[NetworkCreate], fresh[NetworkDelete], fresh[NetworkLoad], fresh[Batch],
	fresh[NodeAdd], fresh[NodeUpdate], fresh[NodeRemove],
	fresh[ArcAdd], fresh[ArcCost], fresh[ArcUpdate], fresh[ArcRemove],
	fresh[TreeCreate], fresh[TreeRoot], fresh[TreeUnroot], fresh[TreeDelete],
	fresh[DesignCreate], fresh[DesignUpdate], fresh[DesignCommit], fresh[DesignDelete],
	fresh[CustomerAdd], fresh[CustomerRemove], fresh[ScenarioSet], fresh[ScenarioRemove],
	fresh[LayoutCreate], fresh[LayoutRedraw], fresh[LayoutDelete],
)

func fresh[T any, P interface {
	*T
	Op
}]() Op {
	return P(new(T))
}

func indexByType(list ...func() Op) map[string]func() Op {
	index := make(map[string]func() Op, len(list))
	for _, construct := range list {
		index[construct().Type()] = construct
	}
	return index
}

// Types lists every event type, sorted.
func Types() []string { return slices.Sorted(maps.Keys(constructors)) }

// Decode reads one event. The Event shares no memory with data.
//
// Network is empty if the event names none. Along with an error, Network and Op
// are set as far as they could be read, to say whose event was rejected.
func Decode(data []byte) (Event, error) {
	if len(data) > MaxBytes {
		return Event{}, fmt.Errorf("the event has %d bytes; the limit is %d", len(data), MaxBytes)
	}
	data = bytes.TrimPrefix(data, []byte("\uFEFF"))
	c := codecs.Get().(*codec)
	defer c.release()
	event, end, err := c.decodeEvent(data, skipSpace(data, 0))
	if err != nil {
		return event, err
	}
	end = skipSpace(data, end)
	if end != len(data) {
		return event, syntaxError(data, end, "nothing after the event")
	}
	return event, nil
}

// Append appends the event's JSON to out. It leaves out an empty Network.
func (e Event) Append(out []byte) []byte {
	c := codecs.Get().(*codec)
	defer c.release()
	c.mode, c.out = encoding, append(out, '{')
	optional(c, "network", &e.Network, nameKind)
	if e.Op == nil {
		return append(c.out, '}')
	}
	c.out = appendString(append(c.separate(), `"type":`...), e.Op.Type())
	optional(c, "id", &e.ID, keyKind)
	e.Op.fields(c)
	return append(c.out, '}')
}

// MarshalJSON implements [encoding/json.Marshaler].
func (e Event) MarshalJSON() ([]byte, error) {
	if e.Op == nil {
		return nil, errors.New("the event has no operation")
	}
	return e.Append(nil), nil
}

// UnmarshalJSON implements [encoding/json.Unmarshaler].
func (e *Event) UnmarshalJSON(data []byte) (err error) {
	*e, err = Decode(data)
	return err
}

type mode int

const (
	decoding mode = iota
	encoding
	listing
)

// A codec visits the fields of one JSON object.
type codec struct {
	mode    mode
	members []member // decoding
	next    int      // decoding: all members before it are taken
	network string   // decoding: the outermost event's
	err     error    // decoding: the first
	out     []byte   // encoding
	names   []string // listing
}

var codecs = sync.Pool{New: func() any { return new(codec) }}

func (c *codec) release() {
	clear(c.members)
	*c = codec{members: c.members[:0]}
	codecs.Put(c)
}

func (c *codec) separate() []byte {
	if c.out[len(c.out)-1] == '{' {
		return c.out
	}
	return append(c.out, ',')
}

// take returns a field's value. Null counts as absent.
func (c *codec) take(name string) []byte {
	// Fields mostly come in the order that they are asked for.
	for c.next < len(c.members) && c.members[c.next].taken {
		c.next++
	}
	for i := c.next; i < len(c.members); i++ {
		if m := &c.members[i]; len(m.name) == len(name)+2 && string(m.name[1:len(m.name)-1]) == name {
			m.taken = true
			if m.value[0] == 'n' {
				return nil
			}
			return m.value
		}
	}
	return nil
}

func required[T any](c *codec, name string, v *T, k kind[T]) {
	if !visit(c, name, v, k) && c.err == nil {
		c.err = fmt.Errorf("the field %q is missing", name)
	}
}

func optional[T any](c *codec, name string, v *T, k kind[T]) {
	if c.mode == decoding && c.next == len(c.members) {
		return
	}
	if c.mode != encoding || !k.absent(*v) {
		visit(c, name, v, k)
	}
}

func visit[T any](c *codec, name string, v *T, k kind[T]) (present bool) {
	switch c.mode {
	case listing:
		c.names = append(c.names, name)
	case encoding:
		c.out = k.write(append(append(append(c.separate(), '"'), name...), '"', ':'), *v)
	case decoding:
		raw := c.take(name)
		if raw == nil {
			return false
		}
		if parsed, err := k.parse(raw); err == nil {
			*v = parsed
		} else if c.err == nil {
			c.err = fmt.Errorf("%s: %w", name, err)
		}
	}
	return true
}

func fieldNames(op Op) []string {
	c := codec{mode: listing}
	op.fields(&c)
	return c.names
}

func (c *codec) open(data []byte, at int) (end int, err error) {
	if at >= len(data) || data[at] != '{' {
		if end, err := scanValue(data, at, 0); err == nil {
			return 0, wrongValue("an object", data[at:end])
		}
		return 0, syntaxError(data, at, "an object")
	}
	c.members, c.next, c.err = c.members[:0], 0, nil
	end, err = scanObject(data, at, 0, &c.members)
	if err == nil && bytes.IndexByte(data[at:end], '\\') >= 0 {
		unescapeNames(c.members)
	}
	return end, err
}

// fill decodes op's fields. A leftover field is reported before a missing one,
// since it is most often the missing one misspelt.
func (c *codec) fill(op Op) error {
	op.fields(c)
	for i, m := range c.members {
		if m.taken {
			continue
		}
		name := quote(string(m.name[1 : len(m.name)-1]))
		if slices.ContainsFunc(c.members[:i], func(earlier member) bool { return bytes.Equal(earlier.name, m.name) }) {
			return fmt.Errorf("the field %s is given twice", name)
		}
		return fmt.Errorf("unknown field %s; %s takes %s", name, op.Type(), cmp.Or(strings.Join(fieldNames(op), ", "), "none"))
	}
	return c.err
}

func (c *codec) decodeEvent(data []byte, at int) (event Event, end int, err error) {
	end, err = c.open(data, at)
	if err != nil {
		return event, 0, err
	}
	optional(c, "network", &event.Network, nameKind)
	optional(c, "id", &event.ID, keyKind)
	if c.network == "" {
		c.network = event.Network
	} else if event.Network != "" && event.Network != c.network {
		return event, 0, fmt.Errorf("an event for network %q cannot be inside one for %q", event.Network, c.network)
	}
	event.Op, err = c.newOp(c.take("type"))
	if err != nil {
		return event, 0, err
	}
	return event, end, c.fill(event.Op)
}

func (c *codec) newOp(rawType []byte) (Op, error) {
	if rawType == nil {
		return nil, errors.New(`the field "type" is missing`)
	}
	if rawType[0] == '"' {
		if construct, ok := constructors[string(rawType[1:len(rawType)-1])]; ok {
			return construct(), nil
		}
	}
	name, err := parseText(rawType, MaxText)
	if err != nil {
		return nil, fmt.Errorf("type: %w", err)
	}
	if construct, ok := constructors[name]; ok {
		return construct(), nil
	}
	if op := c.newViewOp(name); op != nil {
		return op, nil
	}
	return nil, fmt.Errorf("unknown type %s; the types are %s", quote(name), strings.Join(Types(), ", "))
}

func (c *codec) innerEvents() kind[[]Op] {
	return kind[[]Op]{
		parse: func(raw []byte) ([]Op, error) {
			inner := codec{network: c.network}
			return parseList(raw, func(raw []byte, at int) (Op, int, error) {
				event, end, err := inner.decodeEvent(raw, at)
				return event.Op, end, err
			})
		},
		write: func(out []byte, ops []Op) []byte {
			return appendList(out, ops, func(out []byte, op Op) []byte { return Event{Op: op}.Append(out) })
		},
		absent: isNil[Op],
	}
}

func arcBodies() kind[[]ArcAdd] {
	return kind[[]ArcAdd]{
		parse: func(raw []byte) ([]ArcAdd, error) {
			var inner codec
			return parseList(raw, func(raw []byte, at int) (arc ArcAdd, end int, err error) {
				end, err = inner.open(raw, at)
				if err == nil {
					err = inner.fill(&arc)
				}
				return arc, end, err
			})
		},
		write: func(out []byte, arcs []ArcAdd) []byte {
			return appendList(out, arcs, func(out []byte, arc ArcAdd) []byte {
				inner := codec{mode: encoding, out: append(out, '{')}
				arc.fields(&inner)
				return append(inner.out, '}')
			})
		},
		absent: isNil[ArcAdd],
	}
}
