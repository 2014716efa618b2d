package sndlib

import (
	"bytes"
	"fmt"
	"regexp"
	"strings"

	"github.com/reoptd/reoptd/formats/internal/source"
)

var (
	spacer = strings.NewReplacer("(", " ( ", ")", " ) ")

	// These match a line whose words and brackets are one blank apart.
	nodeLine = regexp.MustCompile(`^([^ ()]+)(?: \( (?:(\S+) (\S+) )?\))?$`)
	linkLine = regexp.MustCompile(`^([^ ()]+) \( (\S+) (\S+) \) \S+ (\S+) (\S+) (\S+) \( (?:\S+ (\S+) (?:\S+ \S+ )*)?\)$`)
)

func parseNative(f *source.File) (*network, error) {
	n := &network{}
	section, depth, hasLinks := "", 0, false
	for raw, ok := f.Next(); ok; raw, ok = f.Next() {
		raw, _, _ = bytes.Cut(raw, []byte("#"))
		raw, err := f.In.Decode(raw)
		if err != nil {
			return nil, err
		}
		words := strings.Fields(spacer.Replace(string(raw)))
		line := strings.Join(words, " ")
		switch {
		case line == "":
			continue
		case depth == 0 && line[0] == '?':
			if !strings.Contains(line, "network") {
				return nil, fmt.Errorf("the SNDlib file is not of the type network: %s", source.Quote(line))
			}
			continue
		case depth == 0 && (len(words) < 2 || words[1] != "("):
			return nil, fmt.Errorf(`want a section, such as "NODES (", found %s`, source.Quote(line))
		case depth == 0:
			section = strings.ToUpper(words[0])
			hasLinks = hasLinks || section == "LINKS"
			if len(words) > 3 && (section == "NODES" || section == "LINKS") {
				return nil, fmt.Errorf("each item of %s must have a line of its own", section)
			}
		case line != ")":
			if err := n.addLine(section, line, f.Line); err != nil {
				return nil, err
			}
		}
		depth += strings.Count(line, "(") - strings.Count(line, ")")
	}
	if err := f.In.Err(); err != nil {
		return nil, err
	}
	if depth != 0 || !hasLinks {
		return nil, fmt.Errorf("%w: a section is not closed, or there is no LINKS section", source.ErrTruncated)
	}
	return n, nil
}

func (n *network) addLine(section, line string, number int) error {
	switch section {
	case "NODES":
		parts := nodeLine.FindStringSubmatch(line)
		if parts == nil {
			return fmt.Errorf(`want "NODE ( LONGITUDE LATITUDE )", found %s`, source.Quote(line))
		}
		n.nodes = append(n.nodes, node{number, parts[1], parts[2], parts[3]})
	case "LINKS":
		parts := linkLine.FindStringSubmatch(line)
		if parts == nil {
			return fmt.Errorf(`want "LINK ( FROM TO ) CAPACITY CAPACITY_COST ROUTING_COST SETUP_COST ( MODULES )", found %s`, source.Quote(line))
		}
		n.links = append(n.links, link{number, parts[1], parts[2], parts[3], [...]string{parts[5], parts[6], parts[7], parts[4]}})
	case "DEMANDS":
		n.demands++
	}
	return nil
}
