package design

import (
	"github.com/reoptd/reoptd/reopt/design/internal/center"
	"github.com/reoptd/reoptd/reopt/design/internal/facility"
	"github.com/reoptd/reoptd/reopt/design/internal/locational"
	"github.com/reoptd/reoptd/reopt/design/internal/median"
	"github.com/reoptd/reoptd/reopt/design/internal/model"
	"github.com/reoptd/reoptd/reopt/design/internal/prize"
	"github.com/reoptd/reoptd/reopt/design/internal/twolevel"
)

// models lists the design models. The first is the default.
var models = []*model.Model{
	&twolevel.Model,
	&locational.Model,
	&prize.Model,
	&center.Model,
	&median.Model,
	&facility.Model,
}
