package web_test

import (
	"fmt"

	"github.com/chromedp/chromedp"
)

// testLayoutSearch has a chain that is far too long to be read whole.
func testLayoutSearch(s site, p tab) {
	changes := []string{`"type":"network.create"`}
	for i := range 40 {
		changes = append(changes, fmt.Sprintf(`"type":"arc.add","from":"step-%d","to":"step-%d","label":"<i>"`, i, i+1))
	}
	s.send(p.t, "chain", append(changes, `"type":"node.update","node":"step-30","group":"<b>late</b>","color":"url(x)","shape":"cylinder"`,
		`"type":"layout.create","layout":"l"`)...)
	p.visit("chain/layout/l")
	p.reads("#details", "Nodes 41")
	// Only text has this colour, and only a part of a drawing has an overview.
	p.shows("base", "ink", true)
	p.shows("overlay", "page", true)
	p.shows("base", "good", false)

	p.do(chromedp.SendKeys(chromedp.CSS("#search"), "LATE"))
	p.reads("#matches", "step-30")
	p.do(chromedp.SendKeys(chromedp.CSS("#search"), "\r"))
	p.reads("#selection", "Group <b>late</b>", "Callers 1 step-29", "Callees 1 step-31")
	p.shows("base", "far", true)
	p.shows("base", "good", true)
	p.do(chromedp.Click(chromedp.CSS(`#selection button[value="step-31"]`)))
	p.await(`location.hash === "#chain/layout/l/step-31"`)

	p.do(chromedp.Click(chromedp.CSS("#zoom-fit")))
	p.shows("overlay", "page", false)
	p.do(chromedp.SendKeys(chromedp.CSS("#search"), "nothing"))
	p.reads("#matches", "No node matches")
}
