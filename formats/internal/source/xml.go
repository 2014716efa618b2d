package source

import (
	"bytes"
	"encoding/xml"
	"io"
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
