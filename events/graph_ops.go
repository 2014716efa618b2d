package events

import "errors"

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
	// Group, Color and Shape say how layouts draw the node. An empty one is unset.
	Group, Color, Shape *string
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

	// Length is in metres. If empty, it is the distance between the ends.
	Length Decimal
	Label  string
}

// ArcUpdate changes the fields of an arc that are not empty or nil.
type ArcUpdate struct {
	From, To, Key string
	Both          bool
	// At most one of Cost and Speed is set, as in [ArcCost].
	Cost, Speed Decimal

	PrimaryCost  Decimal
	RecoveryCost RecoveryCost
	Deviation    Decimal

	Length Decimal
	Label  *string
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
	// Speed, in km/h, stands in place of Cost, which becomes the seconds that the
	// arc's length takes. A speed of 0 closes the arc.
	Speed Decimal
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
func (*ArcUpdate) Type() string  { return "arc.update" }
func (*ArcRemove) Type() string  { return "arc.remove" }

var (
	arcLabelKind     = scalar(parseLabel, appendString)
	optionalKeyKind  = pointerTo(keyKind)
	optionalTextKind = pointerTo(scalar(func(raw []byte) (string, error) { return parseText(raw, MaxText) }, appendString))
)

func (f *NodeFields) properties(c *codec) {
	optional(c, "x", &f.X, coordinateKind)
	optional(c, "y", &f.Y, coordinateKind)
	optional(c, "label", &f.Label, labelKind)
	optional(c, "layer", &f.Layer, optionalCountKind)
	optional(c, "through", &f.Through, optionalBoolKind)
	optional(c, "locations", &f.Locations, pointsKind)
	optional(c, "group", &f.Group, optionalKeyKind)
	optional(c, "color", &f.Color, optionalTextKind)
	optional(c, "shape", &f.Shape, optionalTextKind)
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
	optional(c, "length", &op.Length, amountKind)
	optional(c, "label", &op.Label, arcLabelKind)
}

func (op *ArcUpdate) fields(c *codec) {
	arcName(c, &op.From, &op.To, &op.Key, &op.Both)
	costOrSpeed(c, &op.Cost, &op.Speed)
	optional(c, "primary_cost", &op.PrimaryCost, amountKind)
	optional(c, "recovery_cost", &op.RecoveryCost, recoveryKind)
	optional(c, "deviation", &op.Deviation, amountKind)
	optional(c, "length", &op.Length, amountKind)
	optional(c, "label", &op.Label, labelKind)
}

func costOrSpeed(c *codec, cost, speed *Decimal) {
	optional(c, "cost", cost, costKind)
	optional(c, "speed", speed, amountKind)
	if c.mode == decoding && c.err == nil && *cost != "" && *speed != "" {
		c.err = errors.New(`give "cost" or "speed", not both`)
	}
}

func (op *ArcCost) fields(c *codec) {
	arcName(c, &op.From, &op.To, &op.Key, &op.Both)
	costOrSpeed(c, &op.Cost, &op.Speed)
	if c.mode == decoding && c.err == nil && op.Cost == "" && op.Speed == "" {
		c.err = errors.New(`the field "cost" is missing, and no "speed" stands in its place`)
	}
}

func (op *ArcRemove) fields(c *codec) {
	arcName(c, &op.From, &op.To, &op.Key, &op.Both)
}
