package tntp

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/formats/internal/source"
)

// A flowFile is the congested costs of a TNTP network. It is held until its
// links exist, because a shell glob puts _flow before _net.
type flowFile struct {
	*source.File
	costs []events.ArcCost
	lines []int
}

func (t *tntpFile) holdFlows() error {
	if len(t.rows) == 0 {
		return fmt.Errorf("%w: it has no rows", source.ErrTruncated)
	}
	// Some files name a capacity column that their rows do not have.
	column := 3
	if !strings.EqualFold(t.header[3], "cost") && len(t.rows[0].cells) > 4 {
		column = 4
	}
	if err := t.checkRows(2, column); err != nil {
		return err
	}
	flow := flowFile{File: t.File}
	repeats := map[[2]string]int{}
	for _, row := range t.rows {
		t.Line = row.line
		cost, err := source.ParseCost(row.cells[column], t.style)
		if err != nil {
			return err
		}
		op := events.ArcCost{From: row.cells[0], To: row.cells[1], Cost: cost}
		pair := [2]string{op.From, op.To}
		if n := repeats[pair]; n > 0 {
			op.Key = strconv.Itoa(n)
		}
		repeats[pair]++
		flow.costs, flow.lines = append(flow.costs, op), append(flow.lines, row.line)
	}
	t.Defer(flow.release)
	return nil
}

// release sends the costs once their links exist, or else after the last file.
func (f flowFile) release(last bool) (done bool, err error) {
	missing := slices.IndexFunc(f.costs, func(op events.ArcCost) bool { return !f.Made.HasArc(op.From, op.To, op.Key) })
	if missing >= 0 && !last {
		return false, nil
	}
	return true, f.sendCosts(missing)
}

// sendCosts checks the flows against the network, if one was read with them.
func (f flowFile) sendCosts(missing int) error {
	if f.Made.NumArcs() > 0 && missing >= 0 {
		op := f.costs[missing]
		f.Line = f.lines[missing]
		if op.Key != "" {
			return fmt.Errorf("the link from %s to %s is listed more often than the network has it", op.From, op.To)
		}
		return fmt.Errorf("the network has no link from %s to %s", op.From, op.To)
	}
	if err := checkCoverage(f.File, "links", len(f.costs), f.Made.NumArcs()); err != nil {
		return err
	}
	for i := range f.costs {
		f.Line = f.lines[i]
		if err := f.Send(&f.costs[i]); err != nil {
			return err
		}
	}
	return nil
}
