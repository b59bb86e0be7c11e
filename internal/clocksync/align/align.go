// Package align puts the events of one JSON Lines file on the clock of another.
//
// It changes the values of "t" and "time" and not a byte else, so fields and
// kinds of event from later releases or other programs come through.
package align

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"time"

	"github.com/lapwing-timing/lapwing/internal/clocksync"
	"github.com/lapwing-timing/lapwing/internal/signal/dsp"
)

// Alignment relates the runs of a file to those of a reference file.
type Alignment struct {
	// references and others are in the order of the estimate's clocks.
	references, others []run
	// clocks count from the start of the first reference.
	clocks   []clocksync.Clock
	estimate *clocksync.Estimate
	parts    []Part
}

// Part reports on one run of the aligned file: all of it, unless its station restarted.
type Part struct {
	FirstLine int
	// Events counts the events, and Uncoded those placed by the wall clocks alone.
	Events, Uncoded int
	// SharedCodes counts its codes from the Transponders that the reference also heard.
	SharedCodes, Transponders int
	// WallOffS is how far the codes moved the run from where the wall clocks put
	// it, if that is more than half a wrap.
	WallOffS float64
	// WrapsGuessed reports that neither wall clocks nor codes gave the whole wraps.
	WrapsGuessed bool
	// AheadS is how much more its clock read than the reference's at its first
	// event, and RatePPM is how much faster it ran from there to the last.
	AheadS, RatePPM float64
	// TypicalErrorS and WorstErrorS are the median and the greatest of the
	// bounds on the events that codes placed.
	TypicalErrorS, WorstErrorS float64

	first, last clocksync.Knot
	errors      []float64
}

// New relates two surveyed files.
func New(reference, other *Survey) (*Alignment, error) {
	a := &Alignment{references: reference.runs, others: other.runs}
	for _, r := range a.references {
		if len(a.references) > 1 && !r.dated {
			return nil, fmt.Errorf("the reference's clock starts again at line %d: split the file there, or decode with --time",
				a.references[1].firstLine)
		}
		c := r.clock(r.start - a.references[0].start)
		c.Reference = true
		a.clocks = append(a.clocks, c)
	}
	for _, r := range a.others {
		if err := a.add(r); err != nil {
			return nil, err
		}
	}
	a.estimate = clocksync.Solve(a.clocks, math.Inf(-1), math.Inf(1))
	for i, r := range a.others {
		byCodes := func(c clocksync.Code) bool { return a.estimate.At(len(a.references)+i, c.T).Basis == clocksync.Codes }
		if !a.dated(r) && !slices.ContainsFunc(r.codes, byCodes) {
			return nil, fmt.Errorf("from line %d on, %w", r.firstLine, errUnrelated)
		}
	}
	return a, nil
}

var errUnrelated = errors.New("nothing relates the two clocks: the files share no transponder's time codes, " +
	`and do not both have "time" fields (decode with --time)`)

func (r run) clock(start float64) clocksync.Clock {
	wall := clocksync.Curve{{ErrorS: clocksync.WallErrorS, Basis: clocksync.Wall}}
	return clocksync.Clock{Start: start, Coarse: wall, Codes: r.codes}
}

// dated reports whether wall clocks relate a run to the reference.
func (a *Alignment) dated(r run) bool { return r.dated && a.references[0].dated }

// add gives a run of the other file its coarse place.
func (a *Alignment) add(r run) error {
	p := Part{FirstLine: r.firstLine}
	p.SharedCodes, p.Transponders = a.shared(r)
	if p.SharedCodes == 0 && !a.dated(r) && len(a.others) == 1 {
		return errUnrelated
	}
	c := r.clock(0)
	if a.dated(r) {
		c.Start = r.start - a.references[0].start
	}
	off, sure := clocksync.FindWraps(a.clocks[0], c)
	if !a.dated(r) {
		c.Start, p.WrapsGuessed = off, !sure
	} else if sure && math.Abs(off) > clocksync.WrapS/2-clocksync.WallErrorS {
		c.Start, p.WallOffS = c.Start+off, off
	}
	a.clocks, a.parts = append(a.clocks, c), append(a.parts, p)
	return nil
}

func (a *Alignment) shared(r run) (codes, transponders int) {
	known, both := map[string]bool{}, map[string]bool{}
	for _, reference := range a.references {
		for _, c := range reference.codes {
			known[c.Transponder] = true
		}
	}
	for _, c := range r.codes {
		if known[c.Transponder] {
			both[c.Transponder] = true
			codes++
		}
	}
	return codes, len(both)
}

// Rewrite copies the file that was surveyed as the other one, with its events on
// the reference's clock. Lines that are not events are copied as they are.
func (a *Alignment) Rewrite(w io.Writer, r io.Reader) ([]Part, error) {
	out := bufio.NewWriter(w)
	parts := slices.Clone(a.parts)
	i := 0
	err := eachLine(r, func(number int, line []byte) error {
		if i+1 < len(parts) && number >= parts[i+1].FirstLine {
			i++
		}
		if e, ok := parse(line); ok {
			line = a.move(line, e, len(a.references)+i, &parts[i])
		}
		_, err := fmt.Fprintf(out, "%s\n", line)
		return err
	})
	for i := range parts {
		parts[i].sumUp()
	}
	if err != nil {
		return nil, err
	}
	return parts, out.Flush()
}

// move returns an event's line with its times corrected.
func (a *Alignment) move(line []byte, e entry, clock int, p *Part) []byte {
	k := a.estimate.At(clock, e.t)
	common := a.clocks[clock].Start + k.ShiftS + e.t
	t := common
	for _, later := range a.clocks[1:len(a.references)] {
		if later.Start <= common {
			t = common - later.Start
		}
	}
	p.note(k, e.t-t)

	number, wall := e.fields["t"], e.fields["time"]
	digits := strconv.FormatFloat(dsp.Round(t, 6), 'f', -1, 64)
	if e.wall.IsZero() || !a.references[0].dated {
		return number.replace(line, digits)
	}
	micros := math.Round(a.references[0].start*1e6) + math.Round(common*1e6)
	date := strconv.Quote(time.UnixMicro(int64(micros)).UTC().Format(time.RFC3339Nano))
	if number.end < wall.end {
		return number.replace(wall.replace(line, date), digits)
	}
	return wall.replace(number.replace(line, digits), date)
}

func (f field) replace(line []byte, value string) []byte {
	return slices.Concat(line[:f.start()], []byte(value), line[f.end:])
}

func (p *Part) note(k clocksync.Knot, aheadS float64) {
	if p.Events == 0 || k.T < p.first.T {
		p.first, p.AheadS = k, aheadS
	}
	if p.Events == 0 || k.T > p.last.T {
		p.last = k
	}
	p.Events++
	if k.Basis == clocksync.Codes {
		p.errors = append(p.errors, k.ErrorS)
	} else {
		p.Uncoded++
	}
}

func (p *Part) sumUp() {
	if p.last.T > p.first.T {
		p.RatePPM = 1e6 * (p.first.ShiftS - p.last.ShiftS) / (p.last.T - p.first.T)
	}
	if slices.Sort(p.errors); len(p.errors) > 0 {
		p.TypicalErrorS, p.WorstErrorS = p.errors[len(p.errors)/2], p.errors[len(p.errors)-1]
	}
}
