package events

// NodeFields are a node's properties. A nil one is left as it is.
type NodeFields struct {
	X, Y  *float64
	Label *string
	// Layer pins the node in layouts, counting from 0.
	Layer *int
	// Through is false where paths may only start or end.
	Through *bool
	// Locations are the points at which the node may turn out to be.
	Locations [][2]float64
}

// NodeAdd adds a node, and then its arcs.
type NodeAdd struct {
	Node string
	NodeFields
	Arcs []ArcAdd
}

// NodeUpdate changes a node's properties.
type NodeUpdate struct {
	Node string
	NodeFields
}

// NodeRemove removes a node and its arcs.
type NodeRemove struct {
	Node string
}

// ArcAdd adds an arc, and its ends if they are missing.
type ArcAdd struct {
	From, To, Key string
	// Cost is 1 if empty.
	Cost Decimal
	// Both adds the reverse arc too.
	Both bool

	PrimaryCost  Decimal
	RecoveryCost RecoveryCost
	Deviation    Decimal
}

// RecoveryCost is the cost of a late upgrade. At most one field is set.
type RecoveryCost struct {
	All        Decimal
	ByScenario map[string]Decimal
}

// ArcCost changes the cost of an arc. Inf closes it.
type ArcCost struct {
	From, To, Key string
	Cost          Decimal
	Both          bool
}

// ArcRemove removes an arc.
type ArcRemove struct {
	From, To, Key string
	Both          bool
}

func (*NodeAdd) Type() string    { return "node.add" }
func (*NodeUpdate) Type() string { return "node.update" }
func (*NodeRemove) Type() string { return "node.remove" }
func (*ArcAdd) Type() string     { return "arc.add" }
func (*ArcCost) Type() string    { return "arc.cost" }
func (*ArcRemove) Type() string  { return "arc.remove" }

func (f *NodeFields) properties(c *codec) {
	optional(c, "x", &f.X, coordinateKind)
	optional(c, "y", &f.Y, coordinateKind)
	optional(c, "label", &f.Label, labelKind)
	optional(c, "layer", &f.Layer, optionalCountKind)
	optional(c, "through", &f.Through, optionalBoolKind)
	optional(c, "locations", &f.Locations, pointsKind)
}

func (op *NodeAdd) fields(c *codec) {
	required(c, "node", &op.Node, idKind)
	op.properties(c)
	optional(c, "arcs", &op.Arcs, arcBodies())
}

func (op *NodeUpdate) fields(c *codec) {
	required(c, "node", &op.Node, idKind)
	op.properties(c)
}

func (op *NodeRemove) fields(c *codec) {
	required(c, "node", &op.Node, idKind)
}

func arcName(c *codec, from, to, key *string, both *bool) {
	required(c, "from", from, idKind)
	required(c, "to", to, idKind)
	optional(c, "key", key, keyKind)
	optional(c, "both", both, boolKind)
}

func (op *ArcAdd) fields(c *codec) {
	arcName(c, &op.From, &op.To, &op.Key, &op.Both)
	optional(c, "cost", &op.Cost, costKind)
	optional(c, "primary_cost", &op.PrimaryCost, amountKind)
	optional(c, "recovery_cost", &op.RecoveryCost, recoveryKind)
	optional(c, "deviation", &op.Deviation, amountKind)
}

func (op *ArcCost) fields(c *codec) {
	arcName(c, &op.From, &op.To, &op.Key, &op.Both)
	required(c, "cost", &op.Cost, costKind)
}

func (op *ArcRemove) fields(c *codec) {
	arcName(c, &op.From, &op.To, &op.Key, &op.Both)
}
