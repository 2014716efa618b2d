package source

import (
	"fmt"
	"math"
	"strconv"

	"github.com/reoptd/reoptd/events"
)

// costCheck looks for the signs that a file's costs are not what the user meant.
type costCheck struct {
	count, zeros int
	// lost counts the costs that rounding changes by more than a hundredth.
	lost, lostLine int
	least          events.Decimal
	leastValue     float64
}

func (f *File) checkCost(cost events.Decimal) {
	c := &f.costs
	c.count++
	if cost == "" || cost[0] != '0' && IsNatural(string(cost)) {
		return
	}
	value, _ := strconv.ParseFloat(string(cost), 64) // out of range, it is 0 or infinite
	scaled := value * math.Pow10(f.Decimals)
	switch {
	case value == 0:
		c.zeros++
	case math.Abs(math.Round(scaled)-scaled) > scaled/100:
		if c.lost == 0 || value < c.leastValue {
			c.least, c.leastValue, c.lostLine = cost, value, f.Line
		}
		c.lost++
	}
}

func (f *File) reportCosts() {
	c := f.costs
	if c.count == 0 {
		return
	}
	f.Line = 0
	if c.zeros > 0 && c.zeros == c.count {
		f.Warnf("every cost is zero, and so will every distance be; --cost chooses another column")
	}
	if c.lost == 0 {
		return
	}
	// With two significant digits more, rounding changes a cost by under a hundredth.
	remedy := "multiply the costs by a power of ten"
	if needed := 1 + int(math.Ceil(-math.Log10(c.leastValue))); needed < events.MaxDecimals {
		remedy = fmt.Sprintf("give --decimals %d", max(needed, f.Decimals)+1)
	}
	f.Line = c.lostLine
	f.Warnf("%d costs, such as %s, are lost or changed by over 1%% in rounding to %d decimals; %s", c.lost, c.least, f.Decimals, remedy)
}
