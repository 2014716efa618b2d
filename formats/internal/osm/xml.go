package osm

import (
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/reoptd/reoptd/formats/internal/source"
	"github.com/reoptd/reoptd/formats/internal/text"
	"github.com/reoptd/reoptd/internal/base/geo"
)

// An xmlReader collects the children of the node, way or relation that is open.
type xmlReader struct {
	*extract
	element  xml.StartElement
	tags     tags
	wayNodes []int64
}

func readXML(f *source.File, x *extract) error {
	decoder := xml.NewDecoder(f.In)
	decoder.CharsetReader = func(name string, in io.Reader) (io.Reader, error) {
		if f.In.KnownUTF8() || strings.HasPrefix(strings.ToLower(name), "utf") {
			return in, nil
		}
		encoding, err := text.Lookup(name)
		if err != nil {
			return nil, err
		}
		return encoding.NewDecoder().Reader(in), nil
	}
	r := xmlReader{extract: x}
	for depth, roots := 0, 0; ; {
		token, err := decoder.Token()
		f.Line, _ = decoder.InputPos()
		switch token := token.(type) {
		case xml.StartElement:
			depth++
			if depth == 1 {
				roots++
			}
			err = r.start(token, depth)
		case xml.EndElement:
			if depth == 2 {
				err = r.finish()
			}
			depth--
		case xml.CharData:
			// Overpass ends a well-formed answer this way when it gives up.
			if depth == 2 && r.element.Name.Local == "remark" && strings.Contains(string(token), "error") {
				err = fmt.Errorf("%w: the server remarks %s", source.ErrTruncated, source.Quote(strings.TrimSpace(string(token))))
			}
		}
		var syntax *xml.SyntaxError
		switch {
		case err == nil:
		case errors.Is(err, io.EOF) && roots > 0:
			return nil
		case errors.Is(err, io.EOF):
			return errors.New("the file is neither PBF nor XML with an <osm> element")
		case !errors.As(err, &syntax):
			return err
		case strings.HasPrefix(syntax.Msg, "unexpected EOF"):
			return fmt.Errorf("%w: it ends before </osm>", source.ErrTruncated)
		default:
			return fmt.Errorf("the XML is damaged: %s", syntax.Msg)
		}
	}
}

func attribute(e xml.StartElement, name string) string {
	for _, a := range e.Attr {
		if a.Name.Local == name {
			return a.Value
		}
	}
	return ""
}

func (r *xmlReader) start(e xml.StartElement, depth int) error {
	switch name := e.Name.Local; {
	case depth > source.MaxNesting:
		return fmt.Errorf("elements are nested deeper than the limit of %d", source.MaxNesting)
	case depth == 1 && name != "osm":
		return fmt.Errorf("the root element is %s, not osm", source.Quote(name))
	case depth == 2:
		r.element, r.tags, r.wayNodes = e, r.tags[:0], r.wayNodes[:0]
	case depth == 3 && name == "tag":
		if len(r.tags) == maxTags {
			return errManyTags
		}
		r.tags = append(r.tags, tag{attribute(e, "k"), attribute(e, "v")})
	case depth == 3 && name == "nd":
		id, err := parseID(e, "ref")
		r.wayNodes = append(r.wayNodes, id)
		// Overpass's "out geom" puts the positions here.
		if err == nil && attribute(e, "lat") != "" {
			err = r.addXMLNode(id, e, nil)
		}
		return err
	}
	return nil
}

func (r *xmlReader) finish() error {
	// An editor's file keeps what its user has deleted.
	if attribute(r.element, "action") == "delete" || attribute(r.element, "visible") == "false" {
		return nil
	}
	switch r.element.Name.Local {
	case "node":
		id, err := parseID(r.element, "id")
		if err != nil {
			return err
		}
		return r.addXMLNode(id, r.element, r.tags)
	case "way":
		return r.addWay(r.wayNodes, r.tags)
	case "relation":
		r.addRelation(r.tags)
	}
	return nil
}

func parseID(e xml.StartElement, name string) (int64, error) {
	id, err := strconv.ParseInt(strings.TrimSpace(attribute(e, name)), 10, 64)
	if err != nil {
		return 0, fmt.Errorf("the %s of a <%s> is %s, not a whole number", name, e.Name.Local, source.Quote(attribute(e, name)))
	}
	return id, nil
}

func (r *xmlReader) addXMLNode(id int64, e xml.StartElement, tags tags) error {
	var degrees [2]float64
	for i, name := range [2]string{"lon", "lat"} {
		var err error
		degrees[i], err = strconv.ParseFloat(strings.TrimSpace(attribute(e, name)), 64)
		if err != nil {
			return fmt.Errorf("the %s of node %d is %s, not a number", name, id, source.Quote(attribute(e, name)))
		}
	}
	return r.addNode(id, geo.Point{X: degrees[0], Y: degrees[1]}, tags)
}
