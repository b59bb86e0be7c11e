// Package setupcheck finds out whether a timing line is fit to race on, and
// what to do next if it is not.
//
// A [Check] watches a source and its decoder, and decodes nothing itself. It
// first listens to the empty line, and then waits for one passing. Its time is
// counted in samples, so a recording always gets the same verdict.
package setupcheck

import (
	"fmt"
	"math"
	"slices"
	"sync"
	"time"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/decoder"
	"github.com/lapwing-timing/lapwing/internal/input/capture"
	"github.com/lapwing-timing/lapwing/internal/input/radio"
	"github.com/lapwing-timing/lapwing/internal/signal/dsp"
	"github.com/lapwing-timing/lapwing/internal/signal/sample"
)

const (
	// UsualWait leaves time to walk to the line with a car.
	UsualWait = time.Minute
	// listenS is how long the empty line is listened to, and pollS how often the receiver is asked about it.
	listenS, pollS = 3, 0.25
	// A loop is listened to for afterS after the car has crossed, in which it may come by in the next lane.
	afterS = 4
	// A report holds the samples within aroundS of the car, and at most maxReportSamples bytes of them.
	aroundS          = 1.5
	maxReportSamples = 16 << 20
	// historyS covers aroundS and the time that a slow car's passing takes to come out.
	historyS = 8
	// A level is measured over levelLen samples, which mostly fall between a car's frames.
	levelLen, maxLevels = 512, 8192
	maxLog              = 500
)

// Subject is the line that is checked.
type Subject struct {
	Source   radio.Source
	Settings radio.Settings
	Options  decoder.Options
	// Version is Lapwing's.
	Version string
	// AtStation says that the line belongs to a running station.
	AtStation bool
}

// Decoder is the one that the line's samples go to. It is asked only from within
// [Check.Start], [Check.Wrote] and [Check.Skipped].
type Decoder interface {
	Seconds() float64
	Summary() decoder.Summary
}

// contact says how well a transponder has been heard.
type contact int

const (
	nothingHeard contact = iota
	framesHeard
	approachHeard
	passingHeard
)

// Check is one run of the set-up check. It is safe for concurrent use.
type Check struct {
	subject Subject
	waitS   float64

	mu      sync.Mutex
	done    bool
	status  radio.Status
	signal  sample.Signal
	decoder Decoder
	// Times are on the decoder's clock.
	startT, nowT, pollT float64

	written      bool
	lostS        float64
	levels       []float64
	floats       dsp.IQ
	clippedPct   float64 // in the worst second
	first, last  decoder.Report
	interference interference

	contact    contact
	contactT   float64
	car        event.Passing // of an aircraft, only the header
	unreadable string        // why a transponder could not be read
	nextLane   bool          // a car was heard going by outside the loop
	carIsNew   bool          // an RC4 transponder that is not learned

	history *radio.History
	clip    capture.Recording
	clipDue bool
	log     []string
}

// interference is what the receiver has named while the check ran.
type interference struct {
	harmless, harmful string
	polls             int // at which it was harmful
}

// New starts a check that waits so long for a car.
func New(subject Subject, wait time.Duration) *Check {
	return &Check{subject: subject, waitS: wait.Seconds(), floats: dsp.MakeIQ(levelLen)}
}

// update makes a change, unless the check is over.
func (c *Check) update(change func()) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if !c.done {
		change()
	}
}

func (c *Check) logf(format string, args ...any) {
	if len(c.log) < maxLog {
		c.log = append(c.log, fmt.Sprintf("%.2f s: ", c.nowT-c.startT)+fmt.Sprintf(format, args...))
	}
}

// Changed takes the source's status. A problem ends the check.
func (c *Check) Changed(status radio.Status) {
	c.update(func() {
		c.status = status
		c.logf("source %s %s", status.State, c.redact(status.Problem))
		if status.Problem != "" || status.State == radio.Ended {
			c.finish()
		}
	})
}

// Start says what the samples are, and where they go. The stream may be under way.
func (c *Check) Start(signal sample.Signal, d Decoder) {
	c.update(func() {
		c.signal, c.decoder, c.startT = signal, d, d.Seconds()
		c.nowT, c.first = c.startT, d.Summary().Reports[0]
		c.last = c.first
		signal.Start = signal.Start.Add(time.Duration(c.startT * float64(time.Second)))
		c.history = radio.NewHistory(signal, historyS)
	})
}

// Wrote takes whole samples that the decoder has just been given.
func (c *Check) Wrote(samples []byte) {
	c.update(func() {
		c.written = true
		c.history.Add(samples)
		if size := levelLen * c.signal.Encoding.Size(); c.signal.Encoding.IsIQ() && len(samples) >= size && len(c.levels) < maxLevels {
			c.signal.Encoding.Unpack(c.floats, samples[:size])
			c.levels = append(c.levels, Level(c.floats))
		}
		c.advance()
	})
}

// Skipped takes samples that the decoder has just skipped.
func (c *Check) Skipped(samples int64) {
	c.update(func() {
		if c.signal.Encoding != sample.UART { // whose silence is no loss
			c.lostS += float64(samples) / c.signal.Rate
			c.history.Skip(samples)
			c.logf("lost %d samples", samples)
		}
		c.advance()
	})
}

func (c *Check) advance() {
	if c.nowT = c.decoder.Seconds(); c.nowT >= c.pollT {
		c.pollT = c.nowT + pollS
		c.poll()
	}
	if c.clipDue && c.nowT >= c.contactT+aroundS {
		c.cutClip()
	}
	elapsedS := c.nowT - c.startT
	timed := c.contact == passingHeard && !c.clipDue && (!c.onLoop() || c.nowT >= c.contactT+afterS)
	if elapsedS >= listenS+c.waitS || elapsedS >= listenS && timed {
		c.finish()
	}
}

// leastFrames are more than noise gives by luck.
const leastFrames = 10

func (c *Check) poll() {
	c.last = c.decoder.Summary().Reports[0]
	switch named := c.last.Interference; {
	case named == "":
	case c.last.InterferenceHarmless:
		c.interference.harmless = named
	default:
		c.interference.harmful = named
		c.interference.polls++
	}
	if c.last.Decoded-c.first.Decoded >= leastFrames {
		c.heard(framesHeard, c.nowT)
	}
}

// heard notes a contact, and reports whether it is the best so far.
func (c *Check) heard(how contact, t float64) bool {
	if how <= c.contact {
		return false
	}
	c.contact, c.contactT, c.clipDue = how, t, true
	return true
}

// elsewhere are the causes of approaches by a car that was at another place than the line.
var elsewhere = []event.Cause{event.NoShape, event.FarWeaker, event.SecondPlace}

// sawWhole reports whether the check had begun when a car was first heard. On a line
// that was already running, an earlier car would be missing from the report.
func (c *Check) sawWhole(p *event.Passing) bool {
	firstT := p.T
	if len(p.Curve) > 0 {
		firstT += min(0, float64(p.Curve[0].OffsetS))
	}
	return c.startT == 0 || firstT >= c.startT
}

// Hear takes the decoder's events.
func (c *Check) Hear(e event.Event) {
	c.update(func() {
		switch e := e.(type) {
		case *event.Passing:
			c.logf("passing of %s, %d hits, %.1f dB", e.Protocol, e.Hits, e.RSSIdB)
			if c.sawWhole(e) && c.heard(passingHeard, e.T) {
				c.car = *e
			}
		case *event.Approach:
			c.logf("approach of %s (%s), %d hits, %.1f dB", e.Protocol, e.Why, e.Hits, e.RSSIdB)
			c.nextLane = c.nextLane || e.Why == event.Beside && slices.Contains(elsewhere, e.Cause)
			if c.sawWhole(&e.Passing) && c.heard(approachHeard, e.T) {
				c.car = e.Passing
			}
		case *event.Position:
			if c.heard(passingHeard, e.T) {
				c.car = event.Passing{Header: e.Header}
			}
		case *event.Status:
			c.clippedPct = max(c.clippedPct, e.ClippedPct)
			c.logf("noise %.1f dB, offset %.4f, clipped %.2f %%, decoded %d of %d", e.NoiseDB, e.DCOffset, e.ClippedPct, e.Decoded, e.Detected)
		case *event.Notice:
			switch e.Code {
			case "rc4_unlearned":
				c.carIsNew = true
			case "loop_off_frequency", "loop_unreadable":
				c.unreadable = e.Message
				c.heard(framesHeard, e.T)
			}
			c.logf("notice %s", e.Code) // the messages of others may hold a path
		}
	})
}

// Stop ends the check with what it has seen so far.
func (c *Check) Stop() { c.update(c.finish) }

func (c *Check) finish() {
	if c.contact == nothingHeard {
		c.contactT, c.clipDue = c.nowT, true
	}
	if c.clipDue && c.history != nil {
		c.cutClip()
	}
	c.done, c.history, c.decoder = true, nil, nil
}

// cutClip keeps the samples around the contact, or the nearest that there are.
func (c *Check) cutClip() {
	c.clipDue = false
	recent, err := c.history.Snapshot()
	if err != nil {
		return // a serial port has no samples to keep
	}
	rate, firstT := c.signal.Rate, recent.Start.Sub(c.signal.Start).Seconds()
	if c.contactT < firstT && len(c.clip.Pieces) > 0 {
		return // The car took so long that only the clip from its first frames still holds it.
	}
	length := int64(min(2*aroundS*rate, float64(maxReportSamples/c.signal.Encoding.Size())))
	end := min(int64((c.contactT-firstT)*rate)+length/2, int64(math.Ceil((c.nowT-firstT)*rate)))
	from := max(0, end-length)
	c.clip = recent.Between(from, from+length)
}

// quiet returns the level between passings.
func (c *Check) quiet() (level float64, known bool) {
	if len(c.levels) == 0 {
		return 0, false
	}
	slices.Sort(c.levels)
	return c.levels[len(c.levels)/2], true
}
