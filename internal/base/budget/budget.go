// Package budget shares a limited amount of memory among networks.
//
// Memory is reserved by estimate, before it is allocated. A reservation is never
// taken back for another network's sake, so one network cannot cost another its
// answers. No network gets all that is left, so a newcomer always finds some.
package budget

import (
	"sync/atomic"
	"time"
)

// A Use is what a reservation is for.
type Use int

// The uses, from the most necessary to the least.
const (
	Graph Use = iota
	Views
	Indexes
	uses
)

// share is the percentage of what other networks leave that one network may
// hold, after a reservation for each use.
var share = [uses]int64{Graph: 90, Views: 75, Indexes: 70}

// A Budget is safe for concurrent use.
type Budget struct {
	limit    int64
	reserved atomic.Int64
}

// New returns a budget of limit bytes.
func New(limit int64) *Budget { return &Budget{limit: limit} }

// Limit is the budget's size in bytes.
func (b *Budget) Limit() int64 { return b.limit }

// Reserved is what all accounts hold together.
func (b *Budget) Reserved() int64 { return b.reserved.Load() }

// An Account holds one network's reservations. It is for one goroutine at a
// time. A nil Account grants everything.
type Account struct {
	budget *Budget
	held   [uses]int64
	// wanted is the least growth of Views that would serve one more view, or 0.
	wanted int64
	// ceiling limits Views until the time tight, if that is set.
	ceiling int64
	tight   time.Time
}

// Open returns an empty account.
func (b *Budget) Open() *Account { return &Account{budget: b} }

func (a *Account) total() int64 { return a.held[Graph] + a.held[Views] + a.held[Indexes] }

func (a *Account) allows(use Use, growth, reserved int64) bool {
	if use == Views && !a.tight.IsZero() && a.held[Views]+growth > a.ceiling {
		return false
	}
	own := a.total()
	return growth <= 0 || own+growth <= (a.budget.limit-(reserved-own))/100*share[use]
}

// Resize sets what the account holds for a use. It reports false, and changes
// nothing, if there is no room. Shrinking always succeeds, but for Tighten.
func (a *Account) Resize(use Use, bytes int64) bool {
	if a == nil || a.held[use] == bytes && a.tight.IsZero() {
		return true
	}
	for growth := bytes - a.held[use]; ; {
		reserved := a.budget.reserved.Load()
		if !a.allows(use, growth, reserved) {
			return false
		}
		if a.budget.reserved.CompareAndSwap(reserved, reserved+growth) {
			a.held[use] = bytes
			return true
		}
	}
}

// Release gives back all that the account holds. It remains usable.
func (a *Account) Release() {
	for use := range uses {
		a.Resize(use, 0)
	}
	a.Want(0)
}

// Want records that a view waits for so many bytes, or with 0 that none does.
func (a *Account) Want(bytes int64) {
	if a != nil {
		a.wanted = bytes
	}
}

// Waiting reports whether a view waits for memory.
func (a *Account) Waiting() bool { return a != nil && a.wanted > 0 }

// Relieved reports whether there is now room for a view that waits.
func (a *Account) Relieved(now time.Time) bool {
	if now.After(a.tight) {
		a.tight = time.Time{}
	}
	return a.Waiting() && a.allows(Views, a.wanted, a.budget.reserved.Load())
}

// tightTime is how long Tighten lasts. The views then get another try.
const tightTime = 10 * time.Minute

// Tighten limits Views to half of what it holds, for when the views turn out to
// take more than their estimates.
func (a *Account) Tighten(now time.Time) { a.ceiling, a.tight = a.held[Views]/2, now.Add(tightTime) }
