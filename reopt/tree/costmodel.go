package tree

// A costModel decides when to solve afresh, from the work that this tree's
// updates have been counted to take.
type costModel struct {
	// fresh is the work of the last fresh solve.
	fresh int
	// reached is the number of nodes that it reached.
	reached int
	// auction is the work of the last far move by R-Auction.
	auction int
	// changes and repairs are decaying sums of changed arcs and their work.
	changes, repairs float64
}

// Work is counted in units of one arc scanned.
const (
	visitWork = 3  // taking a node off a queue and rewriting its label
	heapWork  = 12 // one push and one pop
	seekWork  = 8  // finding a changed arc
)

const (
	// wasteShare is the part of a fresh solve that a repair may spend before it is
	// given up, which bounds any batch at 1 + 1/wasteShare fresh solves.
	wasteShare = 5
	// leastBudget is too little work to be worth saving.
	leastBudget = 512
	// fewChanges is a batch too small for its mean to predict anything.
	fewChanges = 64
)

func (m *costModel) solved(slots, reached, scanned, pops int) {
	m.fresh, m.reached = slots+scanned+heapWork*pops, reached
}

// nearNodes is how many nodes may lie nearer to a new root than the old one does,
// for the move to count as near.
func (m *costModel) nearNodes() int { return 16 + m.reached/128 }

// auctionPays predicts that R-Auction will beat Dijkstra's algorithm on a far
// move. It does not on a graph where a new root keeps little of the old tree.
func (m *costModel) auctionPays() bool {
	if m.auction <= m.fresh {
		return true
	}
	// Fade the estimate, or it would never get another try.
	m.auction -= m.auction/128 + 1
	return false
}

func (m *costModel) repairBudget(changes int) int {
	// One road's change moves a node a few times at most, so even at the root it
	// costs no more than about a fresh solve, and giving up could only add to that.
	if changes <= 2 {
		return leastBudget + 2*m.fresh
	}
	return leastBudget + m.fresh/wasteShare
}

// hopeless predicts that repairing so many changes would exceed the budget.
func (m *costModel) hopeless(changes, budget int) bool {
	if changes*seekWork > budget {
		return true
	}
	if changes <= fewChanges || m.repairs*float64(changes) <= float64(budget)*m.changes {
		return false
	}
	// Fade the estimate, or a calmer stream would never get another try.
	m.repairs *= 0.95
	return true
}

func (m *costModel) repaired(changes, work int) {
	const memory = 4096 // changes
	keep := memory / (memory + float64(changes))
	m.changes = m.changes*keep + float64(changes)
	m.repairs = m.repairs*keep + float64(work)
}
