package source

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/reoptd/reoptd/events"
)

// A Design is gathered from the columns of node lists.
type Design struct {
	Create events.DesignCreate
	// Missing maps each field that no file has had so far to the column that the
	// user named, and Names lists the columns of the last node list.
	Missing map[string]string
	Names   string

	sites map[string]bool // true once the design's columns have been read for it
	ends  map[string]bool
}

// NoteSite records a node of a list. It returns false for a repeat among the
// lists that have the design's columns.
func (d *Design) NoteSite(id string, hasColumns bool) bool {
	if d.sites == nil {
		d.sites = map[string]bool{}
	}
	repeated := d.sites[id] && hasColumns
	d.sites[id] = d.sites[id] || hasColumns
	return !repeated
}

// NoteLink records the ends of an edge, if there is a design.
func (d *Design) NoteLink(from, to string) {
	if d == nil {
		return
	}
	if d.ends == nil {
		d.ends = map[string]bool{}
	}
	d.ends[from], d.ends[to] = true, true
}

// SendDesignEarly sends the design if it is complete, so that the events that
// follow can change it.
func (l *Load) SendDesignEarly() error {
	if l.Design == nil || len(l.Design.Missing) > 0 || l.Made.NumArcs() == 0 {
		return nil
	}
	return l.sendDesign()
}

func (l *Load) sendDesign() error {
	d := l.Design
	if d == nil {
		return nil
	}
	l.Design = nil
	f := &File{Load: l, Name: "the design"}
	if fields := slices.Sorted(maps.Keys(d.Missing)); len(fields) > 0 {
		return f.locate(fmt.Errorf("no list of nodes has the column %s, which was given for %s; the names are %s", Quote(d.Missing[fields[0]]), fields[0], cmp.Or(d.Names, "none")))
	}
	maps.DeleteFunc(d.ends, func(id string, _ bool) bool {
		_, listed := d.sites[id]
		return listed
	})
	if strangers := slices.Sorted(maps.Keys(d.ends)); len(strangers) > 0 {
		f.Warnf("%d ends of links are in no list of sites, such as %s; they are taken as junctions", len(strangers), Quote(strangers[0]))
	}
	if d.Create.Customers != nil && len(d.Create.Customers) == 0 {
		f.Warnf("no site is marked as a customer")
	}
	return f.Send(&d.Create)
}
