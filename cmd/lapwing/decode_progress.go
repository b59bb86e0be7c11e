package main

import (
	"io"
	"os"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"
)

// progress is a bar on a terminal. The zero value shows nothing.
type progress struct {
	bar *progressbar.ProgressBar
	// shown says that the bar may be on the screen, in the way of other output.
	shown bool
}

// newProgress shows on w, if that is a terminal, how much of size bytes is
// done. For an unknown size, -1, it counts the bytes.
func newProgress(w io.Writer, size int64) progress {
	if !isTerminal(w) || size == 0 {
		return progress{}
	}
	return progress{bar: progressbar.NewOptions64(size,
		progressbar.OptionSetWriter(w),
		progressbar.OptionSetWidth(30),
		progressbar.OptionShowBytes(true),
		progressbar.OptionShowCount(),
		progressbar.OptionThrottle(100*time.Millisecond),
		progressbar.OptionSetSpinnerChangeInterval(0), // no goroutine that draws behind our back
		progressbar.OptionClearOnFinish(),
	)}
}

func isTerminal(w io.Writer) bool {
	f, ok := w.(*os.File)
	return ok && term.IsTerminal(int(f.Fd()))
}

// add counts bytes. A bar that cannot be drawn is no reason to stop.
func (p *progress) add(bytes int) {
	if p.bar != nil {
		_ = p.bar.Add(bytes)
		p.shown = true
	}
}

func (p *progress) clear() {
	if p.shown {
		_ = p.bar.Clear()
		p.shown = false
	}
}

// clearFor makes room for a line on w, if that goes to the screen too.
func (p *progress) clearFor(w io.Writer) {
	if p.shown && isTerminal(w) {
		p.clear()
	}
}
