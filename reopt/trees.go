package reopt

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/reopt/tree"
)

// MaxTrees is the most trees that one network can have.
const MaxTrees = 10_000

// A Tree is a shortest-path view. Its paths are current after Settle.
type Tree struct {
	name, root string
	paths      *tree.Tree
}

// Name is the tree's name.
func (t *Tree) Name() string { return t.name }

// Root is the root's id.
func (t *Tree) Root() string { return t.root }

// Direction says which way the paths lead.
func (t *Tree) Direction() events.Direction {
	if t.paths.ToRoot() {
		return events.ToRoot
	}
	return events.FromRoot
}

// Paths holds the distances and parents. It is for reading only.
func (t *Tree) Paths() *tree.Tree { return t.paths }

// Trees lists the trees by name. It is for reading only.
func (n *Network) Trees() []*Tree { return n.trees }

// Tree finds a tree, or returns nil.
func (n *Network) Tree(name string) *Tree {
	if i, ok := n.findTree(name); ok {
		return n.trees[i]
	}
	return nil
}

func (c *contents) findTree(name string) (int, bool) {
	return slices.BinarySearchFunc(c.trees, name, func(t *Tree, name string) int { return cmp.Compare(t.name, name) })
}

func (c *contents) createTree(op *events.TreeCreate) error {
	if err := events.CheckName(op.Tree); err != nil {
		return err
	}
	i, exists := c.findTree(op.Tree)
	switch {
	case exists:
		return fmt.Errorf("tree %q exists already; tree.root moves it", op.Tree)
	case len(c.trees) >= MaxTrees:
		return fmt.Errorf("the network is at its limit of %d trees", MaxTrees)
	case op.Direction != "" && op.Direction != events.FromRoot && op.Direction != events.ToRoot:
		return fmt.Errorf(`direction must be "from" or "to", not %q`, op.Direction)
	}
	if _, err := c.graph.Require(op.Root); err != nil {
		return fmt.Errorf("root: %w", err)
	}
	c.trees = slices.Insert(slices.Clip(c.trees), i, &Tree{op.Tree, op.Root, tree.New(op.Direction == events.ToRoot)})
	return nil
}

func noTree(name string) error { return fmt.Errorf("tree %q does not exist", name) }

func (n *Network) moveRoot(op *events.TreeRoot) error {
	t := n.Tree(op.Tree)
	if t == nil {
		return noTree(op.Tree)
	}
	if _, err := n.graph.Require(op.Root); err != nil {
		return fmt.Errorf("root: %w", err)
	}
	old := t.root
	t.root = op.Root
	n.undo = append(n.undo, func() { t.root = old })
	return nil
}

func (n *Network) deleteTree(name string) error {
	i, exists := n.findTree(name)
	if !exists {
		return noTree(name)
	}
	n.trees = slices.Delete(slices.Clone(n.trees), i, i+1)
	return nil
}

func (n *Network) checkNoRoot(id string) error {
	for _, t := range n.trees {
		if t.root == id {
			return fmt.Errorf("node %q is the root of tree %q; move the root or delete the tree first", id, t.name)
		}
	}
	return nil
}
