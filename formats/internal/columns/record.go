package columns

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/formats/internal/number"
	"github.com/reoptd/reoptd/formats/internal/source"
)

// A Record is a table's row, or a node or an edge of a document: each role's
// text, or "".
type Record [RoleCount]string

func (rec *Record) Observe(style *number.Style) {
	for _, r := range numericRoles {
		style.Observe(rec[r])
	}
}

func (rec *Record) id(r Role) (string, error) {
	if rec[r] == "" {
		return "", fmt.Errorf("the %q field is empty", roleNames[r][0])
	}
	// The clone lets go of the row or the document that the id was cut from.
	return strings.Clone(rec[r]), events.CheckID(rec[r])
}

func (rec *Record) both() (bool, error) {
	if rec[Both] != "" {
		return source.ParseFlag("both", rec[Both])
	}
	// Gephi writes "Undirected" in a column that others use for a road's class.
	return slices.Contains([]string{"undirected", "false"}, strings.ToLower(rec[Directed])), nil
}

func SendArc(f *source.File, rec *Record, both bool, style *number.Style) (err error) {
	op := &events.ArcAdd{}
	op.From, err = rec.id(From)
	if err != nil {
		return err
	}
	op.To, err = rec.id(To)
	if err != nil {
		return err
	}
	// NetworkX counts parallel edges from 0, and our first one has no key.
	rec[Key] = source.TrimPointZero(rec[Key])
	if rec[Key] != "" && rec[Key] != "0" {
		op.Key, err = rec.id(Key)
		if err != nil {
			return err
		}
	}
	op.Both, err = rec.both()
	if err != nil {
		return err
	}
	op.Both = op.Both || both || f.Opts.Both
	if rec[Cost] != "" {
		op.Cost, err = source.ParseCost(rec[Cost], style)
		if err != nil {
			return err
		}
	}
	for i, amount := range []*events.Decimal{&op.PrimaryCost, &op.RecoveryCost.All, &op.Deviation} {
		if r := PrimaryCost + Role(i); rec[r] != "" {
			*amount, err = source.ParseAmount(roleNames[r][0], rec[r], style)
			if err != nil {
				return err
			}
		}
	}
	return f.SendArc(op)
}

func SendNode(f *source.File, rec *Record, style *number.Style) error {
	id, err := rec.id(Node)
	if err != nil {
		return err
	}
	var fields events.NodeFields
	if (rec[X] == "") != (rec[Y] == "") {
		return errors.New("the node has only one of x and y")
	}
	if rec[X] != "" {
		fields, err = source.ParsePoint(rec[X], rec[Y], style)
		if err != nil {
			return err
		}
	}
	if label := rec[Label]; len(label) > source.MaxLabel {
		return fmt.Errorf("the label has %d bytes; the limit is %d", len(label), source.MaxLabel)
	} else if label != "" {
		fields.Label = new(strings.Clone(label))
	}
	if rec[Layer] != "" {
		n, _ := style.Parse(rec[Layer])
		layer, err := strconv.ParseFloat(n, 64)
		if err != nil || layer < 0 || layer > math.MaxInt32 || layer != math.Trunc(layer) {
			return fmt.Errorf("the layer %s is not a whole number from 0; --column layer=none passes over it", source.Quote(rec[Layer]))
		}
		fields.Layer = new(int(layer))
	}
	if rec[Through] != "" {
		through, err := source.ParseFlag("through", rec[Through])
		if err != nil {
			return err
		}
		fields.Through = &through
	}
	return f.SendNode(id, fields)
}
