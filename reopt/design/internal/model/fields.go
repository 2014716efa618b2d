package model

import (
	"fmt"
	"slices"
	"strings"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/internal/base/params"
)

// Fields returns all that an event gives besides its addressee. It encodes the event,
// so a field that is added to an event type cannot be overlooked.
func Fields(op events.Op) (events.Params, error) {
	return params.Without(events.Params(events.Event{Op: op}.Append(nil)), "type", "design", "model", "node")
}

// CheckFields rejects the fields of an event that a model does not take.
func CheckFields(op events.Op, model string, taken ...string) error {
	fields, err := Fields(op)
	if err != nil {
		return err
	}
	for name, value := range params.Members(fields) {
		noPrimaries := op.Type() == "design.create" && (name == "primary" && value == "[]" || name == "scenarios" && value == "{}")
		if !slices.Contains(taken, name) && !noPrimaries {
			return fmt.Errorf("%s does not apply to the %s model, whose %s takes %s", name, model, op.Type(), list(taken))
		}
	}
	return nil
}

func list(names []string) string {
	if len(names) == 0 {
		return "no options"
	}
	return strings.Join(names, ", ")
}
