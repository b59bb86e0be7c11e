package zeromq

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/decoder"
	"github.com/lapwing-timing/lapwing/internal/feed"
	"github.com/lapwing-timing/lapwing/internal/protocols"
	"github.com/lapwing-timing/lapwing/internal/signal/dsp"
)

const (
	// fullScale is our full scale in the counts of an 8-bit converter.
	fullScale = 128
	// maxMillis is over a century, and still fits a time.Duration.
	maxMillis = 1 << 42
)

// levelStepDB turns our levels into OpenStint's, whose 0 dB is 179 counts.
var levelStepDB = dsp.AmplitudeDB(fullScale / 179.0)

// format returns an event's line, or "" if it has none.
func format(e event.Event, zero time.Time, loopWidthM float64) string {
	millis := e.Head().Time.Sub(zero).Round(time.Millisecond).Milliseconds()
	switch e := e.(type) {
	case *feed.Passing:
		var micros float64
		if e.SpeedMPS > 0 {
			micros = 1e6 * cmp.Or(loopWidthM, decoder.DefaultLoopWidthM) / e.SpeedMPS
		}
		return fmt.Sprintf("P %d %s %d %.2f %d %.0f", millis, kind(e.Protocol), e.Number, e.RSSIdB+levelStepDB, e.Hits, micros)
	case *event.TimeSync:
		return fmt.Sprintf("T %d %s %s %d", millis, kind(e.Protocol), e.ID, e.Timecode)
	case *event.Status:
		return fmt.Sprintf("S %d %.2f %.2f %d %d", millis, e.NoiseDB+levelStepDB, e.DCOffset*fullScale, e.Detected, e.Decoded)
	case *event.Learning:
		return fmt.Sprintf("L %d %s", millis, learningStep(e))
	case *event.Frame:
		return fmt.Sprintf("F %d %s %s %.2f %.1f", millis, kind(e.Protocol), e.ID, e.RSSIdB+levelStepDB, e.SNRdB)
	}
	return ""
}

// kind names a transponder's make. Clients know only those of a loop, so drones
// and aircraft pass as OpenStint's.
func kind(p event.Protocol) string {
	switch {
	case protocols.Of(p).Family == protocols.AMB:
		return "AMB"
	case p == event.Vostok:
		return "VOS"
	}
	return "OPN"
}

func learningStep(e *event.Learning) string {
	switch e.State {
	case event.LearningStarted:
		return fmt.Sprintf("START %.2f", e.RSSIdB+levelStepDB)
	case event.LearningDone:
		return fmt.Sprintf("DONE %s %d", e.ID, e.Payloads)
	case event.LearningInterrupted:
		return "INTERRUPTED"
	}
	return "RESET"
}

var errUnknownLine = errors.New("an unknown kind of message")

// parse reads a line of a stock decoder. The event's T is on that decoder's clock.
func parse(line string, loopWidthM float64) (event.Event, error) {
	f := &fields{rest: strings.Fields(line)}
	letter := f.word()
	if !slices.Contains([]string{"P", "T", "S", "L"}, letter) {
		return nil, errUnknownLine
	}
	head := event.Header{Protocol: event.OpenStint, T: float64(f.whole(maxMillis)) / 1000}
	var e event.Event
	switch letter {
	case "P":
		p := &event.Passing{Header: f.transponder(head), RSSIdB: f.level(), Hits: int(f.whole(math.MaxInt32))}
		if len(f.rest) > 0 { // a decoder that measures no speed may leave it out
			if micros := f.whole(math.MaxInt64); micros > 0 {
				p.SpeedMPS = math.Round(1e8*cmp.Or(loopWidthM, decoder.DefaultLoopWidthM)/float64(micros)) / 100
			}
		}
		e = p
	case "T":
		e = &event.TimeSync{Header: f.transponder(head), Timecode: uint32(f.whole(1<<20 - 1))}
	case "S":
		e = &event.Status{
			Header: head, NoiseDB: f.level(), DCOffset: f.real() / fullScale,
			Detected: f.whole(math.MaxInt64), Decoded: f.whole(math.MaxInt64),
		}
	case "L":
		e = f.learning(head)
	}
	return e, f.err
}

// fields reads a line's fields in turn, and keeps the first fault.
type fields struct {
	rest []string
	err  error
}

func (f *fields) failf(format string, args ...any) {
	if f.err == nil {
		f.err = fmt.Errorf(format, args...)
	}
}

func (f *fields) word() string {
	if len(f.rest) == 0 {
		f.failf("too few fields")
		return ""
	}
	word := f.rest[0]
	f.rest = f.rest[1:]
	return word
}

func (f *fields) whole(highest int64) int64 {
	word := f.word()
	n, err := strconv.ParseInt(word, 10, 64)
	if err != nil || n < 0 || n > highest {
		f.failf("%q is not a whole number from 0 to %d", word, highest)
	}
	return n
}

// real reads a level or an offset. A decoder that has heard nothing yet takes the
// logarithm of zero and prints "-inf" or "nan", which is no reason to lose the line.
func (f *fields) real() float64 {
	const bound = 200
	word := f.word()
	if strings.HasSuffix(word, "nan") {
		return 0
	}
	x, err := strconv.ParseFloat(word, 64)
	if err != nil || math.IsNaN(x) {
		f.failf("%q is not a number", word)
	}
	return min(max(x, -bound), bound)
}

func (f *fields) level() float64 { return dsp.Round(f.real()-levelStepDB, 2) }

func (f *fields) number() string { return strconv.FormatInt(f.whole(math.MaxUint32), 10) }

// transponder reads a make and a number into head. "AMB" does not tell RC3 from RC4.
func (f *fields) transponder(head event.Header) event.Header {
	switch word := f.word(); word {
	case "OPN":
	case "AMB":
		head.Protocol = event.RC3
	case "VOS":
		head.Protocol = event.Vostok
	default:
		f.failf("%q is none of OPN, AMB and VOS", word)
	}
	head.ID = f.number()
	return head
}

func (f *fields) learning(head event.Header) *event.Learning {
	head.Protocol = event.RC4
	e := &event.Learning{Header: head}
	switch step := f.word(); step {
	case "START":
		e.State, e.RSSIdB = event.LearningStarted, f.level()
	case "DONE":
		e.State, e.ID, e.Payloads = event.LearningDone, f.number(), int(f.whole(math.MaxInt32))
	case "INTERRUPTED":
		e.State = event.LearningInterrupted
	case "RESET":
		e.State = event.LearningReset
	default:
		f.failf("%q is no step of learning", step)
	}
	return e
}
