package columns

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/formats/internal/number"
	"github.com/reoptd/reoptd/formats/internal/source"
	"github.com/reoptd/reoptd/internal/base/geo"
)

// SendNode sends the node of a record.
func (m *Mapping) SendNode(rec *Record) error {
	id, err := rec.id(Node)
	if err != nil {
		return err
	}
	var fields events.NodeFields
	if (rec[X] == "") != (rec[Y] == "") {
		return errors.New("the node has only one of x and y")
	}
	if rec[X] != "" {
		fields, err = source.ParsePoint(rec[X], rec[Y], m.Style)
		if err != nil {
			return err
		}
	}
	if size := len(rec[Label]); size > source.MaxLabel {
		return fmt.Errorf("the label has %d bytes; the limit is %d", size, source.MaxLabel)
	}
	fields.Label = m.text(rec, Label, source.MaxLabel)
	fields.Color, fields.Shape = m.text(rec, Color, events.MaxText), m.text(rec, Shape, events.MaxText)
	if rec[Group] != "" && events.CheckID(rec[Group]) != nil {
		m.passOver(Group, rec[Group])
	} else {
		fields.Group = m.text(rec, Group, events.MaxText)
	}
	if rec[Layer] != "" {
		n, _ := m.Style.Parse(rec[Layer])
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
	if err := m.addToDesign(id, rec); err != nil {
		return err
	}
	return m.file.SendNode(id, fields)
}

func (m *Mapping) namesDegrees() bool {
	return slices.Contains(longitudeNames, stem(m.name(X))) && slices.Contains(latitudeNames, stem(m.name(Y)))
}

// reportPosition says which columns are the position, if there are two pairs.
func (m *Mapping) reportPosition() {
	if m.Picked[X] >= 0 && m.Picked[Y] >= 0 && m.namesDegrees() && Chosen(m.file.Opts, X) == "" && indexOf(m.names, "x") >= 0 {
		m.file.Notef("positions are taken from %s and %s; --column x=x,y=y takes the others", source.Quote(m.name(X)), source.Quote(m.name(Y)))
	}
}

func (m *Mapping) observePosition(rec *Record) {
	if rec[X] == "" || m.offEarth != "" {
		return
	}
	// The decimal mark is not settled yet, so a position may be read with either.
	fits := func(mark byte) bool {
		point, err := source.ParsePoint(rec[X], rec[Y], &number.Style{Mark: mark})
		return err == nil && geo.Point{X: *point.X, Y: *point.Y}.OnEarth()
	}
	if !fits('.') && !fits(',') && number.Valid(rec[X]) && number.Valid(rec[Y]) {
		m.offEarth = rec[X] + " " + rec[Y]
	}
}

// TakeAsDegrees makes the network geographic, unless the first pass met a
// position that cannot be a longitude and a latitude.
func (m *Mapping) TakeAsDegrees() {
	if m.offEarth == "" {
		m.file.Geographic = true
		return
	}
	m.file.Warnf("the position %s is not a longitude and a latitude in degrees, so positions are taken as points of a plane; are the columns swapped, or projected?", source.Quote(m.offEarth))
}
