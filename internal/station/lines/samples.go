package lines

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"time"
	"unicode"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/decoder"
	"github.com/lapwing-timing/lapwing/internal/input/radio"
	"github.com/lapwing-timing/lapwing/internal/setupcheck"
	"github.com/lapwing-timing/lapwing/internal/signal/sample"
	"github.com/lapwing-timing/lapwing/internal/station/refuse"
)

// Decoding is the [radio.Consumer] of a line of samples.
type Decoding struct {
	line  *line
	scope scope
	check atomic.Pointer[setupcheck.Check] // the latest
	// earlier holds the line's passings from before the station started.
	earlier []event.Passing
	// liveLines counts the station's lines of samples, which share the computer.
	liveLines int

	mu            sync.Mutex // lends the decoder to Learn between two blocks
	decoder       *decoder.Decoder
	signal        sample.Signal
	setUp         time.Duration // that the decoder took, while the first samples waited
	systemOrigin  time.Time     // as the decoder knows it
	begun         bool
	remarkT       float64 // when the receivers' remarks are next read
	toldOfSilence bool
}

// check says why the line's source cannot be decoded, if that can be told yet.
func (l Line) check() error {
	if l.Source == nil {
		return nil
	}
	signal, known := l.Source.Signal()
	if !known {
		return nil
	}
	if signal.Start.IsZero() {
		signal.Start = time.Now()
	}
	d, err := decoder.New(decoder.Config{Signal: signal, Options: l.Options}, func(event.Event) {})
	if err != nil {
		return err
	}
	return d.Close()
}

func (d *Decoding) listen(ctx context.Context) error {
	err := d.line.Source.Run(ctx, d)
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.decoder != nil {
		err = errors.Join(err, d.decoder.Close())
		d.decoder = nil
	}
	d.withCheck(func(c *setupcheck.Check) { c.Changed(d.line.Source.Status()) })
	return err
}

// Start takes the kind of the samples that are about to come.
func (d *Decoding) Start(signal sample.Signal) (err error) {
	d.mu.Lock()
	defer d.mu.Unlock()
	before := d.line.site.Clock.Now()
	d.signal, d.systemOrigin = signal, d.line.site.Clock.SystemOrigin()
	d.scope.start(signal)
	d.decoder, err = decoder.New(decoder.Config{
		Signal: signal, Options: d.line.Options, Earlier: d.earlier, LiveLines: d.liveLines, OnHidden: d.line.site.Recorder.Owners.HearWish,
	}, d.hear)
	d.setUp = d.line.site.Clock.Now().Sub(before)
	if err == nil {
		d.withCheck(func(c *setupcheck.Check) { c.Start(signal, d.decoder) })
	}
	return err
}

func (d *Decoding) hear(e event.Event) {
	d.withCheck(func(c *setupcheck.Check) { c.Hear(e) })
	if d.begun {
		d.line.hear(e)
	} else if n, ok := e.(*event.Notice); ok {
		d.line.show(n)
	}
}

// Write decodes samples.
func (d *Decoding) Write(p []byte) (int, error) {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.advance(int64(len(p) / d.signal.Encoding.Size()))
	d.scope.write(p)
	n, err := d.decoder.Write(p)
	d.withCheck(func(c *setupcheck.Check) { c.Wrote(p) })
	return n, err
}

// Skip passes over samples that were lost.
func (d *Decoding) Skip(samples int64) error {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.advance(samples)
	err := d.decoder.Skip(samples)
	d.withCheck(func(c *setupcheck.Check) { c.Skipped(samples) })
	d.line.lostUntil(d.decoder.Seconds())
	return err
}

// advance notes that samples have come. The first tie the run to the station's
// clock, whatever time a file says that it was recorded at.
func (d *Decoding) advance(samples int64) {
	t := d.decoder.Seconds()
	if d.signal.Rate > 0 {
		t += float64(samples) / d.signal.Rate
	}
	if !d.begun {
		d.begun = true
		d.line.begin(d.line.site.Clock.Now().Add(-d.setUp - duration(t)))
	}
	if d.signal.Rate > 0 {
		d.line.arrived(t)
	}
	if t >= d.remarkT {
		d.remarkT = t + 1
		d.followSystemClock()
		var remarks []string
		silent := true
		for _, report := range d.decoder.Summary().Reports {
			remarks, silent = append(remarks, report.Remarks.Words()...), silent && report.Decoded == 0
		}
		if silent {
			remarks = append(remarks, d.silenceAdvice(t)...)
		}
		d.line.setRemarks(remarks)
	}
}

// followSystemClock tells the decoder when the computer's clock has been set, also during a race:
// FLARM cannot be read without the true time. The times of passings do not depend on it.
func (d *Decoding) followSystemClock() {
	const leastStep = 2 * time.Second // FLARM's receiver finds a smaller error by itself
	origin := d.line.site.Clock.SystemOrigin()
	step := origin.Sub(d.systemOrigin)
	given, known := d.line.Source.Signal()
	hasOwnTime := !known || !given.Start.IsZero() // as a recording does
	if step.Abs() < leastStep || hasOwnTime {
		return
	}
	d.systemOrigin = origin
	if err := d.decoder.ShiftClock(step); err != nil {
		d.line.site.Status.Log.Warn("aircraft are still read by the old time", "line", d.line.Name, "cause", err)
	}
}

// Changed leaves the end to [line.listen], which waits for the last passings.
func (d *Decoding) Changed(status radio.Status) {
	if status.State != radio.Ended {
		d.mu.Lock()
		d.withCheck(func(c *setupcheck.Check) { c.Changed(status) })
		d.mu.Unlock()
	}
	switch {
	case status.State == radio.Receiving:
		d.line.setState(Listening, "")
	case status.State == radio.Waiting && status.Problem != "":
		d.line.setState(Down, status.Problem)
	}
}

// Learn starts or stops learning the RC4 car that is parked on a line's loop.
func (d *Decoding) Learn(on bool) error {
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.decoder == nil {
		return refuse.Conflict("line %s is not receiving", d.line.Name)
	}
	if err := d.decoder.Learn(on); err != nil {
		return refuse.Conflict("%w", err)
	}
	d.line.setLearn(on)
	d.line.site.Status.Announce()
	return nil
}

// SaveRecent writes a line's last 30 seconds as a SigMF archive beside the
// database, and returns its path.
func (d *Decoding) SaveRecent() (path string, err error) {
	name := strings.Map(inFileName, d.line.Name) + d.line.site.Clock.Now().Format("-20060102-150405")
	if path, err = filepath.Abs(filepath.Join(d.line.site.Folder, name+".sigmf")); err != nil {
		return "", err
	}
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o644)
	if errors.Is(err, os.ErrExist) {
		return "", refuse.Conflict("%s has just been saved", path)
	} else if err != nil {
		return "", err
	}
	if err = errors.Join(d.line.Source.Save(file, name, d.workBudget()), file.Close()); err == nil {
		return path, nil
	}
	os.Remove(path) // on a full disk, the record needs the room
	if errors.Is(err, radio.ErrNoHistory) {
		return "", refuse.Conflict("%w", err)
	}
	return "", fmt.Errorf("saving the last seconds: %w", err)
}

// workBudget returns that of the line's loop, or 0 if none is being decoded.
func (d *Decoding) workBudget() (percent int) {
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.decoder == nil {
		return 0
	}
	return d.decoder.Summary().Reports[0].WorkBudget
}

func inFileName(r rune) rune {
	if unicode.IsLetter(r) || unicode.IsDigit(r) {
		return r
	}
	return '-'
}
