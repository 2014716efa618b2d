package events_test

import (
	"fmt"

	"github.com/reoptd/reoptd/events"
)

func ExampleEvent_Append() {
	event := events.Event{Network: "city", ID: "sensor-7/1042", Op: &events.Batch{Events: []events.Op{
		&events.ArcCost{From: "mill", To: "market", Cost: events.Inf, Both: true},
		&events.TreeRoot{Tree: "vans", Root: "market"},
	}}}
	fmt.Printf("%s\n", event.Append(nil))
	// Output:
	// {"network":"city","type":"batch","id":"sensor-7/1042","events":[{"type":"arc.cost","from":"mill","to":"market","both":true,"cost":"inf"},{"type":"tree.root","tree":"vans","root":"market"}]}
}

func ExampleDecode() {
	for _, message := range []string{
		`{"network":"city","type":"arc.cost","from":17,"to":42,"cost":3.5}`,
		`{"network":"city","type":"arc.cost","from":17,"to":42,"weight":3.5}`,
	} {
		event, err := events.Decode([]byte(message))
		if err != nil {
			fmt.Println("rejected:", err)
		} else if change, ok := event.Op.(*events.ArcCost); ok {
			fmt.Println(change.From, "to", change.To, "now costs", change.Cost)
		}
	}
	// Output:
	// 17 to 42 now costs 3.5
	// rejected: unknown field "weight"; arc.cost takes from, to, key, both, cost, speed
}

func ExampleDecimal_Scale() {
	cents, err := events.Decimal("1.005").Scale(2)
	fmt.Println(cents, events.FormatUnits(cents, 2), err)
	// Output: 101 1.01 <nil>
}
