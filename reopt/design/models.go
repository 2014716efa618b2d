package design

import (
	"github.com/reoptd/reoptd/reopt/design/internal/capacity"
	"github.com/reoptd/reoptd/reopt/design/internal/center"
	"github.com/reoptd/reoptd/reopt/design/internal/clique"
	"github.com/reoptd/reoptd/reopt/design/internal/facility"
	"github.com/reoptd/reoptd/reopt/design/internal/locational"
	"github.com/reoptd/reoptd/reopt/design/internal/median"
	"github.com/reoptd/reoptd/reopt/design/internal/model"
	"github.com/reoptd/reoptd/reopt/design/internal/prize"
	"github.com/reoptd/reoptd/reopt/design/internal/regret"
	"github.com/reoptd/reoptd/reopt/design/internal/rules"
	"github.com/reoptd/reoptd/reopt/design/internal/subgraph"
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
	&subgraph.Model,
	&regret.Model,
	&capacity.Model,
	&clique.Model,
	&rules.Model,
}
