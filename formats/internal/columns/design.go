package columns

import (
	"errors"
	"fmt"
	"slices"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/formats/internal/number"
	"github.com/reoptd/reoptd/formats/internal/source"
)

// startDesign notes which of the design's columns this list of nodes has.
func (m *Mapping) startDesign() {
	design := m.file.Design
	if design == nil {
		return
	}
	design.Names = ListNames(m.names)
	for _, r := range designRoles {
		if m.Picked[r] >= 0 {
			delete(design.Missing, r.String())
		}
	}
}

// NewDesign returns the design that the options ask for, or nil.
func NewDesign(o source.Options, root string) (*source.Design, error) {
	if !Planning(o) {
		return nil, nil
	}
	design := &source.Design{Missing: map[string]string{}, Create: events.DesignCreate{Design: "design", Root: root}}
	for _, r := range designRoles {
		if name := Chosen(o, r); name != "" && name != None {
			design.Missing[r.String()] = name
		}
	}
	wants := func(r Role) bool { return design.Missing[r.String()] != "" }
	switch {
	case wants(Prize) && wants(Primary):
		return nil, errors.New("--prize and --primary belong to different models; give one of them")
	case wants(Prize):
		design.Create.Model, design.Create.Prizes = "prize", map[string]events.Decimal{}
	case root == "":
		return nil, errors.New("a design needs a root; name its node with --root")
	case wants(Customer):
		design.Create.Customers = []string{}
	}
	return design, nil
}

func (m *Mapping) addToDesign(id string, rec *Record) error {
	design := m.file.Design
	if design == nil {
		return nil
	}
	hasColumn := slices.ContainsFunc(designRoles, func(r Role) bool { return m.Picked[r] >= 0 })
	if !design.NoteSite(id, hasColumn) {
		return fmt.Errorf("the site %s is listed twice", source.Quote(id))
	}
	customer, err := m.ticked(rec, Customer)
	if err != nil {
		return err
	}
	primary, err := m.ticked(rec, Primary)
	if err != nil {
		return err
	}
	create := &design.Create
	if primary {
		create.Primary = append(create.Primary, id)
	}
	if create.Customers != nil && (customer || primary) {
		create.Customers = append(create.Customers, id)
	}
	if rec[Prize] != "" && (customer || m.Picked[Customer] < 0) {
		create.Prizes[id], err = source.ParseAmount("prize", rec[Prize], m.Style)
	}
	return err
}

// ticked reads a cell that marks a site: a yes or a no, a cross, or a count.
func (m *Mapping) ticked(rec *Record, r Role) (bool, error) {
	switch count, isCount := number.Natural(source.TrimPointZero(rec[r])); {
	case rec[r] == "", rec[r] == "-":
		return false, nil
	case isCount:
		return count > 0, nil
	case slices.Contains([]string{"x", "X", "✓", "✔"}, rec[r]):
		return true, nil
	}
	return source.ParseFlag(source.Quote(m.name(r)), rec[r])
}
