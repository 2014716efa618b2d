package sndlib

import (
	"cmp"
	"errors"
	"strings"

	"github.com/reoptd/reoptd/formats/internal/source"
)

type xmlNetwork struct {
	Nodes struct {
		Coordinates string `xml:"coordinatesType,attr"`
		List        []struct {
			ID string `xml:"id,attr"`
			X  string `xml:"coordinates>x"`
			Y  string `xml:"coordinates>y"`
		} `xml:"node"`
	} `xml:"networkStructure>nodes"`
	Links []struct {
		ID           string   `xml:"id,attr"`
		Source       string   `xml:"source"`
		Target       string   `xml:"target"`
		Routing      string   `xml:"routingCost"`
		Setup        string   `xml:"setupCost"`
		Modules      []string `xml:"additionalModules>addModule>cost"`
		PreInstalled string   `xml:"preInstalledModule>cost"`
	} `xml:"networkStructure>links>link"`
	Demands []struct{} `xml:"demands>demand"`
}

func parseXML(f *source.File) (*network, error) {
	decoder, err := f.XML()
	if err != nil {
		return nil, err
	}
	var parsed xmlNetwork
	if err := decoder.Decode(&parsed); err != nil {
		return nil, f.XMLError(err)
	}
	if len(parsed.Nodes.List) == 0 {
		return nil, errors.New("the SNDlib file has no nodes")
	}
	trim := strings.TrimSpace
	n := &network{demands: len(parsed.Demands), pixels: parsed.Nodes.Coordinates == "pixel"}
	for _, v := range parsed.Nodes.List {
		n.nodes = append(n.nodes, node{id: v.ID, x: trim(v.X), y: trim(v.Y)})
	}
	for _, l := range parsed.Links {
		costs := [...]string{trim(l.Routing), trim(l.Setup), trim(cmp.Or(l.Modules...)), trim(l.PreInstalled)}
		n.links = append(n.links, link{id: l.ID, from: trim(l.Source), to: trim(l.Target), costs: costs})
	}
	return n, nil
}
