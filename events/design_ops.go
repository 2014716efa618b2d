package events

// DesignCreate adds a network design. Which fields apply depends on Model.
type DesignCreate struct {
	Design string
	// Model is "two-level" if empty.
	Model string
	Root  string
	// Customers is nil for all nodes, future ones too.
	Customers []string

	// For the two-level model.
	Primary                       []string
	Scenarios                     map[string][]string
	PrimaryFactor, RecoveryFactor Decimal

	// For the locational model.
	Method string

	// For the prize model.
	Prizes, Deviations map[string]Decimal
	PrizeLimits

	// Params are the fields that any other model declares itself.
	Params Params
}

// PrizeLimits are the settings of a prize design that can change later.
type PrizeLimits struct {
	GammaEdges, GammaNodes *int
	Budget, Quota          Decimal
}

// DesignUpdate changes the settings that it names.
type DesignUpdate struct {
	Design string
	PrizeLimits
	// Params are the fields that the design's model declares itself. A map is merged
	// by key, and null removes a key.
	Params Params
}

// DesignCommit marks links of a design as built.
type DesignCommit struct {
	Design string
	// Edges is nil for the design's whole current first stage.
	Edges *[]BuiltEdge
}

// A BuiltEdge is a link that has been built, between its ends in either order.
type BuiltEdge struct {
	From, To string
	Primary  bool
}

// DesignDelete removes a design.
type DesignDelete struct {
	Design string
}

// CustomerAdd makes a node a customer, or changes one.
type CustomerAdd struct {
	Design, Node string
	Primary      bool
	// Scenarios in which the node is primary: nil for all, future ones too.
	Scenarios        []string
	Prize, Deviation Decimal
}

// CustomerRemove removes a customer, or with Primary only demotes it.
type CustomerRemove struct {
	Design, Node string
	Primary      bool
}

// ScenarioSet adds or replaces a scenario.
type ScenarioSet struct {
	Design, Scenario string
	Primary          []string
}

// ScenarioRemove removes a scenario.
type ScenarioRemove struct {
	Design, Scenario string
}

func (*DesignCreate) Type() string   { return "design.create" }
func (*DesignUpdate) Type() string   { return "design.update" }
func (*DesignCommit) Type() string   { return "design.commit" }
func (*DesignDelete) Type() string   { return "design.delete" }
func (*CustomerAdd) Type() string    { return "customer.add" }
func (*CustomerRemove) Type() string { return "customer.remove" }
func (*ScenarioSet) Type() string    { return "scenario.set" }
func (*ScenarioRemove) Type() string { return "scenario.remove" }

func (op *DesignCreate) fields(c *codec) {
	required(c, "design", &op.Design, nameKind)
	optional(c, "model", &op.Model, nameKind)
	optional(c, "root", &op.Root, idKind)
	optional(c, "customers", &op.Customers, customersKind)
	optional(c, "primary", &op.Primary, idsKind)
	optional(c, "scenarios", &op.Scenarios, scenariosKind)
	optional(c, "primary_factor", &op.PrimaryFactor, amountKind)
	optional(c, "recovery_factor", &op.RecoveryFactor, amountKind)
	optional(c, "method", &op.Method, nameKind)
	optional(c, "prizes", &op.Prizes, amountsKind)
	optional(c, "deviations", &op.Deviations, amountsKind)
	op.limits(c)
	if c.mode != decoding || !hasFixedFields(op.Model) {
		remaining(c, &op.Params)
	}
}

// hasFixedFields reports whether DesignCreate names all of a model's fields, so
// that decoding can reject any other.
func hasFixedFields(model string) bool {
	return model == "" || model == "two-level" || model == "locational" || model == "prize"
}

func (l *PrizeLimits) limits(c *codec) {
	optional(c, "gamma_edges", &l.GammaEdges, optionalCountKind)
	optional(c, "gamma_nodes", &l.GammaNodes, optionalCountKind)
	optional(c, "budget", &l.Budget, amountKind)
	optional(c, "quota", &l.Quota, amountKind)
}

func (op *DesignUpdate) fields(c *codec) {
	required(c, "design", &op.Design, nameKind)
	op.limits(c)
	remaining(c, &op.Params)
}

func (op *DesignCommit) fields(c *codec) {
	required(c, "design", &op.Design, nameKind)
	optional(c, "edges", &op.Edges, builtEdgesKind)
}

var builtEdgesKind = pointerTo(listOf(scalar(
	func(raw []byte) (BuiltEdge, error) {
		var c codec
		var edge edgeBody
		_, err := c.open(raw, 0)
		if err == nil {
			err = c.fill(&edge)
		}
		return edge.BuiltEdge, err
	},
	func(out []byte, edge BuiltEdge) []byte {
		c := codec{mode: encoding, out: append(out, '{')}
		(&edgeBody{BuiltEdge: edge}).fields(&c)
		return append(c.out, '}')
	},
)))

// An edgeBody also takes "built", so that a design's edges can be sent back as they are.
type edgeBody struct {
	BuiltEdge
	built bool
}

func (*edgeBody) Type() string { return "an edge" }

func (e *edgeBody) fields(c *codec) {
	required(c, "from", &e.From, idKind)
	required(c, "to", &e.To, idKind)
	optional(c, "primary", &e.Primary, boolKind)
	optional(c, "built", &e.built, boolKind)
}

func (op *DesignDelete) fields(c *codec) {
	required(c, "design", &op.Design, nameKind)
}

func (op *CustomerAdd) fields(c *codec) {
	required(c, "design", &op.Design, nameKind)
	required(c, "node", &op.Node, idKind)
	optional(c, "primary", &op.Primary, boolKind)
	optional(c, "scenarios", &op.Scenarios, idsKind)
	optional(c, "prize", &op.Prize, amountKind)
	optional(c, "deviation", &op.Deviation, amountKind)
}

func (op *CustomerRemove) fields(c *codec) {
	required(c, "design", &op.Design, nameKind)
	required(c, "node", &op.Node, idKind)
	optional(c, "primary", &op.Primary, boolKind)
}

func (op *ScenarioSet) fields(c *codec) {
	required(c, "design", &op.Design, nameKind)
	required(c, "scenario", &op.Scenario, idKind)
	required(c, "primary", &op.Primary, idsKind)
}

func (op *ScenarioRemove) fields(c *codec) {
	required(c, "design", &op.Design, nameKind)
	required(c, "scenario", &op.Scenario, idKind)
}
