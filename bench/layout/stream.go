package main

import (
	"bytes"
	"errors"
	"flag"
	"fmt"
	"maps"
	"math"
	"os/exec"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/reopt/anytime"
	"github.com/reoptd/reoptd/reopt/layout"
)

// A picture is what the comparison needs of a drawing.
type picture struct {
	crossings int64
	nodes     map[string]spot
}

type spot struct {
	x     float64
	layer int
}

// A drawer returns the picture of ops[:start], and then after each further op.
type drawer func(ops []events.Op, start int) ([]picture, error)

func stream(args []string) error {
	flags := flag.NewFlagSet("stream", flag.ExitOnError)
	start := flags.Int("nodes", 50, "the size of the first drawing")
	steps := flags.Int("steps", 100, "how many nodes to add, one at a time")
	seeds := flags.Int("seeds", 3, "how many streams to average")
	limit := flags.Duration("limit", 100*time.Millisecond, "the time limit for each step")
	_ = flags.Parse(args) // exits on error

	fmt.Println("| drawn by | crossings, first | mean | last | old nodes that move, a step | mean move along the layer | that change layer | pairs that change order |")
	fmt.Println("|---|---|---|---|---|---|---|---|")
	for _, row := range []struct {
		name string
		draw drawer
	}{
		{"reoptd", reoptd(*limit, 0)},
		{"reoptd, redrawing every 25 steps", reoptd(*limit, 25)},
		{"reoptd, redrawing every step", reoptd(*limit, 1)},
		{"dot", graphviz},
	} {
		var first, last, all float64
		var total movement
		for seed := range *seeds {
			pictures, err := row.draw(dependencies(*start+*steps, uint64(seed+1)), *start)
			if err != nil {
				return fmt.Errorf("%s: %w", row.name, err)
			}
			first, last = first+float64(pictures[0].crossings), last+float64(pictures[*steps].crossings)
			for i, p := range pictures[1:] {
				all += float64(p.crossings)
				total.add(pictures[i], p)
			}
		}
		runs, n := float64(*seeds), float64(*seeds**steps)
		fmt.Printf("| %s | %.0f | %.0f | %.0f | %.1f | %.1f | %.1f | %.1f |\n", row.name, first/runs, all/n, last/runs,
			total.moved/n, total.distance/n, total.relayered/n, total.swapped/n)
	}
	return nil
}

type movement struct{ moved, distance, relayered, swapped float64 }

// add measures one step. A shift of the whole picture does not count, nor does
// a move of a point or less.
func (m *movement) add(before, after picture) {
	ids := slices.Sorted(maps.Keys(before.nodes))
	var shifts []float64
	for _, id := range ids {
		shifts = append(shifts, after.nodes[id].x-before.nodes[id].x)
	}
	common := slices.Sorted(slices.Values(shifts))[len(shifts)/2]
	for i, id := range ids {
		was, is := before.nodes[id], after.nodes[id]
		distance := math.Abs(shifts[i] - common)
		m.distance += distance / float64(len(ids))
		if was.layer != is.layer {
			m.relayered++
		}
		if distance > 1 || was.layer != is.layer {
			m.moved++
		}
		for _, other := range ids[:i] {
			otherWas, otherIs := before.nodes[other], after.nodes[other]
			if was.layer == otherWas.layer && is.layer == otherIs.layer && (was.x < otherWas.x) != (is.x < otherIs.x) {
				m.swapped++
			}
		}
	}
}

func reoptd(limit time.Duration, redrawEvery int) drawer {
	return func(ops []events.Op, start int) (pictures []picture, err error) {
		solver := layout.NewSolver(nil)
		defer solver.Close()
		record := func(r anytime.Result) error {
			d, err := decode(r)
			p := picture{d.Crossings, map[string]spot{}}
			for l, row := range d.Layers {
				for _, id := range row {
					p.nodes[id] = spot{float64(d.Nodes[id].X), l}
				}
			}
			pictures = append(pictures, p)
			return err
		}
		n, result, err := drawn(ops[:start], solver, limit)
		for i := start; err == nil; i++ {
			err = record(result)
			if err != nil || i == len(ops) {
				break
			}
			step := []events.Op{ops[i]}
			if redrawEvery > 0 && (i-start+1)%redrawEvery == 0 {
				step = append(step, &events.LayoutRedraw{})
			}
			err = n.apply(step...)
			if err == nil {
				result, err = n.solve(solver, limit)
			}
		}
		return pictures, err
	}
}

// graphviz draws each step from scratch, with nodes 40 points apart like ours.
func graphviz(ops []events.Op, start int) (pictures []picture, err error) {
	text := `digraph { nodesep=0.25; node [label="", fixedsize=true, width=0.3055, height=0.3055];` + "\n"
	for i, op := range ops {
		add := op.(*events.NodeAdd)
		text += add.Node + ";\n"
		for _, arc := range add.Arcs {
			text += arc.From + " -> " + arc.To + ";\n"
		}
		if i+1 >= start {
			p, err := runDot(text + "}")
			if err != nil {
				return nil, err
			}
			pictures = append(pictures, p)
		}
	}
	return pictures, nil
}

// dot's own count is of segments between layers, as ours is.
var dotCrossings = regexp.MustCompile(`mincross \S+: (\d+) crossings`)

func runDot(text string) (picture, error) {
	var log bytes.Buffer
	dot := exec.Command("dot", "-v", "-Tplain")
	dot.Stdin, dot.Stderr = strings.NewReader(text), &log
	plain, err := dot.Output()
	if err != nil {
		return picture{}, err
	}
	count := dotCrossings.FindStringSubmatch(log.String())
	if count == nil {
		return picture{}, errors.New("dot -v gave no count of crossings")
	}
	p := picture{nodes: map[string]spot{}}
	depth := map[string]float64{}
	for line := range strings.Lines(string(plain)) {
		var id string
		var x, y float64
		if _, err := fmt.Sscanf(line, "node %s %g %g", &id, &x, &y); err == nil {
			p.nodes[id], depth[id] = spot{x: 72 * x}, -y
		}
	}
	levels := slices.Compact(slices.Sorted(maps.Values(depth)))
	for id, s := range p.nodes {
		s.layer, _ = slices.BinarySearch(levels, depth[id])
		p.nodes[id] = s
	}
	p.crossings, err = strconv.ParseInt(count[1], 10, 64)
	return p, err
}
