package formats

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/reoptd/reoptd/events"
)

// A flowFile is the congested costs of a TNTP network. It is held until its
// links exist, because a shell glob puts _flow before _net.
type flowFile struct {
	*file
	costs []events.ArcCost
	lines []int
}

func (t *tntpFile) holdFlows() error {
	if len(t.rows) == 0 {
		return fmt.Errorf("%w: it has no rows", errTruncated)
	}
	// Some files name a capacity column that their rows do not have.
	column := 3
	if !strings.EqualFold(t.header[3], "cost") && len(t.rows[0].cells) > 4 {
		column = 4
	}
	if err := t.checkRows(2, column); err != nil {
		return err
	}
	flow := flowFile{file: t.file}
	repeats := map[[2]string]int{}
	for _, row := range t.rows {
		t.line = row.line
		cost, err := parseCost(row.cells[column], t.style)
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
	t.flows = append(t.flows, flow)
	return nil
}

// releaseFlows sends the held flow files whose links now exist, and after the
// last file all of them.
func (l *load) releaseFlows() error {
	for len(l.flows) > 0 {
		flow := l.flows[0]
		missing := slices.IndexFunc(flow.costs, func(op events.ArcCost) bool {
			_, exists := l.made.find(op.From, op.To, op.Key)
			return !exists
		})
		if missing >= 0 && l.moreFiles {
			return nil
		}
		l.flows = l.flows[1:]
		if err := flow.locate(flow.sendCosts(missing)); err != nil {
			return err
		}
	}
	return nil
}

// sendCosts checks the flows against the network, if one was read with them.
func (f flowFile) sendCosts(missing int) error {
	if f.made.arcs > 0 && missing >= 0 {
		op := f.costs[missing]
		if f.line = f.lines[missing]; op.Key != "" {
			return fmt.Errorf("the link from %s to %s is listed more often than the network has it", op.From, op.To)
		}
		return fmt.Errorf("the network has no link from %s to %s", op.From, op.To)
	}
	if err := f.checkCoverage("links", len(f.costs), f.made.arcs); err != nil {
		return err
	}
	for i := range f.costs {
		f.line = f.lines[i]
		if err := f.send(&f.costs[i]); err != nil {
			return err
		}
	}
	return nil
}
