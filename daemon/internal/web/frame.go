package web

import (
	"encoding/binary"
	"encoding/json"

	"github.com/reoptd/reoptd/reopt/graph"
)

// A frame is a 32-bit length, a frameHead of that length in JSON, and then the
// columns that the head counts, in its order, little-endian. The head is padded
// so that each column can be viewed in place. static/atlas.js reads it.
type frameHead struct {
	// Shape is left out if the page has it.
	Shape *shape     `json:"shape,omitempty"`
	Tree  *treeFacts `json:"tree,omitempty"`
	// Whole says that Parents and Marks cover every slot, and not just Nodes.
	Whole bool `json:"whole"`

	Points  int `json:"points"`  // float64
	Ends    int `json:"ends"`    // int32
	Nodes   int `json:"nodes"`   // int32
	Parents int `json:"parents"` // int32
	Marks   int `json:"marks"`   // uint8
}

type columns struct {
	points               []float64
	ends, nodes, parents []graph.Node
	marks                []uint8
}

// encodeFrame writes what a page lacks. The tree may be nil.
func encodeFrame(s *shape, t *treeCopy, hasShape, hasVersion int64) (*reply, error) {
	var head frameHead
	var c columns
	if hasShape != s.Version {
		head.Shape, c.points, c.ends, hasVersion = s, s.points, s.ends, 0
	}
	if t != nil {
		head.Tree = &t.treeFacts
		if nodes, ok := t.since(hasVersion); ok {
			for _, n := range nodes {
				c.nodes, c.parents, c.marks = append(c.nodes, n), append(c.parents, t.parents[n]), append(c.marks, t.marks[n])
			}
		} else {
			head.Whole, c.parents, c.marks = true, t.parents, t.marks
		}
	}
	head.Points, head.Ends, head.Nodes, head.Parents, head.Marks = len(c.points), len(c.ends), len(c.nodes), len(c.parents), len(c.marks)
	text, err := json.Marshal(head)
	if err != nil {
		return nil, err
	}
	for (4+len(text))%8 != 0 {
		text = append(text, ' ')
	}
	body := make([]byte, 0, 4+len(text)+8*head.Points+4*(head.Ends+head.Nodes+head.Parents)+head.Marks)
	body = append(binary.LittleEndian.AppendUint32(body, uint32(len(text))), text...)
	for _, column := range []any{c.points, c.ends, c.nodes, c.parents, c.marks} {
		body, err = binary.Append(body, binary.LittleEndian, column)
		if err != nil {
			return nil, err
		}
	}
	return newReply("application/octet-stream", body), nil
}
