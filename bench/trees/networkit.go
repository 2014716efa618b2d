package main

import (
	"bytes"
	_ "embed"
	"fmt"
	"math"
	"os"
	"os/exec"
	"strconv"
	"strings"

	"github.com/reoptd/reoptd/reopt/graph"
)

//go:embed dyn_dijkstra.py
var dynDijkstra string

// timeNetworKit gives the mean time of one cost change, drawn as ours are.
func (s *subject) timeNetworKit() (float64, error) {
	if *python == "" {
		return math.NaN(), nil
	}
	// It has no parallel arcs, so each pair gets its cheapest.
	var arcs []graph.Arc
	for _, arc := range passable(s.g) {
		if best, _ := s.g.CheapestArc(arc.From, arc.To); best.Key == arc.Key && arc.From != arc.To {
			arcs = append(arcs, arc)
		}
	}
	var input bytes.Buffer
	fmt.Fprintln(&input, s.g.NumSlots(), len(arcs), s.tree.Root())
	for _, arc := range arcs {
		fmt.Fprintln(&input, arc.From, arc.To, arc.Cost)
	}
	for range 20_000 {
		arc := s.draw(arcs[s.rand.IntN(len(arcs))])
		fmt.Fprintln(&input, arc.From, arc.To, arc.Cost)
	}
	peer := exec.Command(*python, "-c", dynDijkstra)
	peer.Stdin, peer.Stderr = &input, os.Stderr
	output, err := peer.Output()
	if err != nil {
		return 0, fmt.Errorf("NetworKit: %w", err)
	}
	return strconv.ParseFloat(strings.TrimSpace(string(output)), 64)
}
