package layout_test

import (
	"context"
	"encoding/json"
	"fmt"
	"log"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/reopt/graph"
	"github.com/reoptd/reoptd/reopt/layout"
)

func Example() {
	check := func(err error) {
		if err != nil {
			log.Fatal(err)
		}
	}
	g := graph.New(0)
	check(g.Apply(&events.ArcAdd{From: "a", To: "d"}))
	check(g.Apply(&events.ArcAdd{From: "b", To: "c"}))
	spec, err := layout.NewSpec(g, &events.LayoutCreate{Order: [][]string{{"a", "b"}, {"c", "d"}}})
	check(err)

	arrival := &events.ArcAdd{From: "a", To: "e"}
	check(g.Apply(arrival))
	spec, _, err = spec.Apply(g, arrival)
	check(err)

	solver := layout.NewSolver(nil)
	defer solver.Close()
	result, err := solver.Begin(context.Background(), spec.Problem(g))
	check(err)

	var d layout.Drawing
	check(json.Unmarshal(result.Document, &d))
	fmt.Println(d.Layers, d.Crossings)
	// Output: [[a b] [e c d]] 1
}
