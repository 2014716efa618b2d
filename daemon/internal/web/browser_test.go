package web_test

import (
	"io"
	"math"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/reoptd/reoptd/daemon"
	"github.com/reoptd/reoptd/internal/cli/demo"
	"github.com/reoptd/reoptd/internal/testkit/demotest"
	"github.com/reoptd/reoptd/internal/testkit/rig"
)

// A site is a daemon that runs the demo, served below a proxy's prefix.
type site struct {
	*httptest.Server
	config daemon.Config
}

const prefix = "/tools/reoptd"

func serve(t *testing.T, d *daemon.Daemon, config daemon.Config) site {
	server := httptest.NewServer(http.StripPrefix(prefix, d.Handler()))
	t.Cleanup(server.Close)
	return site{server, config}
}

func (s site) send(t *testing.T, network string, bodies ...string) {
	for i, body := range bodies {
		bodies[i] = `{"network":"` + network + `",` + body + `}`
	}
	rig.Produce(t, s.config.Kafka, 0, network, bodies...)
}

func TestPage(t *testing.T) {
	chromium := rig.Tool(t, "chromium")
	d, config := demotest.Start(t)
	s, browser := serve(t, d, config), openTab(t, chromium)
	// The page opens the first view that is listed, and the city is the last to be published.
	rig.Eventually(t, func() error {
		_, err := config.Redis.Dist(t.Context(), demo.City, demo.Tree, demo.Corner)
		return err
	})
	browser.do(chromedp.Navigate(s.URL + prefix + "/"))
	for _, step := range []struct {
		name string
		run  func(site, tab)
	}{
		{"demo", testDemo}, {"tree", testTree}, {"fleet", testFleet}, {"risk and sites", testRiskAndSites}, {"designs", testDesigns}, {"layout", testLayout},
		{"other kind", testOtherKind}, {"geometry", testGeometry}, {"routes", testRoutes}, {"another owner", testAnotherOwner},
	} {
		if !t.Run(step.name, func(t *testing.T) { step.run(s, tab{t, browser.ctx}) }) {
			return
		}
	}
}

func testDemo(_ site, p tab) {
	p.reads("#title", "city / depot")
	p.reads("#details", "of 2,500", "Distances changed")
	p.shows("base", "middle", true)
	p.reads("#health", "live")
	p.await(`/Events[\d.]+\/sMedian, trees[\d.,]+ .?s/.test(document.getElementById("stats").textContent)`)
	p.visit("fiber/design/plan")
	p.reads("#details", "two-level", "Proven bound", "harbour")
	p.shows("base", "accent", true)
	p.visit("services/layout/calls")
	p.reads("#details", "Crossings", "Layers")
}

func testFleet(s site, p tab) {
	s.send(p.t, "town", `"type":"network.create","geographic":true`,
		`"type":"node.add","node":"a","x":7,"y":43`, `"type":"node.add","node":"b","x":7.01,"y":43`, `"type":"node.add","node":"c","x":7.02,"y":43.01`,
		`"type":"arc.add","from":"a","to":"b","cost":70`, `"type":"arc.add","from":"c","to":"b","cost":90`,
		`"type":"tree.create","tree":"fleet","roots":{"<b>van":"a","car":"c"},"limit":480`)
	p.visit("town/tree/fleet")
	p.reads("#details", "2 roots")
	p.await(`(location.hash = "#town/tree/fleet/b") !== ""`)
	p.reads("#details", "2 roots", "8 min 0 s", "Nearest<b>van", "1 min 10 s", "813 m")
	s.send(p.t, "town", `"type":"tree.unroot","tree":"fleet","name":"<b>van"`)
	p.reads("#details", "1 root", "Nearestcar", "c → b")
	s.send(p.t, "town", `"type":"tree.unroot","tree":"fleet","name":"car"`)
	p.reads("#details", "0 roots", "Unreachable")
}

func testRiskAndSites(s site, p tab) {
	s.send(p.t, "town", `"type":"risk.create","risk":"flood","from":"a","to":"b","zones":{"<i>ford":{"x":7.005,"y":43,"radius":80}}`,
		`"type":"design.create","design":"posts","model":"median","p":2`)
	p.visit("town/risk/flood")
	p.reads("#details", "∞", "optimal", "Trip now70", "<i>ford")
	p.shows("base", "good", true)
	p.visit("town/design/posts")
	p.reads("#details", "median model", "Open sites2", "Customers3")
}

// testTree has a node named <script> in the middle of its map.
func testTree(s site, p tab) {
	s.send(p.t, "tiny", `"type":"network.create"`,
		`"type":"node.add","node":"a","x":0,"y":0`, `"type":"node.add","node":"__proto__","x":200,"y":200`,
		`"type":"node.add","node":"<script>","x":100,"y":100,"label":"<img src=x>"`, `"type":"node.add","node":"b","x":200,"y":0`,
		`"type":"arc.add","from":"a","to":"<script>","cost":1.5`, `"type":"arc.add","from":"<script>","to":"__proto__","cost":1`,
		`"type":"arc.add","from":"a","to":"b","cost":2`, `"type":"arc.add","from":"b","to":"<script>","cost":2`,
		`"type":"tree.create","tree":"t","root":"a"`, `"type":"node.add","node":"<script>"`)
	p.visit("tiny/tree/t")
	p.reads("#details", "Reached 4 of 4")
	p.shows("overlay", "good", true)
	p.shows("overlay", "ink", false)
	p.shows("overlay", "change", false)
	p.reads("#rejected", `node "<script>" exists already`)

	centre := evaluate[[2]float64](p, `(({ x, y, width, height }) => [x + width / 2, y + height / 2])(document.getElementById("stage").getBoundingClientRect())`)
	p.do(chromedp.MouseEvent(chromedp.MouseMoved, centre[0], centre[1]))
	p.reads("#tip", "<script>: <img src=x>")
	p.do(chromedp.MouseClickXY(centre[0], centre[1]))
	p.reads("#path", "Distance 1.5", "a → <script>")
	p.shows("overlay", "ink", true)
	p.await(`document.scripts.length === 1 && document.images.length === 1 && location.hash.endsWith(encodeURIComponent("<script>"))`)

	s.send(p.t, "tiny", `"type":"arc.cost","from":"a","to":"<script>","cost":9`)
	p.reads("#path", "Distance 4", "a → b → <script>")
	p.reads("#details", "New parent 1", "Distances changed 2")
	p.do(chromedp.MouseClickXY(centre[0]-100, centre[1]-100))
	p.shows("overlay", "ink", false)
	p.shows("overlay", "change", true)

	s.send(p.t, "tiny", `"type":"arc.remove","from":"<script>","to":"__proto__"`)
	p.reads("#details", "Reached 3 of 4", "New parent 0", "Cut off 1")
	p.do(chromedp.SendKeys(chromedp.CSS("#node"), "__proto__\r"))
	p.reads("#path", "Unreachable")

	// Dragging takes the node along.
	p.do(chromedp.MouseEvent(chromedp.MousePressed, centre[0], centre[1], chromedp.ButtonLeft),
		chromedp.MouseEvent(chromedp.MouseMoved, centre[0]+80, centre[1], chromedp.ButtonLeft),
		chromedp.MouseEvent(chromedp.MouseReleased, centre[0]+80, centre[1], chromedp.ButtonLeft),
		chromedp.MouseClickXY(centre[0]+80, centre[1]))
	p.reads("#path", "Distance 4")
	p.await(`(document.getElementById("theme").click(), getComputedStyle(document.body).backgroundColor === "rgb(17, 22, 31)")`)
	p.shows("overlay", "good", true)
	s.send(p.t, "tiny", `"type":"tree.delete","tree":"t"`)
	p.reads("#empty", `unknown tree "t"`)
}

func testDesigns(s site, p tab) {
	s.send(p.t, "plans", `"type":"network.create"`,
		`"type":"node.add","node":"r","x":0,"y":0`, `"type":"node.add","node":"a","locations":[[3,0],[6,8]]`, `"type":"node.add","node":"<script>","x":9,"y":2`,
		`"type":"arc.add","from":"r","to":"a","cost":8`, `"type":"arc.add","from":"r","to":"<script>","cost":10`,
		`"type":"design.create","design":"levels","root":"r","scenarios":{"east":["a"],"west":["<script>"]}`,
		`"type":"design.create","design":"prizes","model":"prize","root":"r","prizes":{"a":20,"<script>":3}`,
		`"type":"design.create","design":"sites","model":"locational","customers":["r","a"]`)
	p.visit("plans/design/levels")
	// Upgrading both links now would cost 18, and the dearer scenario costs 15.
	p.reads("#details", "two-level model 33", "Secondary 2", "east 1 link, 12", "west 1 link, 15")
	p.shows("base", "scenario-0", true)
	p.do(chromedp.Click(chromedp.CSS(`input[value="east"]`)))
	p.shows("base", "scenario-0", false)

	p.visit("plans/design/prizes")
	p.reads("#details", "Served 1", "Left out 1 <script>", "Prizes lost 3 → 3")
	p.shows("base", "change", true)
	s.send(p.t, "plans", `"type":"customer.add","design":"prizes","node":"<script>","prize":30`)
	p.reads("#details", "Served 2", "Left out 0")
	p.shows("base", "change", false)

	p.visit("plans/design/sites")
	p.reads("#details", "locational model 10", "Worst-case positions 2")
	p.shows("base", "change", true)
}

func testLayout(s site, p tab) {
	s.send(p.t, "deps", `"type":"network.create"`, `"type":"layout.create","layout":"l"`)
	p.visit("deps/layout/l")
	p.reads("#empty", "no nodes")
	s.send(p.t, "deps", `"type":"arc.add","from":"a","to":"b"`, `"type":"arc.add","from":"a","to":"a"`)
	p.reads("#details", "Nodes 2", "Edges 2")
	s.send(p.t, "deps", `"type":"node.add","node":"<script>","arcs":[{"from":"a","to":"<script>"}]`)
	p.reads("#details", "Nodes 3", "New nodes 1 <script>")
	p.shows("base", "change", true)
	testLayoutSearch(s, p)
	p.visit("deps")
	p.reads("#note", "No coordinates")
	p.shows("base", "secondary", true)
}

func testGeometry(_ site, p tab) {
	p.await(`window.Atlas = (await import("./static/atlas.js")).Atlas`)
	aspect := func(x0, y0, x1, y1 float64) float64 {
		return evaluate[float64](p, `(([x0, y0, x1, y1]) => (x1 - x0) / (y1 - y0))(new Atlas({ ids: ["a", "b"] }, Float64Array.from(%v), []).bounds)`, []float64{x0, y0, x1, y1})
	}
	// At 60° a degree of longitude is half as long as one of latitude.
	if oslo, plane := aspect(10.5, 59.95, 10.7, 60.05), aspect(0.5, 0.5, 80.5, 80.5); math.Abs(oslo-1) > 0.01 || plane != 1 {
		p.t.Errorf("squares are drawn with aspects %v in degrees and %v in the plane", oslo, plane)
	}
	// A lattice without coordinates comes out as one, beside its lone node.
	for _, side := range []int{8, 40} {
		ratio := evaluate[float64](p, `((side) => {
			const ids = Array.from({ length: side * side + 1 }, (_, n) => "n" + n), ends = [];
			for (let n = 0; n < side * side; n++) ends.push(...((n + 1) %% side ? [n, n + 1] : []), ...(n + side < side * side ? [n, n + side] : []));
			const { points } = new Atlas({ ids }, [], Int32Array.from(ends));
			const apart = (a, b) => Math.hypot(points[2 * a] - points[2 * b], points[2 * a + 1] - points[2 * b + 1]);
			return points.every(Number.isFinite) ? apart(0, side * side - 1) / apart(0, side - 1) : 0;
		})(%v)`, side)
		if math.Abs(ratio-math.Sqrt2) > 0.15 {
			p.t.Errorf("the diagonal of a lattice of side %d is %v sides long", side, ratio)
		}
	}
	// So many lines are plotted by the page, and not stroked by the browser.
	p.await(`await import("./static/pen.js").then(({ Lines, drawLayers }) => {
		const context = new OffscreenCanvas(20, 20).getContext("2d");
		const lines = new Lines().begin({ scale: 1, left: 0, top: 0, width: 20, height: 20 }, [-50, 5.5, 50, 5.5, 9.5, 99, 9.5, 10], [1, 2, 250], 1);
		for (let i = 0; i < 20000; i++) lines.add(i & 2, (i & 2) + 1);
		drawLayers(context, [lines]);
		const inked = (x, y) => context.getImageData(x, y, 1, 1).data.every((value, i) => Math.abs(value - [1, 2, 250, 255][i]) < 3);
		return inked(0, 5) && inked(19, 5) && inked(9, 19) && !inked(9, 8) && !inked(0, 7);
	})`)
}

func testRoutes(s site, p tab) {
	const document = "/api/document?network=deps&kind=layout&name=l"
	call := func(method, route, tag string, want int) http.Header {
		request, err := http.NewRequest(method, s.URL+prefix+route, nil)
		rig.Check(p.t, err)
		request.Header.Set("If-None-Match", tag)
		response, err := s.Client().Do(request)
		rig.Check(p.t, err)
		defer response.Body.Close()
		if body, _ := io.ReadAll(response.Body); response.StatusCode != want {
			p.t.Errorf("%s %s: %s %s, want %d", method, route, response.Status, body, want)
		}
		return response.Header
	}
	page := call(http.MethodGet, "/", "", http.StatusOK)
	if policy := page.Get("Content-Security-Policy"); !strings.HasPrefix(policy, "default-src 'none'") || strings.Contains(policy, "unsafe") {
		p.t.Errorf("the policy is %q", policy)
	}
	call(http.MethodGet, "/", page.Get("ETag"), http.StatusNotModified)
	call(http.MethodGet, document, "", http.StatusOK)
	call(http.MethodPost, document, "", http.StatusMethodNotAllowed)
	call(http.MethodGet, document+"2", "", http.StatusNotFound)
	call(http.MethodGet, "/api/document?network=deps&kind=memos&name=l", "", http.StatusBadRequest)
	call(http.MethodGet, "/api/network?network=a}b", "", http.StatusBadRequest)
	call(http.MethodGet, "/static/", "", http.StatusNotFound)
}

func testAnotherOwner(s site, p tab) {
	idle, err := daemon.New(s.config)
	rig.Check(p.t, err)
	other := serve(p.t, idle, s.config)
	p.do(chromedp.Navigate(other.URL + prefix + "/#city/tree/depot/2500"))
	p.reads("#empty", "Its map is on the page of the daemon that owns it")
	p.reads("#path", "→ 2500")
	p.reads("#alerts", "Not ready")
	p.visit("plans/design/prizes")
	p.reads("#details", "Served 2")
	p.reads("#note", "the daemon that owns it")
	p.shows("base", "good", true)

	rig.Check(p.t, s.config.Redis.Redis().HSet(p.ctx, "reopt:{plans}", "error", "<b>a gap</b>").Err())
	p.reads("#alerts", "Network plans has stopped: <b>a gap</b>")
	p.reads("nav", "plans stopped")
	other.Close()
	p.reads("#health", "offline")
}
