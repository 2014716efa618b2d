package reopt

import (
	"github.com/reoptd/reoptd/events"
	treekind "github.com/reoptd/reoptd/internal/kinds/tree"
	"github.com/reoptd/reoptd/reopt/tree"
)

// MaxTrees is the most trees that one network can have.
const MaxTrees = 10_000

// A Tree is a shortest-path view. Its paths are current after Settle.
type Tree struct {
	view *View
}

// Name is the tree's name.
func (t *Tree) Name() string { return t.view.name }

// Root is the root's id. It is empty if the roots have names.
func (t *Tree) Root() string { return t.spec().Root() }

// Roots maps each root's name to its node's id. It is nil for a tree that has one
// root, with no name.
func (t *Tree) Roots() events.Roots { return t.spec().NamedRoots() }

// Limit is the distance beyond which nodes count as unreachable, or "".
func (t *Tree) Limit() events.Decimal { return t.spec().Limit }

// Direction says which way the paths lead.
func (t *Tree) Direction() events.Direction { return t.spec().Direction }

// Paths holds the distances and parents. It is for reading only.
func (t *Tree) Paths() *tree.Tree { return t.view.exact.(*treekind.Answer).Paths }

func (t *Tree) spec() *treekind.Spec { return t.view.spec.(*treekind.Spec) }

// Trees lists the trees that are not parked, by name.
func (n *Network) Trees() (trees []*Tree) {
	for _, v := range n.ofKind(treekind.Kind.Name) {
		if !v.parked() {
			trees = append(trees, &v.handle)
		}
	}
	return trees
}

// Tree finds a tree. It returns nil if there is none, or it is parked.
func (n *Network) Tree(name string) *Tree {
	if v := n.served(treekind.Kind.Name, name); v != nil {
		return &v.handle
	}
	return nil
}
