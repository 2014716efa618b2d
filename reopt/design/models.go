package design

import (
	"fmt"
	"slices"
	"strings"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/internal/base/params"
	"github.com/reoptd/reoptd/reopt/design/internal/locational"
	"github.com/reoptd/reoptd/reopt/design/internal/model"
	"github.com/reoptd/reoptd/reopt/design/internal/prize"
	"github.com/reoptd/reoptd/reopt/design/internal/twolevel"
)

// models lists the design models. The first is the default.
var models = []*model.Model{
	&twolevel.Model,
	&locational.Model,
	&prize.Model,
}

func findModel(name string) (*model.Model, error) {
	var names []string
	for _, m := range models {
		if m.Name == name {
			return m, nil
		}
		names = append(names, m.Name)
	}
	return nil, fmt.Errorf("there is no model %q; the models are %s", name, strings.Join(names, ", "))
}

// checkAccepted rejects the fields and event types of other models.
func checkAccepted(m *model.Model, op events.Op) error {
	if err := params.Read(declaredFields(op), nil, func(*params.Object) {}); err != nil {
		return err
	}
	for _, name := range optionalParts(op) {
		if !slices.Contains(m.Accepts, name) {
			return fmt.Errorf("%s does not apply to the %s model", name, m.Name)
		}
	}
	return nil
}

func declaredFields(op events.Op) events.Params {
	switch op := op.(type) {
	case *events.DesignCreate:
		return op.Params
	case *events.DesignUpdate:
		return op.Params
	}
	return ""
}

// optionalParts names what an operation uses that not every model has.
func optionalParts(op events.Op) (names []string) {
	note := func(name string, given bool) {
		if given {
			names = append(names, name)
		}
	}
	limits := func(l events.PrizeLimits) {
		note("gamma_edges", l.GammaEdges != nil)
		note("gamma_nodes", l.GammaNodes != nil)
		note("budget", l.Budget != "")
		note("quota", l.Quota != "")
	}
	switch op := op.(type) {
	case *events.DesignCreate:
		note("root", op.Root != "")
		note("customers", op.Customers != nil)
		note("primary", len(op.Primary) > 0)
		note("scenarios", len(op.Scenarios) > 0)
		note("primary_factor", op.PrimaryFactor != "")
		note("recovery_factor", op.RecoveryFactor != "")
		note("method", op.Method != "")
		note("prizes", op.Prizes != nil)
		note("deviations", op.Deviations != nil)
		limits(op.PrizeLimits)
	case *events.DesignUpdate:
		note(op.Type(), true)
		limits(op.PrizeLimits)
	case *events.CustomerAdd:
		note("primary", op.Primary)
		note("scenarios", op.Scenarios != nil)
		note("prize", op.Prize != "")
		note("deviation", op.Deviation != "")
	case *events.CustomerRemove:
		note("primary", op.Primary)
	case *events.DesignCommit, *events.ScenarioSet, *events.ScenarioRemove:
		note(op.Type(), true)
	}
	return names
}
