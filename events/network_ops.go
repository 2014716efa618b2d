package events

// NetworkCreate makes an empty network.
type NetworkCreate struct {
	// Decimals is the number of decimal places that costs keep.
	Decimals *int
	// Geographic makes x and y longitude and latitude, and lengths metres on the sphere.
	Geographic bool
}

// NetworkDelete removes a network with all its views.
type NetworkDelete struct{}

// NetworkLoad is one part of a network that is too large for one message. The
// parts build a new network out of sight, and the last puts it in place.
type NetworkLoad struct {
	// Load is the same in all parts of one load.
	Load string
	// Part counts from 0.
	Part int
	Last bool
	// Decimals counts in part 0 only.
	Decimals *int
	Events   []Op
	// State is, in place of Events, the next piece of an exported network.
	State []byte
	// Geographic is as in [NetworkCreate], from the first part that sets it on.
	Geographic bool
	// Keep, in the last part, lists views as KIND:NAME. Each carries over from the
	// old network, if that has it, in place of the one that the load brings.
	Keep []string
}

// Batch applies all of its events or none.
type Batch struct {
	Events []Op
	// SkipMissing passes over each ArcCost whose arc does not exist.
	SkipMissing bool
}

func (*NetworkCreate) Type() string { return "network.create" }
func (*NetworkDelete) Type() string { return "network.delete" }
func (*NetworkLoad) Type() string   { return "network.load" }
func (*Batch) Type() string         { return "batch" }

func (op *NetworkCreate) fields(c *codec) {
	optional(c, "decimals", &op.Decimals, decimalsKind)
	optional(c, "geographic", &op.Geographic, boolKind)
}

func (*NetworkDelete) fields(*codec) {}

func (op *NetworkLoad) fields(c *codec) {
	required(c, "load", &op.Load, idKind)
	required(c, "part", &op.Part, countKind)
	optional(c, "last", &op.Last, boolKind)
	optional(c, "decimals", &op.Decimals, decimalsKind)
	optional(c, "geographic", &op.Geographic, boolKind)
	optional(c, "events", &op.Events, c.innerEvents())
	optional(c, "state", &op.State, bytesKind)
	optional(c, "keep", &op.Keep, idsKind)
}

func (op *Batch) fields(c *codec) {
	required(c, "events", &op.Events, c.innerEvents())
	optional(c, "skip_missing", &op.SkipMissing, boolKind)
}
