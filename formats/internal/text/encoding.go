package text

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/ianaindex"
	xunicode "golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

const bom = "\ufeff"

// Lookup finds an encoding by its WHATWG or IANA name.
func Lookup(name string) (encoding.Encoding, error) {
	if enc, err := htmlindex.Get(name); err == nil && enc != encoding.Replacement {
		return enc, nil
	}
	if enc, err := ianaindex.IANA.Encoding(name); err == nil && enc != nil {
		return enc, nil
	}
	return nil, fmt.Errorf("unknown encoding %.40q; use a name such as utf-8, utf-16le, windows-1250 or shift_jis", name)
}

// transcode returns in as UTF-8 and true where the encoding is marked or
// named, and otherwise in itself and false.
func transcode(in io.Reader, magic []byte, name string) (io.Reader, bool, error) {
	starts := func(mark string) bool { return bytes.HasPrefix(magic, []byte(mark)) }
	// Without a mark, UTF-16 shows by the zero half of an ASCII character.
	unmarked := name == "" && len(magic) >= 2 && (magic[0] == 0) != (magic[1] == 0)
	var enc encoding.Encoding
	unit := int64(1)
	switch {
	case starts(bom):
		return in, true, nil
	case starts("\xff\xfe\x00\x00"), starts("\x00\x00\xfe\xff"):
		enc, unit = utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), 4
	case starts("\xff\xfe"), unmarked && magic[1] == 0:
		enc, unit = xunicode.UTF16(xunicode.LittleEndian, xunicode.UseBOM), 2
	case starts("\xfe\xff"), unmarked:
		enc, unit = xunicode.UTF16(xunicode.BigEndian, xunicode.UseBOM), 2
	case name == "":
		return in, false, nil
	default:
		var err error
		enc, err = Lookup(name)
		if err != nil || enc == xunicode.UTF8 {
			return in, true, err
		}
	}
	return enc.NewDecoder().Reader(&wholeUnits{counter{src: in}, unit}), true, nil
}

// wholeUnits fails on a stream that ends inside a code unit, which a decoder
// would turn into a replacement character.
type wholeUnits struct {
	counter
	unit int64
}

func (w *wholeUnits) Read(p []byte) (int, error) {
	n, err := w.counter.Read(p)
	if errors.Is(err, io.EOF) && w.n%w.unit != 0 {
		err = errors.New("the file is truncated: it ends inside a character")
	}
	return n, err
}

// Declare records the encoding that the content names for itself, as XML does.
// It applies to lines that are not UTF-8, unless NewReader already knew better.
func (r *Reader) Declare(name string) error {
	enc, err := Lookup(name)
	if err == nil && !strings.HasPrefix(strings.ToLower(name), "utf") {
		r.declared = enc
	}
	return err
}

// Decode returns the current line as UTF-8. Next leaves this to the caller so
// that formats made of numbers never stumble over the encoding of a comment.
//
// No code page marks its files. A line is taken as Windows-1252 only if it
// then reads as Western European text, and OnGuess hears of the first one.
func (r *Reader) Decode(line []byte) ([]byte, error) {
	if bytes.IndexByte(line, 0) >= 0 {
		return nil, errors.New("the line holds a zero byte: the file is damaged, or is not text")
	}
	if utf8.Valid(line) {
		r.isUTF8 = r.isUTF8 || !r.guessed && r.declared == nil && utf8.RuneCount(line) < len(line)
		return line, nil
	}
	if r.isUTF8 {
		return nil, fmt.Errorf("%q is not UTF-8, though the rest of the file is; the file is damaged or mixes encodings", oddWord(line))
	}
	if r.declared != nil {
		return r.declared.NewDecoder().Bytes(line)
	}
	decoded, err := charmap.Windows1252.NewDecoder().Bytes(line)
	if err != nil || !looksWestern(string(decoded)) {
		return nil, fmt.Errorf("%q is not UTF-8, and its code page cannot be told; name it, as in --encoding windows-1251, or save the file as UTF-8", oddWord(line))
	}
	if !r.guessed && r.OnGuess != nil {
		word, _ := charmap.Windows1252.NewDecoder().Bytes(oddWord(line))
		r.OnGuess(string(word))
	}
	r.guessed = true
	return decoded, nil
}

// looksWestern rejects what other code pages look like when read as
// Windows-1252: long runs of accented letters, and symbols inside words.
func looksWestern(s string) bool {
	const anywhere = "\u00a0–—‘’“”„…«»°ºª·´¿¡®™²"
	const rareLetters = "ŸƒˆÐÞðþ"
	run, prev := 0, ' '
	symbol := func(c rune) bool {
		return c >= utf8.RuneSelf && !unicode.IsLetter(c) && !strings.ContainsRune(anywhere, c)
	}
	for _, c := range s {
		run++
		if c < utf8.RuneSelf || c == '\u00a0' {
			run = 0
		}
		if run > 2 || c == utf8.RuneError || strings.ContainsRune(rareLetters, c) ||
			symbol(c) && (unicode.IsLetter(prev) || symbol(prev)) || symbol(prev) && unicode.IsLetter(c) {
			return false
		}
		prev = c
	}
	return true
}

// oddWord returns the start of the first word that is not UTF-8.
func oddWord(line []byte) []byte {
	for word := range bytes.FieldsFuncSeq(line, func(c rune) bool { return strings.ContainsRune(" \t,;:\"<>", c) }) {
		if !utf8.Valid(word) {
			return word[:min(len(word), 40)]
		}
	}
	return nil
}
