// Package formats reads network files as events, and writes GeoJSON.
//
// It reads DIMACS, TNTP, SteinLib and PACE, IGDP, Graphviz DOT, GraphML,
// node-link JSON, edge and node lists, and JSON Lines events, gzipped or not,
// and tells them apart by content. The operations of network files apply, in
// order, to an empty network with none rejected as a duplicate or as missing.
package formats

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"log/slog"
	"os"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/formats/internal/text"
)

// An Item is one event and the place it came from.
type Item struct {
	File string
	// Line counts from 1. It is 0 for an event that no one line gave.
	Line int
	// Event names a network only if it is from a JSON Lines file.
	Event events.Event
	// Err is set only for a JSON Lines line that does not decode. Event is then
	// filled as far as events.Decode got, and reading goes on.
	Err error
}

// An Error is a fault in a file.
type Error struct {
	File string
	// Line counts from 1. It is 0 where the fault is not on one line.
	Line int
	Err  error
}

func (e *Error) Error() string {
	if e.Line == 0 {
		return fmt.Sprintf("%s: %v", e.File, e.Err)
	}
	return fmt.Sprintf("%s: line %d: %v", e.File, e.Line, e.Err)
}

func (e *Error) Unwrap() error { return e.Err }

// ReadFile is Read for one file.
func ReadFile(path string, opts Options, emit func(Item) error) error {
	return Read([]string{path}, opts, emit)
}

// Read streams the files that together make one network, in order, calling emit
// for each event; emit may keep the event. The path "-" is standard input.
//
// A fault in a file is returned as an *Error, and an error from emit is
// returned as it is. Some faults, truncation among them, show only at the end
// of a file, so a caller that must not half load a network commits nothing
// until Read has returned nil.
func Read(paths []string, opts Options, emit func(Item) error) error {
	if err := opts.check(); err != nil {
		return err
	}
	l := &load{opts: opts, emit: emit}
	if err := l.measure(paths); err != nil {
		return err
	}
	for i, path := range paths {
		l.moreFiles = i < len(paths)-1
		if err := l.readPath(path); err != nil {
			return err
		}
		if err := l.releaseFlows(); err != nil {
			return err
		}
	}
	if a, b, found := l.made.index.lookalikes(); found {
		l.warn(fmt.Sprintf("%+q and %+q are different nodes, though their ids differ only in case or in Unicode form", a, b))
	}
	return nil
}

// A load is one call of Read.
type load struct {
	opts    Options
	emit    func(Item) error
	emitErr error

	made      inventory
	flows     []flowFile // waiting for their arcs
	moreFiles bool

	bytesRead, bytesTotal int64
}

// measure finds a missing file before anything is emitted, and sums the sizes.
func (l *load) measure(paths []string) error {
	known := true
	for _, path := range paths {
		if path == "-" {
			known = false
			continue
		}
		info, err := os.Stat(path)
		if err != nil {
			return pathError(path, err)
		}
		if info.IsDir() {
			return pathError(path, errors.New("is a directory; name the files in it"))
		}
		known = known && info.Mode().IsRegular()
		l.bytesTotal += info.Size()
	}
	if !known {
		l.bytesTotal = 0
	}
	return nil
}

func pathError(path string, err error) error {
	if withPath, ok := errors.AsType[*fs.PathError](err); ok {
		err = withPath.Err
	}
	return &Error{File: path, Err: err}
}

func (l *load) readPath(path string) error {
	if path == "-" {
		return l.read("standard input", os.Stdin)
	}
	src, err := os.Open(path)
	if err != nil {
		return pathError(path, err)
	}
	defer src.Close()
	return l.read(path, src)
}

func (l *load) read(name string, src io.Reader) error {
	if l.opts.Progress != nil {
		src = progressReader{src, l}
	}
	in, err := text.Open(src, l.opts.Encoding)
	if err != nil {
		return pathError(name, err)
	}
	f := &file{load: l, name: name, in: in}
	in.OnGuess = func(sample string) {
		f.line = in.Line()
		f.warnf("the file is not UTF-8 and is read as windows-1252, which gives %q; if that is wrong, use --encoding", sample)
	}
	format := l.opts.Format
	if format == "" {
		if format, err = detect(name, in); err != nil {
			return f.locate(err)
		}
	}
	return f.locate(readers[format](f))
}

type progressReader struct {
	src io.Reader
	*load
}

func (r progressReader) Read(p []byte) (int, error) {
	n, err := r.src.Read(p)
	r.bytesRead += int64(n)
	r.opts.Progress(r.bytesRead, r.bytesTotal)
	return n, err
}

// A file is what a reader works on. Its events, warnings and errors are all
// put down to line, which a reader that buffers rows sets for itself.
type file struct {
	*load
	name string
	in   *text.Reader
	line int
}

// next returns the next line. After the last, the reader checks f.in.Err.
func (f *file) next() ([]byte, bool) {
	line, ok := f.in.Next()
	f.line = f.in.Line()
	return line, ok
}

// all returns the whole text, for the formats that cannot be read by line.
func (f *file) all(limit int) ([]byte, error) {
	data, err := f.in.All(limit)
	if f.line = 0; err != nil {
		f.line = f.in.Line()
	}
	return data, err
}

// cutShort reports whether the current line is the last and lacks its ending.
func (f *file) cutShort() bool {
	return f.in.Unterminated() && f.line == f.in.Line()
}

func (f *file) send(op events.Op) error {
	return f.sendItem(Item{Event: events.Event{Op: op}})
}

func (f *file) sendItem(item Item) error {
	item.File, item.Line = f.name, f.line
	f.emitErr = f.emit(item)
	return f.emitErr
}

func (f *file) locate(err error) error {
	if err == nil || f.emitErr != nil {
		return f.emitErr
	}
	if f.cutShort() && !errors.Is(err, errTruncated) {
		err = fmt.Errorf("%w (the file ends on this line with no line ending, so it may be truncated)", err)
	}
	return &Error{File: f.name, Line: f.line, Err: err}
}

func (f *file) warnf(format string, args ...any) {
	warning := &Error{File: f.name, Line: f.line, Err: fmt.Errorf(format, args...)}
	f.warn(warning.Error())
}

func (l *load) warn(message string) {
	if l.opts.Warn == nil {
		slog.Warn(message)
		return
	}
	l.opts.Warn(message)
}
