// Package formats reads network files as events, and writes GeoJSON.
//
// It reads the formats that [Formats] lists, gzipped or not, and tells them
// apart by content. The operations of network files apply, in order, to an
// empty network with none rejected as a duplicate or as missing.
package formats

import (
	"errors"
	"fmt"
	"io/fs"
	"os"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/formats/internal/columns"
	"github.com/reoptd/reoptd/formats/internal/source"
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
	// Geographic is set once a file has shown that the network's positions are
	// longitude and latitude. That may be after the first event.
	Geographic bool
	// Unkeyed is set, with Options.Update, for a row of a table that has no key
	// column, and so does not say which of parallel arcs it means.
	Unkeyed bool
}

// An Error is a fault in a file.
type Error struct {
	File string
	// Line counts from 1. It is 0 where the fault is not on one line.
	Line int
	Err  error
}

func (e *Error) Error() string { return (*source.Fault)(e).Error() }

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
	load := source.NewLoad(opts.settings(), func(item source.Item) error { return emit(Item(item)) })
	design, err := columns.NewDesign(load.Opts, opts.Root)
	if err != nil {
		return err
	}
	size, err := totalSize(paths)
	if err != nil {
		return err
	}
	load.TotalBytes, load.Design, load.Decimals = size, design, events.DefaultDecimals
	if opts.Decimals != nil {
		load.Decimals = *opts.Decimals
	}
	for i, path := range paths {
		if err := readPath(load, path, opts.Format, i == len(paths)-1); err != nil {
			return publicError(err)
		}
	}
	return publicError(load.Finish())
}

// totalSize finds a missing file before anything is emitted. The sum is 0 if a
// file is a pipe.
func totalSize(paths []string) (total int64, err error) {
	known := true
	for _, path := range paths {
		if path == "-" {
			known = false
			continue
		}
		info, err := os.Stat(path)
		if err != nil {
			return 0, pathError(path, err)
		}
		if info.IsDir() {
			return 0, pathError(path, errors.New("is a directory; name the files in it"))
		}
		known = known && info.Mode().IsRegular()
		total += info.Size()
	}
	if !known {
		return 0, nil
	}
	return total, nil
}

func pathError(path string, err error) error {
	if withPath, ok := errors.AsType[*fs.PathError](err); ok {
		err = withPath.Err
	}
	return &Error{File: path, Err: err}
}

// publicError gives a reader's fault the type that callers know.
func publicError(err error) error {
	if fault, ok := errors.AsType[*source.Fault](err); ok {
		return (*Error)(fault)
	}
	return err
}

func readPath(load *source.Load, path string, format Format, last bool) error {
	name, src := "standard input", os.Stdin
	if path != "-" {
		opened, err := os.Open(path)
		if err != nil {
			return pathError(path, err)
		}
		defer opened.Close()
		name, src = path, opened
	}
	return load.Read(name, src, last, func(f *source.File) error {
		reader, err := choose(f, format)
		if err != nil {
			return err
		}
		if f.Opts.Update && !reader.Updates {
			return fmt.Errorf("the file is a whole network (%s); --update takes a table of costs or speeds", reader.Name)
		}
		return reader.Read(f)
	})
}
