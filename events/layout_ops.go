package events

// LayoutCreate adds a layered drawing.
type LayoutCreate struct {
	Layout string
	// MaxShift is how many places an old node may move in one step; 2 if nil.
	MaxShift *int
	// Order is a drawing to adopt: the nodes of each layer, in order.
	Order [][]string
	// Exact asks for a proof that no drawing has fewer crossings.
	Exact bool
	// Grow lets a step insert layers, so that a new node can go between its
	// neighbours or before the first layer.
	Grow bool
}

// LayoutRedraw lets a layout forget its old positions once.
type LayoutRedraw struct {
	Layout string
}

// LayoutDelete removes a layout.
type LayoutDelete struct {
	Layout string
}

func (*LayoutCreate) Type() string { return "layout.create" }
func (*LayoutRedraw) Type() string { return "layout.redraw" }
func (*LayoutDelete) Type() string { return "layout.delete" }

func (op *LayoutCreate) fields(c *codec) {
	required(c, "layout", &op.Layout, nameKind)
	optional(c, "max_shift", &op.MaxShift, optionalCountKind)
	optional(c, "order", &op.Order, layersKind)
	optional(c, "exact", &op.Exact, boolKind)
	optional(c, "grow", &op.Grow, boolKind)
}

func (op *LayoutRedraw) fields(c *codec) {
	required(c, "layout", &op.Layout, nameKind)
}

func (op *LayoutDelete) fields(c *codec) {
	required(c, "layout", &op.Layout, nameKind)
}
