package source

// Limits on what a file may hold or declare. Package text has those on lines
// and gzip streams.
const (
	MaxNodes = 50_000_000
	MaxArcs  = 200_000_000
	// maxLoneNodes bounds the declared nodes beyond two per arc, each of which
	// costs an event and no input.
	maxLoneNodes = 1_000_000

	MaxDocument = 2000 << 20 // tables, GraphML and node-link JSON, which are held in memory
	MaxNesting  = 100
	MaxColumns  = 10_000
	MaxLabel    = 16 << 10 // what an event may carry
)
