package demo

import (
	"testing"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/reopt"
)

func TestAnHourIsVariedAndNeverRejected(t *testing.T) {
	d, loads, err := newDemo()
	if err != nil {
		t.Fatal(err)
	}
	networks := map[string]*reopt.Network{}
	for name, ops := range loads {
		networks[name] = new(reopt.Network)
		if err := networks[name].Apply(events.Event{Op: &events.NetworkLoad{Load: name, Last: true, Events: ops}}, reopt.Position{}); err != nil {
			t.Fatal(err)
		}
	}
	early := map[string]bool{}
	for i := range int64(3600 * rate) {
		event := d.next()
		if err := networks[event.Network].Apply(event, reopt.Position{Offset: i + 1}); err != nil {
			t.Fatalf("%s: %v", event.Append(nil), err)
		}
		if i < 10*rate {
			early[event.Op.Type()] = true
		}
	}
	for _, kind := range []string{"tree.root", "arc.cost", "customer.add", "node.update", "node.add"} {
		if !early[kind] {
			t.Errorf("no %s in the first ten seconds", kind)
		}
	}
	if n := networks[servicesName].Graph().NumNodes(); n != maxServices+1 {
		t.Errorf("%d nodes, want %d services and the proxy", n, maxServices)
	}
}
