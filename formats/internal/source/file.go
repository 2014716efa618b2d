package source

import (
	"bufio"
	"errors"
	"fmt"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/formats/internal/text"
)

// A File is what a reader works on.
type File struct {
	*Load
	Name string
	// Raw has the bytes, with gzip undone. Reading it reports progress.
	Raw *bufio.Reader
	// In has the text, as UTF-8. It reads from Raw, so use only one of the two.
	In *text.Reader
	// Line is what events, warnings and errors are put down to. Next sets it, and
	// a reader that buffers rows sets it itself. 0 stands for the whole file.
	Line int

	// Unkeyed is passed on in each Item.
	Unkeyed bool

	costs costCheck
}

// Magic returns the first bytes of Raw, without waiting for more.
func (f *File) Magic() []byte {
	magic, _ := f.Raw.Peek(f.Raw.Buffered()) // what is buffered cannot fail
	return magic
}

// OpenText sets In.
func (f *File) OpenText() (err error) {
	f.In, err = text.NewReader(f.Raw, f.Opts.Encoding)
	if err != nil {
		return err
	}
	f.In.OnGuess = func(sample string) {
		f.Line = f.In.Line()
		f.Warnf("the file is not UTF-8 and is read as windows-1252, which gives %q; if that is wrong, use --encoding", sample)
	}
	return nil
}

// Next returns the next line. After the last, the reader checks f.In.Err.
func (f *File) Next() ([]byte, bool) {
	line, ok := f.In.Next()
	f.Line = f.In.Line()
	return line, ok
}

// All returns the whole text, for the formats that cannot be read by line.
func (f *File) All(limit int) ([]byte, error) {
	data, err := f.In.All(limit)
	f.Line = 0
	if err != nil {
		f.Line = f.In.Line()
	}
	return data, err
}

// CutShort reports whether the current line is the last and lacks its ending.
func (f *File) CutShort() bool {
	return f.In != nil && f.In.Unterminated() && f.Line == f.In.Line()
}

// Send emits an operation as it is. Nodes and arcs go through SendNode and
// SendArc, which keep Made up to date.
func (f *File) Send(op events.Op) error {
	switch op := op.(type) {
	case *events.ArcAdd:
		f.checkCost(op.Cost)
	case *events.ArcCost:
		f.checkCost(op.Cost)
	}
	return f.SendItem(Item{Event: events.Event{Op: op}})
}

// SendItem fills in an item's place and emits it.
func (f *File) SendItem(item Item) error {
	item.File, item.Line, item.Geographic, item.Unkeyed = f.Name, f.Line, f.Geographic, f.Unkeyed
	f.emitErr = f.emit(item)
	return f.emitErr
}

// Defer holds back events that need another file's. try is called after this
// file and after each later one, until it is done; after the last it must be.
func (f *File) Defer(try func(last bool) (done bool, err error)) {
	f.deferred = append(f.deferred, deferredSend{f, try})
}

// Warnf tells the user of an assumption, or of something that was dropped.
func (f *File) Warnf(format string, args ...any) {
	warning := &Fault{File: f.Name, Line: f.Line, Err: fmt.Errorf(format, args...)}
	f.warn(warning.Error())
}

// Notef tells the user of a routine choice.
func (f *File) Notef(format string, args ...any) {
	if f.Opts.Note != nil {
		f.Opts.Note(f.Name + ": " + fmt.Sprintf(format, args...))
	}
}

// locate puts a reader's error down to the current line.
func (f *File) locate(err error) error {
	if err == nil || f.emitErr != nil {
		return f.emitErr
	}
	if f.CutShort() && !errors.Is(err, ErrTruncated) {
		err = fmt.Errorf("%w (the file ends on this line with no line ending, so it may be truncated)", err)
	}
	return &Fault{File: f.Name, Line: f.Line, Err: err}
}
