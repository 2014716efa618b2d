package formats

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/formats/internal/number"
)

// A record is a table's row, or a node or an edge of a document: each role's
// text, or "".
type record [roleCount]string

func (rec *record) observe(style *number.Style) {
	for _, r := range numericRoles {
		style.Observe(rec[r])
	}
}

func (rec *record) id(r role) (string, error) {
	if rec[r] == "" {
		return "", fmt.Errorf("the %q field is empty", roleNames[r][0])
	}
	// The clone lets go of the row or the document that the id was cut from.
	return strings.Clone(rec[r]), events.CheckID(rec[r])
}

func (rec *record) both() (bool, error) {
	if rec[roleBoth] != "" {
		return parseFlag("both", rec[roleBoth])
	}
	// Gephi writes "Undirected" in a column that others use for a road's class.
	return slices.Contains([]string{"undirected", "false"}, strings.ToLower(rec[roleDirected])), nil
}

func (f *file) sendArcRecord(rec *record, both bool, style *number.Style) (err error) {
	op := &events.ArcAdd{}
	if op.From, err = rec.id(roleFrom); err != nil {
		return err
	}
	if op.To, err = rec.id(roleTo); err != nil {
		return err
	}
	// NetworkX counts parallel edges from 0, and our first one has no key.
	if rec[roleKey] = trimPointZero(rec[roleKey]); rec[roleKey] != "" && rec[roleKey] != "0" {
		if op.Key, err = rec.id(roleKey); err != nil {
			return err
		}
	}
	if op.Both, err = rec.both(); err != nil {
		return err
	}
	op.Both = op.Both || both || f.opts.Both
	if rec[roleCost] != "" {
		if op.Cost, err = parseCost(rec[roleCost], style); err != nil {
			return err
		}
	}
	for i, amount := range []*events.Decimal{&op.PrimaryCost, &op.RecoveryCost.All, &op.Deviation} {
		if r := rolePrimaryCost + role(i); rec[r] != "" {
			if *amount, err = parseAmount(roleNames[r][0], rec[r], style); err != nil {
				return err
			}
		}
	}
	return f.sendArc(op)
}

func (f *file) sendNodeRecord(rec *record, style *number.Style) error {
	id, err := rec.id(roleNode)
	if err != nil {
		return err
	}
	var fields events.NodeFields
	if (rec[roleX] == "") != (rec[roleY] == "") {
		return errors.New("the node has only one of x and y")
	}
	if rec[roleX] != "" {
		if fields, err = parsePoint(rec[roleX], rec[roleY], style); err != nil {
			return err
		}
	}
	if label := rec[roleLabel]; len(label) > maxLabel {
		return fmt.Errorf("the label has %d bytes; the limit is %d", len(label), maxLabel)
	} else if label != "" {
		fields.Label = new(strings.Clone(label))
	}
	if rec[roleLayer] != "" {
		n, _ := style.Parse(rec[roleLayer])
		layer, err := strconv.ParseFloat(n, 64)
		if err != nil || layer < 0 || layer > math.MaxInt32 || layer != math.Trunc(layer) {
			return fmt.Errorf("the layer %s is not a whole number from 0; --column layer=none passes over it", quote(rec[roleLayer]))
		}
		fields.Layer = new(int(layer))
	}
	if rec[roleThrough] != "" {
		through, err := parseFlag("through", rec[roleThrough])
		if err != nil {
			return err
		}
		fields.Through = &through
	}
	return f.sendNode(id, fields)
}
