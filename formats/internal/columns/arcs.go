package columns

import (
	"math"
	"strconv"
	"strings"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/formats/internal/source"
)

// A Segment is a straight piece of a line.
type Segment struct {
	From, To string
	Length   float64
}

// SendArc sends the arcs of an edge, or with Options.Update their changes. usual
// is the edge's way unless the record states another.
func (m *Mapping) SendArc(rec *Record, usual Way) error {
	arcs, err := m.arcs(rec, usual)
	if err != nil {
		return err
	}
	for _, arc := range arcs {
		switch {
		case arc == nil:
		case m.file.Opts.Update:
			err = m.sendChange(arc, rec[Speed])
		default:
			m.file.Design.NoteLink(arc.From, arc.To)
			err = m.file.SendArc(arc)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (m *Mapping) sendChange(arc *events.ArcAdd, speed string) error {
	op := &events.ArcCost{From: arc.From, To: arc.To, Key: arc.Key, Both: arc.Both, Cost: arc.Cost}
	if op.Cost == "" {
		given, err := source.ParseAmount("speed", speed, m.Style)
		if err != nil {
			return err
		}
		op.Speed = multiply(given, m.toKmh)
	}
	return m.file.Send(op)
}

// SendLine is SendArc for each segment of a line. The record's prices are shared
// out by length, and with no cost a segment costs its length.
func (m *Mapping) SendLine(rec *Record, usual Way, segments []Segment) error {
	// The ends of a ring are the same, so they could not tell its arcs apart.
	rec[From], rec[To] = "first", "last"
	arcs, err := m.arcs(rec, usual)
	if err != nil {
		return err
	}
	total := 0.0
	for _, segment := range segments {
		total += segment.Length
	}
	for _, whole := range arcs {
		if whole == nil {
			continue
		}
		done := 0.0
		for _, segment := range segments {
			part := *whole
			part.From, part.To = segment.From, segment.To
			if whole.From == "last" {
				part.From, part.To = part.To, part.From
			}
			for _, amount := range []*events.Decimal{&part.Cost, &part.PrimaryCost, &part.RecoveryCost.All, &part.Deviation} {
				if len(segments) > 1 {
					*amount = share(*amount, done/total, (done+segment.Length)/total)
				}
			}
			if part.Cost == "" && Chosen(m.file.Opts, Cost) != None {
				part.Cost = sixPlaces(segment.Length)
			}
			done += segment.Length
			if err := m.file.SendArc(&part); err != nil {
				return err
			}
		}
	}
	return nil
}

// share is the part of an amount between two fractions of it. Both are rounded
// first, so that the parts add up to the whole.
func share(amount events.Decimal, from, to float64) events.Decimal {
	whole, err := strconv.ParseFloat(string(amount), 64)
	if err != nil || whole > 1e100 || math.IsNaN(to) {
		return amount
	}
	return sixPlaces((math.Round(whole*to*1e6) - math.Round(whole*from*1e6)) / 1e6)
}

func sixPlaces(x float64) events.Decimal {
	return trimZeros(strconv.FormatFloat(x, 'f', 6, 64))
}

func trimZeros(fixed string) events.Decimal {
	return events.Decimal(strings.TrimSuffix(strings.TrimRight(fixed, "0"), "."))
}

// multiply converts a unit, to a millionth.
func multiply(amount events.Decimal, factor string) events.Decimal {
	x, err := strconv.ParseFloat(string(amount), 64)
	if factor == "1" || err != nil || x > 1e100 {
		return amount
	}
	by, _ := strconv.ParseFloat(factor, 64) // a constant of this package
	return sixPlaces(x * by)
}

// arcs returns the one or two operations of a record; the others are nil.
func (m *Mapping) arcs(rec *Record, usual Way) (arcs [2]*events.ArcAdd, err error) {
	arc, err := m.describe(rec)
	if err != nil {
		return arcs, err
	}
	if m.Picked[ReverseCost] >= 0 {
		return m.withReverseCost(arc, rec)
	}
	way, err := m.way(rec, usual)
	if err != nil {
		return arcs, err
	}
	arc.Both = way == TwoWay
	if way == Backward {
		arc.From, arc.To = arc.To, arc.From
	}
	arc.Cost, err = m.cost(rec[Cost])
	return [2]*events.ArcAdd{arc}, err
}

func (m *Mapping) cost(text string) (events.Decimal, error) {
	if text == "" {
		return "", nil
	}
	return source.ParseCost(text, m.Style)
}

// withReverseCost follows pgRouting: each direction has its cost, and a negative
// one means that there is no arc.
func (m *Mapping) withReverseCost(arc *events.ArcAdd, rec *Record) (arcs [2]*events.ArcAdd, err error) {
	negative := func(text string) bool {
		n, _ := m.Style.Parse(text)
		return strings.HasPrefix(n, "-")
	}
	back := *arc
	back.From, back.To = arc.To, arc.From
	backCost := rec[Cost]
	if m.hasOwnReverseCost() {
		backCost = rec[ReverseCost]
	}
	if !negative(rec[Cost]) && !negative(rec[Direction]) {
		arcs[0] = arc
		arc.Cost, err = m.cost(rec[Cost])
	}
	if err == nil && rec[ReverseCost] != "" && !negative(rec[ReverseCost]) {
		arcs[1] = &back
		back.Cost, err = m.cost(backCost)
	}
	switch {
	case arcs[0] == nil && arcs[1] == nil:
		m.withoutDirectionRows++
	case arcs[0] != nil && arcs[1] != nil && arc.Cost == back.Cost:
		arc.Both, arcs[1] = true, nil
	}
	return arcs, err
}

// describe reads what is the same in both directions.
func (m *Mapping) describe(rec *Record) (arc *events.ArcAdd, err error) {
	arc = &events.ArcAdd{}
	arc.From, err = rec.id(From)
	if err != nil {
		return nil, err
	}
	arc.To, err = rec.id(To)
	if err != nil {
		return nil, err
	}
	// NetworkX counts parallel edges from 0, and our first one has no key.
	rec[Key] = source.TrimPointZero(rec[Key])
	if rec[Key] != "" && rec[Key] != "0" {
		arc.Key, err = rec.id(Key)
	}
	for i, amount := range [...]*events.Decimal{&arc.PrimaryCost, &arc.RecoveryCost.All, &arc.Deviation} {
		if r := PrimaryCost + Role(i); err == nil && rec[r] != "" {
			*amount, err = source.ParseAmount(r.String(), rec[r], m.Style)
		}
	}
	if rec[Length] != "" && m.toMetres != "" {
		// The bound is far above any road, and keeps the network from rejecting the arc.
		length, err := source.ParseAmount("length", rec[Length], m.lengthStyle)
		if _, tooLarge := length.Scale(events.DefaultDecimals); err == nil && tooLarge == nil {
			arc.Length = multiply(length, m.toMetres)
		} else if !source.IsInfinity(rec[Length]) {
			m.passOver(Length, rec[Length])
		}
	}
	if label := m.text(rec, ArcLabel, source.MaxLabel); label != nil {
		arc.Label = *label
	}
	return arc, err
}

// text returns a value that only describes, or nil if it is empty or too long.
func (m *Mapping) text(rec *Record, r Role, limit int) *string {
	if len(rec[r]) > limit {
		m.passOver(r, rec[r])
		return nil
	}
	if rec[r] == "" {
		return nil
	}
	return new(strings.Clone(rec[r]))
}
