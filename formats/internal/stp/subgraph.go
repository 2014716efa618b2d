package stp

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/formats/internal/number"
	"github.com/reoptd/reoptd/formats/internal/source"
)

// subgraphDesign names the design that a file of node weights brings.
const subgraphDesign = "subgraph"

// weigh reads "T NODE WEIGHT". In a file whose edges have no costs, that is a node's
// signed weight and no terminal.
func (s *stpFile) weigh(args [][]byte) error {
	id, err := s.graph.ID(args[0])
	if err != nil {
		return err
	}
	weight, err := number.Plain.Parse(string(args[1]))
	if err != nil {
		return fmt.Errorf("the weight %s %w", source.Quote(args[1]), err)
	}
	if _, repeated := s.weights[id]; repeated {
		return fmt.Errorf("node %s is given a weight twice", id)
	}
	if s.weights == nil {
		s.weights = map[string]json.Number{}
	}
	s.found["terminals"]++
	s.weights[id], s.designLine = json.Number(weight), cmp.Or(s.designLine, s.Line)
	return nil
}

func (s *stpFile) sendSubgraph() error {
	if s.terminals != nil || s.prizes != nil {
		return errors.New(`the file mixes node weights with terminals or prizes; every T line needs a weight`)
	}
	params, err := json.Marshal(struct {
		Directed bool                   `json:"directed,omitzero"`
		Weights  map[string]json.Number `json:"weights"`
	}{s.firstArc > 0, s.weights})
	if err != nil {
		return err
	}
	return s.Send(&events.DesignCreate{Design: subgraphDesign, Model: "subgraph", Root: s.root, Params: events.Params(params)})
}
