package events

import (
	"errors"
	"fmt"
)

// Direction says whether a tree's paths lead from its root or to it.
type Direction string

// The directions of a tree. An empty Direction means FromRoot.
const (
	FromRoot Direction = "from"
	ToRoot   Direction = "to"
)

// TreeCreate adds a shortest-path tree. It has one of Root, At and Roots.
type TreeCreate struct {
	Tree, Root string
	Direction  Direction
	// At puts the root on the node that is nearest to a point (x, y).
	At *[2]float64
	// Roots makes a tree with any number of named roots.
	Roots *Roots
	// Limit makes farther nodes count as unreachable.
	Limit Decimal
}

// Roots maps each root's name to its node.
type Roots map[string]string

// TreeRoot moves a tree's root to Root, or to the node that is nearest to At.
type TreeRoot struct {
	Tree, Root string
	At         *[2]float64
	// Name says which root to move or add, in a tree with named roots.
	Name string
}

// TreeUnroot removes a named root.
type TreeUnroot struct {
	Tree, Name string
}

// TreeDelete removes a tree.
type TreeDelete struct {
	Tree string
}

func (*TreeCreate) Type() string { return "tree.create" }
func (*TreeRoot) Type() string   { return "tree.root" }
func (*TreeUnroot) Type() string { return "tree.unroot" }
func (*TreeDelete) Type() string { return "tree.delete" }

var (
	atKind    = pointerTo(scalar(parsePoint, func(out []byte, p [2]float64) []byte { return floatsKind.write(out, p[:]) }))
	rootsKind = pointerTo(kind[Roots]{
		parse: func(raw []byte) (Roots, error) { return parseMap(raw, idKind) },
		write: func(out []byte, roots Roots) []byte { return mapOf(idKind).write(out, roots) },
	})
)

func (op *TreeCreate) fields(c *codec) {
	required(c, "tree", &op.Tree, nameKind)
	optional(c, "root", &op.Root, idKind)
	optional(c, "at", &op.At, atKind)
	optional(c, "roots", &op.Roots, rootsKind)
	optional(c, "direction", &op.Direction, directionKind)
	optional(c, "limit", &op.Limit, amountKind)
	if c.mode == decoding && c.err == nil {
		c.err = op.Check()
	}
}

func (op *TreeRoot) fields(c *codec) {
	required(c, "tree", &op.Tree, nameKind)
	optional(c, "name", &op.Name, idKind)
	optional(c, "root", &op.Root, idKind)
	optional(c, "at", &op.At, atKind)
	if c.mode == decoding && c.err == nil {
		c.err = op.Check()
	}
}

func (op *TreeUnroot) fields(c *codec) {
	required(c, "tree", &op.Tree, nameKind)
	required(c, "name", &op.Name, idKind)
}

func (op *TreeDelete) fields(c *codec) {
	required(c, "tree", &op.Tree, nameKind)
}

// Check reports whether the roots are given in exactly one way.
func (op *TreeCreate) Check() error {
	return checkOneRoot(`"at" or "roots"`, op.Root != "", op.At != nil, op.Roots != nil)
}

// Check reports whether the root is given in exactly one way.
func (op *TreeRoot) Check() error { return checkOneRoot(`"at"`, op.Root != "", op.At != nil) }

func checkOneRoot(others string, given ...bool) error {
	ways := 0
	for _, isGiven := range given {
		if isGiven {
			ways++
		}
	}
	switch ways {
	case 0:
		return fmt.Errorf(`the field "root" is missing, and no %s stands in its place`, others)
	case 1:
		return nil
	}
	return errors.New(`give only one of "root", ` + others)
}
