package layout

import (
	"bytes"
	"embed"
	"encoding/json"

	"github.com/reoptd/reoptd/reopt/anytime"
	"github.com/reoptd/reoptd/reopt/layout"
)

//go:embed *.js
var assets embed.FS

// forPage gives the page the same curves and outlines as the SVG has.
func forPage(document []byte) ([]byte, error) {
	var d layout.Drawing
	if err := json.Unmarshal(document, &d); err != nil {
		return nil, err
	}
	var picture bytes.Buffer
	if err := d.WriteGeometry(&picture); err != nil {
		return nil, err
	}
	return json.Marshal(struct {
		Status    anytime.Status  `json:"status"`
		Note      string          `json:"note,omitempty"`
		Crossings int64           `json:"crossings"`
		Layers    int             `json:"layers"`
		Picture   json.RawMessage `json:"picture"`
	}{d.Status, d.Note, d.Crossings, len(d.Layers), picture.Bytes()})
}
