package main

import (
	"bufio"
	"fmt"
	"io"
	"os/exec"
	"time"

	"gonum.org/v1/gonum/graph/path"
	"gonum.org/v1/gonum/graph/simple"

	"github.com/reoptd/reoptd/reopt/graph"
)

// lemon talks to bench/lemon/driver.cc.
type lemon struct {
	process *exec.Cmd
	in      io.WriteCloser
	out     *bufio.Reader
	g       *graph.Graph
}

// passable leaves out what the peers have no notion of. It is exact for roots
// that paths may pass through.
func passable(g *graph.Graph) (arcs []graph.Arc) {
	for arc := range g.Arcs() {
		if arc.Cost != graph.Inf && !g.NoThrough()[arc.From] {
			arcs = append(arcs, arc)
		}
	}
	return arcs
}

func startLemon(driver string, g *graph.Graph) (*lemon, error) {
	process := exec.Command(driver)
	in, err := process.StdinPipe()
	if err != nil {
		return nil, err
	}
	out, err := process.StdoutPipe()
	if err != nil {
		return nil, err
	}
	if err := process.Start(); err != nil {
		return nil, err
	}
	w, arcs := bufio.NewWriter(in), passable(g)
	fmt.Fprintln(w, g.NumSlots(), len(arcs))
	for _, arc := range arcs {
		fmt.Fprintln(w, arc.From, arc.To, arc.Cost)
	}
	return &lemon{process, in, bufio.NewReader(out), g}, w.Flush()
}

func (l *lemon) solve(root string) (seconds float64, distanceSum uint64, err error) {
	slot, _ := l.g.Lookup(root)
	fmt.Fprintln(l.in, slot)
	var took time.Duration
	_, err = fmt.Fscanln(l.out, &took, &distanceSum)
	return took.Seconds(), distanceSum, err
}

func (l *lemon) stop() {
	l.in.Close()
	_ = l.process.Wait()
}

// timeGonum gives the mean over as many roots as fit in a few seconds.
func timeGonum(g *graph.Graph, root func() string) float64 {
	peer := simple.NewWeightedDirectedGraph(0, 0)
	for _, arc := range passable(g) {
		if old, exists := peer.Weight(int64(arc.From), int64(arc.To)); arc.From != arc.To && (!exists || float64(arc.Cost) < old) {
			peer.SetWeightedEdge(simple.WeightedEdge{F: simple.Node(arc.From), T: simple.Node(arc.To), W: float64(arc.Cost)})
		}
	}
	var seconds, solves float64
	for ; seconds < 3; solves++ {
		slot, _ := g.Lookup(root())
		seconds += timed(func() { path.DijkstraFrom(simple.Node(slot), peer) })
	}
	return seconds / solves
}
