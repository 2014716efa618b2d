package design

import (
	"encoding/csv"
	"io"
	"strconv"
	"strings"

	"github.com/reoptd/reoptd/internal/view"
)

// asText keeps a spreadsheet from running a user's text as a formula.
func asText(cell string) string {
	if rest := strings.TrimLeft(cell, " "); rest != "" && strings.ContainsRune("=+-@\t\r\n＝＋－＠", []rune(rest)[0]) {
		return "'" + cell
	}
	return cell
}

// writeCSV writes a design's links as a bill of materials, or its sites if its model has no links.
func writeCSV(w io.Writer, v view.Version) error {
	s, err := newSheet(v)
	if err != nil {
		return err
	}
	if s.Edges == nil {
		rows := [][]string{{"node", "label", "role", "site"}}
		for _, site := range s.sites {
			rows = append(rows, []string{asText(site.node), asText(site.label), site.role, asText(site.assigned)})
		}
		return csv.NewWriter(w).WriteAll(rows)
	}
	rows := [][]string{{"id", "from", "to", "level", "units", "length", "cost", "built", "upgraded_in"}}
	for _, l := range s.links {
		rows = append(rows, []string{
			asText(l.id), asText(l.From), asText(l.To), l.level, strconv.FormatInt(max(l.Units, 1), 10),
			string(l.length), string(l.cost), strconv.FormatBool(l.Built), asText(l.upgradedIn),
		})
	}
	return csv.NewWriter(w).WriteAll(rows)
}
