package formats

// Limits on what a file may hold or declare. Package text has those on lines
// and gzip streams.
const (
	maxNodes = 50_000_000
	maxArcs  = 200_000_000
	// maxLoneNodes bounds the declared nodes beyond two per arc, each of which
	// costs an event and no input.
	maxLoneNodes = 1_000_000

	maxDocument = 2000 << 20 // tables, GraphML and node-link JSON, which are held in memory
	maxNesting  = 100
	maxColumns  = 10_000
	maxLabel    = 16 << 10 // what an event may carry

	maxDOT     = 64 << 20
	maxDOTArcs = 2_000_000
)
