package reopt

import "fmt"

// A Parked view is one that cannot be served at present. It keeps its settings
// and what is built, and resumes by itself.
type Parked struct {
	Kind         Kind
	Name, Reason string
	// ForMemory tells a lack of memory here from a view that does not fit its graph.
	ForMemory bool
}

// Parked lists the parked views, by kind and then by name. They are absent from
// Trees and Views.
func (n *Network) Parked() (parked []Parked) {
	for _, v := range n.views {
		switch {
		case v.misfit != nil:
			parked = append(parked, Parked{v.Kind(), v.name, v.misfit.Error(), false})
		case v.memory == refused:
			parked = append(parked, Parked{v.Kind(), v.name, memoryReason, true})
		}
	}
	return parked
}

func (v *View) parked() bool { return v.misfit != nil || v.memory == refused }

// fit adapts a view to the graph or parks it, and returns what it had to drop.
func (c *contents) fit(v *View, offset int64) (dropped []string) {
	next, dropped, err := v.spec.Fit(c.env.Graph)
	v.misfit, v.mayFit = err, false
	if err == nil {
		v.spec, v.changed = next, offset
	} else {
		c.anyMisfit, v.memory, dropped = true, unreserved, nil
	}
	v.resetAnswer()
	return dropped
}

// resumeViews runs after each accepted event, so that a view resumes at the same
// offset however the events were batched.
func (n *Network) resumeViews(offset int64) {
	if !n.anyMisfit {
		return
	}
	n.anyMisfit = false
	for _, v := range n.views {
		if v.misfit != nil && v.mayFit {
			if dropped := n.fit(v, offset); len(dropped) > 0 {
				n.dropped = append(n.dropped, fmt.Errorf("%s resumed without %s", v, listed(dropped)))
			}
		}
		n.anyMisfit = n.anyMisfit || v.misfit != nil
	}
}
