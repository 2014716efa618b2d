package clique_test

import (
	"errors"
	"slices"
	"testing"

	"github.com/reoptd/reoptd/reopt/design/internal/modeltest"
	"github.com/reoptd/reoptd/reopt/graph"
)

type referee struct{}

func (referee) Create(*modeltest.Stream) string {
	return modeltest.Event("design.create", modeltest.Fields{"model": "clique"})
}

func (referee) Change(s *modeltest.Stream) string  { return s.Road() }
func (referee) Follow(_, _ string, _ []byte) error { return nil }

// leaving counts the edges with one end in a set, and reports whether the set is a clique.
func leaving(edges []modeltest.Edge, set []string) (count float64, isClique bool) {
	within := 0
	for _, e := range edges {
		if a, b := slices.Contains(set, e.Ends[0]), slices.Contains(set, e.Ends[1]); a && b {
			within++
		} else if a || b {
			count++
		}
	}
	return count, 2*within == len(set)*(len(set)-1)
}

func (referee) Price(g *graph.Graph, d modeltest.Design) (float64, error) {
	count, isClique := leaving(modeltest.Edges(g), d.Nodes)
	if !isClique {
		return 0, errors.New("the nodes are no clique")
	}
	return -count, nil
}

func (referee) Optimum(g *graph.Graph, _, _ modeltest.Design) (best float64, _ error) {
	edges := modeltest.Edges(g)
	for set := range modeltest.Subsets(modeltest.IDs(g)) {
		if count, isClique := leaving(edges, set); isClique {
			best = min(best, -count)
		}
	}
	return best, nil
}

func newReferee(int) modeltest.Referee { return referee{} }

func TestStreamsMatchEnumeration(t *testing.T) {
	for _, roads := range []int{8, 30, 80} {
		modeltest.Recipe{Referee: newReferee, Seeds: 5, Nodes: 10, Roads: roads, Steps: 10, OneWay: 0.8}.Run(t, (*modeltest.Stream).Prove)
	}
}

// These have more candidates than one word of a bitset holds.
func TestWarmEqualsCold(t *testing.T) {
	modeltest.Recipe{Referee: newReferee, Seeds: 1, Nodes: 130, Roads: 7000, Steps: 3, OneWay: 1}.Run(t, (*modeltest.Stream).MatchCold)
}

func TestBestCliqueIsNotTheLargest(t *testing.T) {
	d := modeltest.NewDesk(t, nil, "a b 1\na c 1\nb c 1\nc d 1\nc h 1\nd e 1\nd f 1\nd g 1\n"+`"type":"design.create","design":"d","model":"clique"`)
	d.Expect(`"optimal","value":6,"bound":6,`, `"nodes":["c","d"]`)
	d.ExpectRestart()
	d.ExpectProven(`"type":"arc.remove","from":"a","to":"b","both":true`, -6)
	d.Rejects(`"type":"design.create","design":"e","model":"clique","size":3 => unknown field "size"
		"type":"customer.add","design":"d","node":"a" => does not apply to the clique model`)
}
