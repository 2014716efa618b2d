package events

import "strings"

// A Verb is what a ViewOp does.
type Verb string

// The verbs.
const (
	Create Verb = "create"
	Update Verb = "update"
	Delete Verb = "delete"
)

// A ViewOp creates, updates or deletes a view of a kind that has no structs of its
// own here, such as a risk. Its type is KIND.VERB, and its field KIND holds the
// view's name:
//
//	{"type":"risk.create","risk":"commute","from":"a","to":"b"}
//
// An unknown kind is rejected when the event is applied.
type ViewOp struct {
	Kind   string
	Verb   Verb
	Name   string
	Params Params
}

func (op *ViewOp) Type() string { return op.Kind + "." + string(op.Verb) }

func (op *ViewOp) fields(c *codec) {
	required(c, op.Kind, &op.Name, nameKind)
	if op.Verb != Delete {
		remaining(c, &op.Params)
	}
}

// newViewOp returns nil unless an event of this type, with the codec's fields, has
// the form of a ViewOp.
func (c *codec) newViewOp(eventType string) *ViewOp {
	kind, verb, _ := strings.Cut(eventType, ".")
	op := &ViewOp{Kind: kind, Verb: Verb(verb)}
	if op.Verb != Create && op.Verb != Update && op.Verb != Delete || !ValidName(kind) {
		return nil
	}
	for known := range constructors {
		if strings.HasPrefix(known, kind+".") {
			return nil
		}
	}
	for _, m := range c.members {
		if !m.taken && string(m.name) == `"`+kind+`"` {
			return op
		}
	}
	return nil
}
