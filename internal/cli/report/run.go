package report

import (
	"bufio"
	"encoding/json"
	"fmt"
	"io"
	"slices"

	"github.com/reoptd/reoptd/internal/cli/offline"
	"github.com/reoptd/reoptd/internal/kinds"
	"github.com/reoptd/reoptd/reopt"
)

// alwaysListed are the kinds whose members programs may count on, even when empty.
var alwaysListed = []string{"tree", "design", "layout"}

// RunJSON writes all the answers of a solved run, and its rejected events.
func RunJSON(w io.Writer, run *offline.Run) error {
	// A bufio.Writer remembers its first error for Flush.
	out := bufio.NewWriter(w)
	fmt.Fprint(out, "{")
	for _, kind := range kinds.All {
		names := run.Network.Names(reopt.Kind(kind.Name))
		if len(names) == 0 && !slices.Contains(alwaysListed, kind.Name) {
			continue
		}
		fmt.Fprintf(out, `"%ss":{`, kind.Name)
		for i, name := range names {
			if i > 0 {
				fmt.Fprint(out, ",")
			}
			// A view's name needs no escaping.
			fmt.Fprintf(out, `"%s":%s`, name, run.Network.Document(reopt.Kind(kind.Name), name))
		}
		fmt.Fprint(out, "},")
	}
	if parked := run.Network.Parked(); len(parked) > 0 {
		reasons := map[string]string{}
		for _, p := range parked {
			reasons[string(p.Kind)+":"+p.Name] = p.Reason
		}
		encoded, _ := json.Marshal(reasons) // strings always marshal
		fmt.Fprintf(out, `"parked":%s,`, encoded)
	}
	rejected, err := json.Marshal(append([]offline.Rejection{}, run.Rejected...))
	if err != nil {
		return err
	}
	fmt.Fprintf(out, "\"rejected\":%s}\n", rejected)
	return out.Flush()
}
