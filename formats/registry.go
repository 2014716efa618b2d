package formats

import (
	"slices"

	"github.com/reoptd/reoptd/formats/internal/dimacs"
	"github.com/reoptd/reoptd/formats/internal/dot"
	"github.com/reoptd/reoptd/formats/internal/geojson"
	"github.com/reoptd/reoptd/formats/internal/gml"
	"github.com/reoptd/reoptd/formats/internal/graphml"
	"github.com/reoptd/reoptd/formats/internal/igdp"
	"github.com/reoptd/reoptd/formats/internal/jsonl"
	"github.com/reoptd/reoptd/formats/internal/matrixmarket"
	"github.com/reoptd/reoptd/formats/internal/networkx"
	"github.com/reoptd/reoptd/formats/internal/nodelink"
	"github.com/reoptd/reoptd/formats/internal/osm"
	"github.com/reoptd/reoptd/formats/internal/sndlib"
	"github.com/reoptd/reoptd/formats/internal/source"
	"github.com/reoptd/reoptd/formats/internal/stp"
	"github.com/reoptd/reoptd/formats/internal/table"
	"github.com/reoptd/reoptd/formats/internal/tntp"
)

// registry has every reader, in the order in which they are offered a file: a
// format that is known by a loose pattern comes after those that it could mistake.
var registry = []*source.Format{
	&geojson.Format,
	&nodelink.Format,
	&matrixmarket.Format,
	&sndlib.Format,
	&dimacs.Format,
	&stp.Format,
	&osm.Format,
	&graphml.Format,
	&dot.Format,
	&gml.Format,
	&networkx.Format,
	&igdp.Format,
	&tntp.Format,
	&jsonl.Format,
	&table.Format,
}

// Formats lists the formats that Read knows, sorted by name.
func Formats() []Format {
	var names []Format
	for _, format := range registry {
		names = append(names, Format(format.Name))
	}
	slices.Sort(names)
	return names
}

func find(test func(*source.Format) bool) *source.Format {
	if i := slices.IndexFunc(registry, test); i >= 0 {
		return registry[i]
	}
	return nil
}

func lookup(name Format) *source.Format {
	return find(func(format *source.Format) bool { return format.Name == string(name) })
}
