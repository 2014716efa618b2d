package events

// Direction says whether a tree's paths lead from its root or to it.
type Direction string

// The directions of a tree. An empty Direction means FromRoot.
const (
	FromRoot Direction = "from"
	ToRoot   Direction = "to"
)

// TreeCreate adds a shortest-path tree.
type TreeCreate struct {
	Tree, Root string
	Direction  Direction
}

// TreeRoot moves a tree's root.
type TreeRoot struct {
	Tree, Root string
}

// TreeDelete removes a tree.
type TreeDelete struct {
	Tree string
}

func (*TreeCreate) Type() string { return "tree.create" }
func (*TreeRoot) Type() string   { return "tree.root" }
func (*TreeDelete) Type() string { return "tree.delete" }

func (op *TreeCreate) fields(c *codec) {
	required(c, "tree", &op.Tree, nameKind)
	required(c, "root", &op.Root, idKind)
	optional(c, "direction", &op.Direction, directionKind)
}

func (op *TreeRoot) fields(c *codec) {
	required(c, "tree", &op.Tree, nameKind)
	required(c, "root", &op.Root, idKind)
}

func (op *TreeDelete) fields(c *codec) {
	required(c, "tree", &op.Tree, nameKind)
}
