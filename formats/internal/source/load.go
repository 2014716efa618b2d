package source

import (
	"fmt"
	"io"
	"log/slog"

	"github.com/reoptd/reoptd/formats/internal/text"
	"github.com/reoptd/reoptd/internal/base/geo"
)

// A Load is the reading of the files that together make one network.
type Load struct {
	Opts Options
	// Made is what the events so far have made.
	Made Inventory
	// Geographic is set by a reader whose positions are longitude and latitude,
	// before it sends them.
	Geographic bool
	// Places has the node at each position of the GeoJSON files, whose lines join there.
	Places map[geo.Point]string
	// Decimals is the number of places to which the network rounds costs.
	Decimals int
	// Design is nil unless one was asked for and is not yet sent.
	Design *Design
	// TotalBytes is the size of all the files, or 0 if it is unknown.
	TotalBytes int64

	emit      func(Item) error
	emitErr   error
	deferred  []deferredSend
	moreFiles bool
	readBytes int64
}

type deferredSend struct {
	file *File
	try  func(last bool) (done bool, err error)
}

// NewLoad starts a load whose events go to emit.
func NewLoad(opts Options, emit func(Item) error) *Load {
	return &Load{Opts: opts, Geographic: opts.Geographic, emit: emit}
}

// Read gives one file to read, and then retries the deferred sends. It returns
// a *Fault, or else emit's own error.
func (l *Load) Read(name string, src io.Reader, last bool, read func(*File) error) error {
	l.moreFiles = !last
	if l.Opts.Progress != nil {
		src = progressReader{src, l}
	}
	raw, err := text.Unpack(src)
	if err != nil {
		return &Fault{File: name, Err: err}
	}
	f := &File{Load: l, Name: name, Raw: raw}
	if err := f.locate(read(f)); err != nil {
		return err
	}
	f.reportCosts()
	for len(l.deferred) > 0 {
		first := l.deferred[0]
		if done, err := first.try(last); err != nil || !done {
			return first.file.locate(err)
		}
		first.file.reportCosts()
		l.deferred = l.deferred[1:]
	}
	return nil
}

// InventoryNeeded reports whether anything may still look at Made after the
// current file.
func (l *Load) InventoryNeeded() bool { return l.moreFiles || len(l.deferred) > 0 }

// Finish sends the design, and gives the warnings that concern all the files.
func (l *Load) Finish() error {
	if a, b, found := l.Made.index.lookalikes(); found {
		l.warn(fmt.Sprintf("%+q and %+q are different nodes, though their ids differ only in case or in Unicode form", a, b))
	}
	return l.sendDesign()
}

func (l *Load) warn(message string) {
	if l.Opts.Warn == nil {
		slog.Warn(message)
		return
	}
	l.Opts.Warn(message)
}

type progressReader struct {
	src  io.Reader
	load *Load
}

func (r progressReader) Read(p []byte) (int, error) {
	n, err := r.src.Read(p)
	r.load.readBytes += int64(n)
	r.load.Opts.Progress(r.load.readBytes, r.load.TotalBytes)
	return n, err
}
