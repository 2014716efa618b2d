package graphml

import (
	"regexp"
	"slices"
	"strconv"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/formats/internal/columns"
	"github.com/reoptd/reoptd/formats/internal/number"
)

var (
	// serialID is how yEd, igraph and others number their edges: e7, or n0::e7.
	serialID = regexp.MustCompile(`^\D+\d+(?:::\D+\d+)*$`)
	// networkXKey is how NetworkX names the keys of attributes.
	networkXKey = regexp.MustCompile(`^d\d+$`)
)

// idsAreKeys reports whether the ids of edges are a NetworkX multigraph's keys,
// which tell parallel edges apart. Other tools number edges through the file, and
// events must be able to name those arcs without a key.
func (g *graphML) idsAreKeys() bool {
	if g.Edges.Has("key") || columns.Chosen(g.Opts, columns.Key) != "" || len(g.edgeIDs) == 0 ||
		slices.ContainsFunc(g.edgeIDs, func(id string) bool { return serialID.MatchString(id) || events.CheckID(id) != nil }) {
		return false
	}
	ids, pairs := map[string]bool{}, map[[2]string]bool{}
	counting := true
	first, _ := number.Natural(g.edgeIDs[0])
	for i, id := range g.edgeIDs {
		if ids[id] {
			return true // GraphML's own ids are unique
		}
		ids[id], pairs[[2]string{g.Edges.List[i].From, g.Edges.List[i].To}] = true, true
		counting = counting && id == strconv.FormatInt(first+int64(i), 10)
	}
	for key := range g.keys {
		if !networkXKey.MatchString(key) {
			return false
		}
	}
	hasParallels := len(pairs) < len(ids)
	return hasParallels && (!counting || len(pairs) == 1)
}
