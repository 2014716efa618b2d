package source

import (
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"
)

// XMLRoot returns the local name of the root element of the XML that head
// starts, or "" if it is not XML.
func XMLRoot(head []byte) string {
	if !bytes.HasPrefix(head, []byte("<")) {
		return ""
	}
	decoder := xml.NewDecoder(bytes.NewReader(bytes.ToValidUTF8(head, nil)))
	decoder.Strict = false
	decoder.CharsetReader = func(_ string, in io.Reader) (io.Reader, error) { return in, nil }
	for {
		token, err := decoder.RawToken()
		if err != nil {
			return ""
		}
		if start, ok := token.(xml.StartElement); ok {
			return start.Name.Local
		}
	}
}

var xmlEncoding = regexp.MustCompile(`^\s*<\?xml[^>]*encoding\s*=\s*["']([^"']+)["']`)

// XML returns a decoder for the whole file, in the encoding that it declares.
func (f *File) XML() (*xml.Decoder, error) {
	head := f.In.Head(func(head []byte) bool { return bytes.IndexByte(head, '>') >= 0 })
	if declared := xmlEncoding.FindSubmatch(head); declared != nil && f.Opts.Encoding == "" {
		if err := f.In.Declare(string(declared[1])); err != nil {
			return nil, err
		}
	}
	data, err := f.All(MaxDocument)
	decoder := xml.NewDecoder(bytes.NewReader(data))
	decoder.CharsetReader = func(_ string, decoded io.Reader) (io.Reader, error) { return decoded, nil }
	return decoder, err
}

// XMLError words an error of the decoder, and moves to its line.
func (f *File) XMLError(err error) error {
	fault, ok := errors.AsType[*xml.SyntaxError](err)
	if !ok {
		return err
	}
	f.Line = fault.Line
	if strings.Contains(fault.Msg, "unexpected EOF") {
		return fmt.Errorf("%w: it ends inside the XML", ErrTruncated)
	}
	return fmt.Errorf("the XML is malformed: %.200s", fault.Msg)
}
