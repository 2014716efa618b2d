package text

// Read gives the bytes that are left, for a parser that streams and does not go by
// lines. They are UTF-8 if KnownUTF8, and else as the file has them.
func (r *Reader) Read(p []byte) (int, error) {
	for r.next == len(r.buf) {
		if !r.fill() {
			return 0, r.err
		}
	}
	n := copy(p, r.buf[r.next:])
	r.next += n
	return n, nil
}

// KnownUTF8 reports whether a byte-order mark or the user has settled the encoding.
func (r *Reader) KnownUTF8() bool { return r.isUTF8 }
