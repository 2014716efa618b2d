// Package osm reads OpenStreetMap extracts, as PBF or XML, into road networks.
//
// A file is read once, from start to end, keeping each node's position and the
// ways that the profile can use. The network is then built from those.
package osm

import (
	"cmp"
	"errors"
	"fmt"
	"strconv"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/formats/internal/source"
)

// Format is the registration of this reader.
var Format = source.Format{
	Name:        "osm",
	Extensions:  []string{".osm", ".pbf"},
	Match:       func(head []byte) bool { return source.XMLRoot(head) == "osm" },
	MatchBinary: isPBF,
	Read:        read,
}

func read(f *source.File) error {
	name := cmp.Or(f.Opts.Profile, "car")
	x := &extract{profile: profiles[name]}
	if x.profile == nil {
		return fmt.Errorf("unknown profile %s; the profiles are car, bike and foot", source.Quote(name))
	}
	byLength, err := costIsLength(f.Opts.Columns["cost"])
	if err != nil {
		return err
	}
	if f.In == nil {
		err = readPBF(f.Raw, x)
	} else {
		err = readXML(f, x)
	}
	if err != nil {
		return err
	}
	f.Line = 0
	if len(x.ways) == 0 {
		return fmt.Errorf("the file has %d nodes and no way that the %s profile can use", x.nodes.len(), name)
	}
	net, missing := x.network(byLength)
	if len(net.head) == 0 {
		return errors.New("the file lacks the nodes of its ways; an Overpass query needs (._;>;) or out geom to bring them")
	}
	keep, pieces, dropped := net.mainPieces()

	unit := "seconds"
	if byLength {
		unit = "metres"
	}
	f.Notef("%d ways are open to the %s profile; costs are %s", len(x.ways), name, unit)
	if missing > 0 {
		f.Warnf("%s nodes that the file lacks, as when an extract is cut at a box; the parts between the others are kept", count(missing, "way names", "ways name"))
	}
	if pieces > 0 {
		f.Warnf("dropped %s, with %s, from which the main network cannot be reached or which it cannot reach",
			count(pieces, "tiny piece", "tiny pieces"), count(dropped, "node", "nodes"))
	}
	if x.restrictions > 0 && x.profile.obeysOneway {
		f.Warnf("%s not modelled, so a route may take a forbidden turn", count(x.restrictions, "turn restriction is", "turn restrictions are"))
	}
	return send(f, net, keep)
}

func count(n int, one, many string) string {
	if n == 1 {
		return "1 " + one
	}
	return strconv.Itoa(n) + " " + many
}

func costIsLength(cost string) (bool, error) {
	switch cost {
	case "", "time", "duration":
		return false, nil
	case "length", "distance":
		return true, nil
	}
	return false, fmt.Errorf("--cost is %s; for an OpenStreetMap file it is time or length", source.Quote(cost))
}

// send emits the nodes to keep, each followed by its arcs to and from those before it.
func send(f *source.File, net *network, keep []bool) error {
	f.Geographic = true
	// The inventory of a large map takes more memory than the map, and only other files need it.
	shared := f.InventoryNeeded() || f.Made.NumNodes() > 0
	sendArc := func(from, to string, cost int64, both bool) error {
		op := &events.ArcAdd{From: from, To: to, Cost: events.FormatUnits(cost, costDecimals), Both: both}
		switch {
		case !shared:
			return f.Send(op)
		case f.Made.HasArc(from, to, ""): // neighbouring extracts overlap
			return nil
		}
		return f.SendArc(op)
	}
	for u, node := range net.nodes {
		if !keep[u] {
			continue
		}
		id, at := strconv.FormatInt(node.id, 10), node.position()
		fields := events.NodeFields{X: &at.X, Y: &at.Y}
		if net.barrier[u] {
			fields.Through = new(false)
		}
		var err error
		if shared {
			err = f.SendNode(id, fields)
		} else {
			err = f.Send(&events.NodeAdd{Node: id, NodeFields: fields})
		}
		if err != nil {
			return err
		}
		for i := net.first[u]; i < net.first[u+1]; i++ {
			v, out, in := net.head[i], net.out[i], net.in[i]
			if int(v) > u || !keep[v] {
				continue
			}
			other := strconv.FormatInt(net.nodes[v].id, 10)
			if in != closed {
				err = sendArc(other, id, in, in == out)
			}
			if err == nil && out != closed && out != in {
				err = sendArc(id, other, out, false)
			}
			if err != nil {
				return err
			}
		}
	}
	return nil
}
