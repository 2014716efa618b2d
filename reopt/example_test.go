package reopt_test

import (
	"context"
	"encoding/json"
	"fmt"
	"log"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/reopt"
	"github.com/reoptd/reoptd/reopt/anytime"
	"github.com/reoptd/reoptd/reopt/design"
)

// A tree follows its network, and a rejected event changes nothing.
func ExampleNetwork() {
	var network reopt.Network
	for offset, op := range []events.Op{
		&events.Batch{Events: []events.Op{
			&events.NetworkCreate{},
			&events.ArcAdd{From: "depot", To: "mill", Cost: "2.5"},
			&events.ArcAdd{From: "mill", To: "market", Cost: "1"},
			&events.ArcAdd{From: "depot", To: "market", Cost: "6"},
			&events.TreeCreate{Tree: "vans", Root: "depot"},
		}},
		&events.TreeDelete{Tree: "bikes"},
		&events.ArcCost{From: "mill", To: "market", Cost: events.Inf},
	} {
		if err := network.Apply(events.Event{Op: op}, reopt.Position{Offset: int64(offset)}); err != nil {
			fmt.Println("rejected:", err)
			continue
		}
		network.Settle()
		g, paths := network.Graph(), network.Tree("vans").Paths()
		market, _ := g.Lookup("market")
		fmt.Println(g.Decimal(paths.Dist(market)), "by way of", g.ID(paths.Parent(market)))
	}
	// Output:
	// 3.5 by way of mill
	// rejected: tree "bikes" does not exist
	// 6 by way of depot
}

// A design is solved on a copy of its problem: a valid answer at once, and better
// ones for as long as the context allows.
func ExampleView_NewSolver() {
	var network reopt.Network
	err := network.Apply(events.Event{Op: &events.Batch{Events: []events.Op{
		&events.NetworkCreate{},
		&events.ArcAdd{From: "exchange", To: "school", Cost: "5"},
		&events.ArcAdd{From: "exchange", To: "clinic", Cost: "5"},
		&events.ArcAdd{From: "exchange", To: "cabinet", Cost: "3"},
		&events.ArcAdd{From: "cabinet", To: "school", Cost: "3"},
		&events.ArcAdd{From: "cabinet", To: "clinic", Cost: "3"},
		&events.DesignCreate{Design: "fiber", Root: "exchange", Customers: []string{"school", "clinic"}},
	}}}, reopt.Position{})
	if err != nil {
		log.Fatal(err)
	}

	view := network.View(reopt.Design, "fiber")
	solver, _ := view.NewSolver(nil) // with a highs.Engine it can prove more
	defer solver.Close()
	ctx := context.Background()
	best, err := solver.Begin(ctx, network.Problem(view))
	if err == nil {
		_, err = solver.Improve(ctx, func(better anytime.Result) { best = better })
	}
	var plan design.Document
	if err == nil {
		err = json.Unmarshal(best.Document, &plan)
	}
	fmt.Println(len(plan.Edges), "links cost", plan.Cost, err)
	// Output: 3 links cost 9 <nil>
}
