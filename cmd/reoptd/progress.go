package main

import (
	"fmt"
	"io"
	"os"
	"time"
)

// A progress shows how far the reading of files has got: in place on a terminal,
// and as a line now and then elsewhere.
type progress struct {
	w        io.Writer
	title    string
	terminal bool
	next     time.Time
	shown    bool
}

func newProgress(w io.Writer, title string) *progress {
	p := &progress{w: w, title: title}
	if file, ok := w.(*os.File); ok {
		info, err := file.Stat()
		p.terminal = err == nil && info.Mode()&os.ModeCharDevice != 0
	}
	return p
}

func (p *progress) update(read, total int64) {
	if time.Now().Before(p.next) {
		return
	}
	line := fmt.Sprintf("%s: %.1f MB", p.title, float64(read)/1e6)
	if total > 0 {
		line = fmt.Sprintf("%s: %3d%% of %.1f MB", p.title, 100*read/total, float64(total)/1e6)
	}
	p.shown = true
	if p.terminal {
		p.next = time.Now().Add(100 * time.Millisecond)
		fmt.Fprint(p.w, "\r", line)
	} else {
		p.next = time.Now().Add(time.Second)
		fmt.Fprintln(p.w, line)
	}
}

func (p *progress) finish() {
	if p.terminal && p.shown {
		fmt.Fprint(p.w, "\r\x1b[K")
	}
}
