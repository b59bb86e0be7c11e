package decoder

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/band/loop"
	"github.com/lapwing-timing/lapwing/internal/band/loop/passing"
	"github.com/lapwing-timing/lapwing/internal/message"
	"github.com/lapwing-timing/lapwing/internal/protocols"
	"github.com/lapwing-timing/lapwing/internal/signal/dsp"
	"github.com/lapwing-timing/lapwing/internal/signal/sample"
	"github.com/lapwing-timing/lapwing/protocol/openstint"
)

// LoopOptions are the settings of the timing loop's receiver.
type LoopOptions struct {
	LoopWidthM float64 `name:"loop-width" toml:"loop_width" placeholder:"METRES" help:"The distance between the loop's two wires, which scales the speeds. By default, 0.3."`
	RC4Dir     string  `name:"rc4-dir" toml:"rc4_dir" placeholder:"FOLDER" help:"Where the learned RC4 transponders are kept, as <number>.rc4. By default, the current folder; for a station, that of its database."`
	AutoLearn  bool    `name:"auto-learn" toml:"auto_learn" help:"Learn any unknown RC4 car that is parked alone on the loop, without being asked."`
	WorkBudget int     `name:"work-budget" toml:"work_budget" placeholder:"PERCENT" help:"How much work a loop may spend on faint and crowded frames, from 10 to 1000. By default, what a station can keep up with, up to 100; for a capture, what it was saved with, or 100."`
}

// DefaultLoopWidthM is the usual distance between a loop's wires.
const DefaultLoopWidthM = 0.3

var loopProtocols = protocols.Loop.Protocols()

var loopBand = band{
	name:      "loop",
	protocols: loopProtocols,
	holds:     loop.Holds,
	open:      openLoop,
	silent:    message.LoopSilent,
}

// clipsAt is the RMS amplitude from which a frame's peaks reach full scale.
const clipsAt = 0.85

// leastUnwanted frames of other protocols are worth a remark. Fewer can be wrong decodes.
const leastUnwanted = 20

// loopReceiver names the loop's frames and hands them on to be timed.
type loopReceiver struct {
	cfg        Config
	emit       func(event.Event)
	frames     *loop.Receiver
	passings   *passing.Loop
	unreadable unreadableLog
	rc3        rc3Sifter
	rc4        *rc4Namer // nil unless RC4 is listened for
	unwanted   int64     // frames of the protocols that are not
	named      int64     // frames that name a transponder

	// These are as in a [Report].
	budget      int
	busiestLoad float64
}

func openLoop(cfg Config, emit func(event.Event)) (receiver, error) {
	width := cmp.Or(cfg.LoopWidthM, DefaultLoopWidthM)
	if !(width >= 0.02 && width <= 5) {
		return nil, fmt.Errorf("--loop-width is the distance between the wires in metres, from 0.02 to 5, and %g is not", width)
	}
	if cfg.WorkBudget != 0 && (cfg.WorkBudget < leastWorkBudget || cfg.WorkBudget > maxWorkBudget) {
		return nil, fmt.Errorf("--work-budget is a percentage from %d to %d, and %d is not", leastWorkBudget, maxWorkBudget, cfg.WorkBudget)
	}
	r := &loopReceiver{cfg: cfg, emit: emit, passings: passing.NewLoop(width, emit)}
	r.passings.Recall(cfg.Earlier)
	// Frames of every kind are decoded, wanted or not: that cancels them, and
	// tells the learner of a second car.
	r.frames = loop.New(cfg.Signal, BlockLen, r.route)
	r.chooseBudget()
	r.frames.OnSettled(r.advance)
	r.unreadable.emit = emit
	first := loopProtocols[slices.IndexFunc(loopProtocols, r.wants)]
	r.frames.OnUnreadable(func(u loop.Unreadable) { r.unreadable.note(u, first) })
	if r.wants(event.RC4) {
		r.rc4 = newRC4Namer(cfg.LoopOptions, emit)
	}
	return r, nil
}

func (r *loopReceiver) chooseBudget() {
	r.budget = cmp.Or(r.cfg.WorkBudget, FullWorkBudget)
	if r.cfg.LiveLines > 0 {
		computer := capacityFor(r.cfg.Signal, r.cfg.LiveLines)
		r.budget = cmp.Or(r.cfg.WorkBudget, computer.budget())
		r.busiestLoad = computer.load(r.budget)
	}
	r.frames.SetBudget(r.budget)
}

func (r *loopReceiver) wants(protocol event.Protocol) bool {
	return slices.Contains(r.cfg.Protocols, protocol)
}

func (r *loopReceiver) receive(b block) error {
	r.frames.Receive(b.iq)
	return nil
}

func (r *loopReceiver) catchUp() { r.frames.CatchUp() }

func (r *loopReceiver) skip(samples int64) {
	r.frames.Skip(samples)
	r.advance(r.frames.Settled())
}

func (r *loopReceiver) flush() error {
	r.frames.Flush()
	r.passings.Advance(math.Inf(1))
	if r.rc4 != nil {
		r.rc4.flush(r.frames.Settled())
	}
	return nil
}

func (r *loopReceiver) advance(now float64) {
	r.passings.Advance(now)
	if r.rc4 != nil {
		r.rc4.advance(now)
	}
}

func (r *loopReceiver) report() Report {
	report := Report{NoiseDB: r.frames.NoiseDB(), WorkBudget: r.budget, BusiestLoad: r.busiestLoad}
	report.Detected, report.Decoded = r.frames.Counts()
	report.Unnamed = report.Decoded - r.named
	report.Remarks.AddIf(r.unwanted >= leastUnwanted, message.LoopLeftOut, r.unwanted)
	if r.rc4 != nil {
		report.Remarks = append(report.Remarks, r.rc4.remarks()...)
	}
	report.Remarks = append(report.Remarks, r.passings.Remarks()...)
	r.describeSignal(&report)
	return report
}

// route finds out whose a frame is.
func (r *loopReceiver) route(f loop.Frame) {
	if r.rc4 != nil {
		if number, known := r.rc4.name(f); known {
			r.count(f, number)
		}
	}
	switch {
	case !r.wants(f.Protocol):
		r.unwanted++
	case f.Protocol == event.RC3:
		r.rc3.sift(f, r.count)
	case f.Protocol == event.Vostok:
		r.count(f, uint32(f.Payload))
	case f.Protocol == event.OpenStint:
		if ticks, ok := openstint.Payload(f.Payload).Timecode(); ok {
			r.passings.AddTimecode(ticks, f.T, r.hit(f))
		} else {
			r.count(f, uint32(f.Payload))
		}
	}
}

// count takes a frame that names a transponder.
func (r *loopReceiver) count(f loop.Frame, number uint32) {
	r.passings.Add(f.Protocol, number, r.hit(f))
	r.announce(f, number)
}

func (r *loopReceiver) announce(f loop.Frame, number uint32) {
	if r.named++; r.cfg.Frames {
		r.emit(&event.Frame{
			Header:       event.Header{Protocol: f.Protocol, T: f.T, ID: fmt.Sprint(number)},
			RSSIdB:       rssiDB(f.Amplitude),
			SNRdB:        dsp.Round(dsp.PowerDB(f.SNR), 1),
			FreqOffsetHz: dsp.Round(f.FreqOffsetHz, 0),
		})
	}
}

func (r *loopReceiver) hit(f loop.Frame) passing.Hit {
	return passing.Hit{
		T: f.T + loop.FrameS/2, Amplitude: f.Amplitude, Sigma: f.Sigma, Noise: f.Amplitude / math.Sqrt(f.SNR),
		// Floats may be in any unit. Far over 1, they did not come from a converter scaled to it.
		Clipped:      f.Amplitude > clipsAt && (r.cfg.Encoding != sample.CF32 || f.Amplitude < 2*clipsAt),
		FreqOffsetHz: f.FreqOffsetHz, Evidence: f.Evidence,
	}
}

// rssiDB returns an amplitude as events give it.
func rssiDB(amplitude float64) float64 { return dsp.Round(dsp.AmplitudeDB(amplitude), 1) }

// Learn starts or stops learning the RC4 car that is parked on the loop.
// [event.Learning] tells of the progress, and it stops by itself when it is done.
func (d *Decoder) Learn(on bool) error {
	for _, l := range d.listeners {
		if r, ok := l.receiver.(*loopReceiver); ok && r.rc4 != nil {
			r.rc4.learn(on)
			return nil
		}
	}
	return errors.New("this line does not listen for RC4")
}
