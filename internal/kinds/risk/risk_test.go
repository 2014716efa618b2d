package risk

import (
	"context"
	"encoding/json"
	"flag"
	"fmt"
	"maps"
	"math"
	"math/bits"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/internal/testkit/oracle"
	"github.com/reoptd/reoptd/internal/view"
	"github.com/reoptd/reoptd/reopt/anytime"
	"github.com/reoptd/reoptd/reopt/graph"
)

var streams = flag.Int("streams", 180, "random streams")

// A subject is one risk on its graph.
type subject struct {
	t      *testing.T
	g      *graph.Graph
	spec   anytime.Spec
	solver *solver
}

func newSubject(t *testing.T, bodies ...string) *subject {
	s := &subject{t: t, g: graph.New(1), solver: new(solver)}
	t.Cleanup(func() { s.solver.Close() })
	s.must(bodies...)
	return s
}

func (s *subject) apply(op events.Op) (err error) {
	next := s.spec
	if viewOp, ok := op.(*events.ViewOp); !ok {
		err = s.g.Apply(op)
	} else if viewOp.Verb == events.Create {
		next, err = newSpec(s.g, viewOp.Params)
		op = nil
	}
	if err == nil && op != nil && s.spec != nil {
		next, _, err = s.spec.Apply(s.g, op)
	}
	if err != nil {
		s.g.Rollback()
		return err
	}
	s.g.Commit()
	s.spec = next
	return nil
}

func (s *subject) try(body string) error {
	event, err := events.Decode([]byte("{" + body + "}"))
	if err != nil {
		return err
	}
	return s.apply(event.Op)
}

func (s *subject) must(bodies ...string) {
	s.t.Helper()
	for _, body := range bodies {
		if err := s.try(body); err != nil {
			s.t.Fatalf("%s: %v", body, err)
		}
	}
}

func (s *subject) solve(limit time.Duration) (d document) {
	result, err := view.Search(context.Background(), s.solver, s.spec.Problem(s.g), limit)
	if err != nil || json.Unmarshal(result.Document, &d) != nil {
		s.t.Fatalf("%v: %s", err, result.Document)
	}
	return d
}

func (s *subject) restart() {
	encoded, _ := s.spec.MarshalBinary()
	memo, _ := json.Marshal(s.solver.memo)
	s.solver.Close()
	s.solver = new(solver)
	var err error
	s.spec, err = decodeSpec(encoded)
	if err != nil || s.solver.Restore(memo, nil) != nil {
		s.t.Fatal(err)
	}
}

const create, update = `"type":"risk.create","risk":"r",`, `"type":"risk.update","risk":"r",`

func threeRoutes(t *testing.T) *subject {
	s := newSubject(t, `"type":"node.add","node":"s","x":0,"y":0`, `"type":"node.add","node":"t","x":8,"y":0`,
		`"type":"node.add","node":"a","x":4,"y":3`, `"type":"node.add","node":"b","x":4,"y":-7.5`)
	for ends, cost := range map[string]float64{"st": 8, "sa": 5, "at": 5, "sb": 8.5, "bt": 8.5} {
		s.must(fmt.Sprintf(`"type":"arc.add","from":"%c","to":"%c","cost":%v,"both":true`, ends[0], ends[1], cost))
	}
	s.must(create + `"from":"s","to":"t","zones":{"p":{"x":4,"y":0,"radius":1,"price":2},"q":{"x":4,"y":3,"radius":1},` +
		`"u":{"x":4,"y":-7,"radius":1},"v":{"x":2,"y":0.5,"radius":1,"price":5}}`)
	return s
}

func TestWorkedExamples(t *testing.T) {
	s := threeRoutes(t)
	if d := s.solve(time.Minute); fmt.Sprint(d.Base, d.Zones, d.Path, d.Each) != "8[v] [s b t] map[p:10 v:17]" || d.Value != "17" {
		t.Errorf("one failure: %+v", d)
	}
	for goal, want := range map[string]amount{
		`"budget":0`: "8", `"budget":1`: "8", `"budget":2`: "10", `"budget":3`: "17", `"budget":4`: "inf",
		`"failures":2`: "inf", `"threshold":"inf"`: "4", `"threshold":10`: "2",
	} {
		s.must(update + goal)
		if d := s.solve(time.Minute); d.Value != want || d.Status != anytime.Optimal {
			t.Errorf("%s: %+v", goal, d)
		}
	}
	s = newSubject(t, `"type":"arc.add","from":"s","to":"t","cost":11,"deviation":1`,
		`"type":"arc.add","from":"s","to":"a","cost":2,"deviation":5`, `"type":"arc.add","from":"a","to":"t","cost":2,"deviation":5`,
		`"type":"arc.add","from":"s","to":"b","cost":3,"deviation":3`, `"type":"arc.add","from":"b","to":"t","cost":4,"deviation":3`,
		create+`"from":"s","to":"t","model":"delay","gamma":0`)
	for gamma, want := range []amount{"4", "9", "12"} {
		s.must(update + fmt.Sprint(`"gamma":`, gamma))
		if d := s.solve(time.Minute); d.Value != want {
			t.Errorf("gamma %d: %+v", gamma, d)
		}
	}
}

func TestRejections(t *testing.T) {
	s := threeRoutes(t)
	many := make([]string, maxZones)
	for i := range many {
		many[i] = fmt.Sprintf(`"%d":{"x":0,"y":0,"radius":1}`, i)
	}
	for body, reason := range map[string]string{
		update + `"zones":{"w":{"x":1,"y":1}}`:               "radius",
		update + `"zones":{"w":{"x":1,"y":1,"radius":-1}}`:   "negative",
		update + `"zones":{` + strings.Join(many, ",") + `}`: "20000 zones",
		update + `"budget":1,"failures":2`:                   "at most one",
		update + `"gamma":1`:                                 "gamma",
		update + `"model":"delay"`:                           "cannot change",
		update + `"to":"nowhere"`:                            "nowhere",
		`"type":"arc.add","from":"s","to":"new"`:             "no position",
		`"type":"node.remove","node":"t"`:                    "an end of its trip",
	} {
		if err := s.try(body); !strings.Contains(fmt.Sprint(err), reason) {
			t.Errorf("%.80s gives %v", body, err)
		}
	}
}

func TestAnEventThatCannotMatterCostsNoSearch(t *testing.T) {
	s := threeRoutes(t)
	s.must(`"type":"node.add","node":"far","x":50,"y":50`, `"type":"arc.add","from":"t","to":"far","cost":70,"both":true`)
	s.solve(time.Minute)
	before := s.solver.trip.Searches
	for _, cost := range []string{"90", "60", `"inf"`} {
		s.must(`"type":"arc.cost","from":"t","to":"far","both":true,"cost":` + cost)
		if d := s.solve(time.Minute); d.Value != "17" || s.solver.trip.Searches != before {
			t.Errorf("cost %s: %d searches, %+v", cost, s.solver.trip.Searches-before, d)
		}
	}
}

const infinite = math.MaxInt64 / 4

// A world is what the enumeration knows. Its amounts are whole.
type world struct {
	*oracle.Stream
	at         map[string][2]float64
	deviations map[oracle.Arc]int64
	zones      []testZone
}

type testZone struct {
	name         string
	price, delay int64
	hits         func(oracle.Arc) bool
}

func (w *world) trip(down uint) int64 {
	g := w.Clone()
	for arc, cost := range g.Costs {
		var extra int64
		for i, z := range w.zones {
			if down>>i&1 == 1 && z.hits(arc) {
				extra = max(extra, z.delay)
			}
		}
		g.Costs[arc] = cost + extra
		if cost == oracle.Closed || extra == infinite {
			g.Costs[arc] = oracle.Closed
		}
	}
	if dist, reached := g.Solve("0", false).Dist["1"]; reached {
		return dist
	}
	return infinite
}

func (w *world) addDisk() string {
	x, y, radius := 10*w.Rand.Float64(), 10*w.Rand.Float64(), 2*w.Rand.Float64()
	z, delay := testZone{name: fmt.Sprint("z", len(w.zones)), price: w.Rand.Int64N(4), delay: infinite}, ""
	if w.Rand.IntN(3) == 0 {
		z.delay = w.Rand.Int64N(9)
		delay = fmt.Sprint(`,"delay":`, z.delay)
	}
	z.hits = func(arc oracle.Arc) bool {
		a, b := w.at[arc.From], w.at[arc.To]
		dx, dy := b[0]-a[0], b[1]-a[1]
		along := min(max(((x-a[0])*dx+(y-a[1])*dy)/max(dx*dx+dy*dy, 1e-30), 0), 1)
		return math.Hypot(a[0]+along*dx-x, a[1]+along*dy-y) <= radius
	}
	w.zones = append(w.zones, z)
	return fmt.Sprintf(`%q:{"x":%v,"y":%v,"radius":%v,"price":%d%s}`, z.name, x, y, radius, z.price, delay)
}

func (w *world) useLinks() {
	names := map[string]bool{}
	name := func(arc oracle.Arc) string { return min(arc.From, arc.To) + "-" + max(arc.From, arc.To) }
	for arc := range w.Costs {
		names[name(arc)] = arc.From != arc.To
	}
	w.zones = nil
	for _, link := range slices.Sorted(maps.Keys(names)) {
		if names[link] {
			w.zones = append(w.zones, testZone{link, 1, infinite, func(arc oracle.Arc) bool { return name(arc) == link }})
		}
	}
}

// safest tries every simple path.
func (w *world) safest(gamma int, visited []string, cost int64, late []int64) (best int64) {
	at := visited[len(visited)-1]
	if at == "1" {
		for _, d := range slices.Sorted(slices.Values(late))[max(0, len(late)-gamma):] {
			cost += d
		}
		return cost
	}
	best = infinite
	for arc, c := range w.Costs {
		if arc.From == at && c != oracle.Closed && (at == "0" || w.Through[at]) && !slices.Contains(visited, arc.To) {
			best = min(best, w.safest(gamma, append(slices.Clip(visited), arc.To), cost+c, append(slices.Clip(late), w.deviations[arc])))
		}
	}
	return best
}

func whole(n int64) amount {
	if n == infinite {
		return "inf"
	}
	return amount(fmt.Sprint(n))
}

// checkOutage tries every set of zones.
func (w *world) checkOutage(d document, goal string, limit int64) error {
	best, chosen, each := int64(0), uint(0), map[string]amount{}
	for i, z := range w.zones {
		if alone := w.trip(1 << i); alone != w.trip(0) {
			each[z.name] = whole(alone)
		}
		if slices.Contains(d.Zones, z.name) {
			chosen |= 1 << i
		}
	}
	priceOf := func(down uint) (sum int64) {
		for i, z := range w.zones {
			sum += z.price * int64(down>>i&1)
		}
		if goal == "failures" {
			return int64(bits.OnesCount(down))
		}
		return sum
	}
	if goal == "threshold" {
		best = infinite
	}
	for down := range uint(1) << len(w.zones) {
		if price := priceOf(down); goal != "threshold" && price <= limit {
			best = max(best, w.trip(down))
		} else if goal == "threshold" && price < best && w.trip(down) >= limit {
			best = price
		}
	}
	valid := priceOf(chosen) <= limit && whole(w.trip(chosen)) == d.Value
	if goal == "threshold" {
		valid = d.Value == "inf" || whole(priceOf(chosen)) == d.Value && w.trip(chosen) >= limit && whole(w.trip(chosen)) == d.Length
	}
	least, most := d.span()
	if !valid || bits.OnesCount(chosen) != len(d.Zones) || above(least, whole(best)) || above(whole(best), most) || !maps.Equal(each, d.Each) {
		return fmt.Errorf("want %d, and alone %v", best, each)
	}
	return nil
}

func TestStreamsMatchEnumeration(t *testing.T) {
	for seed := range uint64(*streams) {
		w := &world{Stream: oracle.NewStream(seed), at: map[string][2]float64{}, deviations: map[oracle.Arc]int64{}}
		mode, goal, limit := seed%3, goals[seed/3%3], 1+w.Rand.Int64N(3)
		w.Nodes, w.MaxCost, w.Keep = 5+2*int(min(mode, 1)), 9, map[string]bool{"0": true, "1": true}
		s := newSubject(t)
		place := func() {
			for n := range w.Nodes {
				id := fmt.Sprint(n)
				if _, exists := w.Through[id]; !exists {
					w.at[id], w.Through[id] = [2]float64{10 * w.Rand.Float64(), 10 * w.Rand.Float64()}, true
					s.must(fmt.Sprintf(`"type":"node.add","node":%s,"x":%v,"y":%v`, id, w.at[id][0], w.at[id][1]))
				}
			}
		}
		change := func() {
			op := w.Next()
			if add, ok := op.(*events.ArcAdd); ok {
				deviation := w.Rand.Int64N(12)
				w.deviations[oracle.Arc{From: add.From, To: add.To, Key: add.Key}], add.Deviation = deviation, events.Decimal(whole(deviation))
			}
			if err := s.apply(op); err != nil {
				t.Fatal(err)
			}
			place()
		}
		for place(); len(w.Costs) < 2*w.Nodes; {
			change()
		}
		if goal == "threshold" {
			limit = []int64{8, 15, infinite}[limit-1]
		}
		text, _ := json.Marshal(whole(limit))
		fields := fmt.Sprintf(`%q:%s`, goal, text)
		switch mode {
		case 1:
			fields += `,"zones":{` + strings.Join([]string{w.addDisk(), w.addDisk(), w.addDisk(), w.addDisk(), w.addDisk(), w.addDisk()}, ",") + "}"
		case 2:
			fields = fmt.Sprint(`"model":"delay","gamma":`, seed/3%4)
		}
		s.must(create + `"from":0,"to":1,` + fields)
		for step := range 25 {
			for range 1 + w.Rand.IntN(2) {
				change()
			}
			if step%10 == 9 {
				s.restart()
			}
			// Some searches are cut short, and the next event comes to them unproven.
			patience := time.Duration(min(w.Rand.IntN(4), 1)) * time.Minute
			d := s.solve(patience)
			var err error
			if mode == 0 {
				w.useLinks()
			}
			if mode != 2 {
				err = w.checkOutage(d, goal, limit)
			} else if want := whole(w.safest(int(seed/3%4), []string{"0"}, 0, nil)); above(d.Bound, want) || above(want, d.Value) {
				err = fmt.Errorf("want %s", want)
			}
			if proven := d.Status != anytime.Feasible; err != nil || d.Base != whole(w.trip(0)) || proven != (d.Value == d.Bound) || patience > 0 && !proven {
				t.Fatalf("seed %d, step %d, %s: %v\n%+v\n%v", seed, step, fields, err, d, w.Graph)
			}
		}
	}
}
