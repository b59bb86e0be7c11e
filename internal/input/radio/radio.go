// Package radio runs live sources: RTL-SDR and HackRF radios, rtl_tcp servers,
// serial ports, files in real time, standard input and simulators.
//
// Each becomes one stream whose count of samples keeps step with real time.
// A source that fails is opened again, and whatever was lost is skipped.
package radio

import (
	"context"
	"errors"
	"io"
	"sync"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/input/capture"
	"github.com/lapwing-timing/lapwing/internal/signal/sample"
)

// Consumer takes what a [Radio] brings. Its methods are called one at a time,
// from within [Radio.Run], and an error from one of them ends the run.
type Consumer interface {
	// Start comes once, before the first samples. The signal's Start is set.
	Start(sample.Signal) error
	// Write brings whole samples, which it must not keep. Skip comes for lost
	// ones, for a serial port's idle time, and steadily while a radio is away.
	capture.Sink
	// Changed comes when the state or the problem changes, and after each gap.
	Changed(Status)
}

// State says whether samples are coming.
type State string

// The states of a source.
const (
	Waiting   State = "waiting" // not open yet, or being opened again
	Receiving State = "receiving"
	Ended     State = "ended" // at the end of a file, or of the run
)

// Status is how a source has fared.
type Status struct {
	State State
	// Hardware is what was opened last.
	Hardware
	Gain Gain
	// Problem says why it is waiting or ended early, and what to do.
	Problem string
	// DriverFault says that the Problem is the library's, and not the radio's.
	DriverFault bool
	// Reopens counts the times that it came back after a failure.
	Reopens int64
	// Gaps counts the places where samples were lost, and LostSeconds is their length.
	Gaps        int64
	LostSeconds float64
}

// Radio is a source that is ready to run. Its methods are safe for concurrent use.
type Radio struct {
	// signal lacks its Encoding while that is still to be read from a pipe.
	signal   sample.Signal
	run      func(context.Context, *outlet) error
	history  History
	source   Source
	settings Settings

	mu     sync.Mutex
	status Status
}

// New checks a source and its settings, and loads its library. A radio is tuned
// for the protocols unless the settings say otherwise; with none, for a timing
// loop. New waits for no device or input: one that is absent is Run's concern.
func New(source Source, settings Settings, protocols []event.Protocol, stdin io.Reader) (*Radio, error) {
	r, err := newRadio(settings)
	if err != nil {
		return nil, err
	}
	r.source = source
	switch source.Kind {
	case File:
		err = r.playFile(source.Target, settings.Options, settings.Repeat)
	case Stdin:
		err = r.playStdin(stdin, settings.Options)
	case Simulator:
		err = r.simulate(source.Target)
	case Serial:
		r.signal = sample.Signal{Encoding: sample.UART, Rate: sample.UARTRate, Start: settings.Time.Time}
		r.run = live{serialPort(source.Target), r.signal, serialLink}.run
	case RTLSDR, HackRF, RTLTCP:
		err = r.receive(source, settings, protocols)
	default:
		err = capture.OptionErrorf("there is no source: give --source with %s", sourceSyntax)
	}
	if err != nil {
		return nil, err
	}
	return r, nil
}

// FromReader returns a source that plays samples in real time. Of the settings,
// only History counts.
func FromReader(name string, samples io.Reader, signal sample.Signal, settings Settings) (*Radio, error) {
	r, err := newRadio(settings)
	if err != nil {
		return nil, err
	}
	r.playSamples(name, samples, signal)
	return r, nil
}

func (r *Radio) playSamples(name string, samples io.Reader, signal sample.Signal) {
	r.signal = signal
	open := func(context.Context) (*capture.Capture, error) { return capture.FromSamples(samples, signal), nil }
	r.run = playback{name: name, open: open, paced: true}.run
}

func newRadio(settings Settings) (*Radio, error) {
	r := &Radio{settings: settings, status: Status{State: Waiting}}
	if r.history.seconds = orDefault(settings.History, usualHistorySeconds); !(r.history.seconds >= 0) {
		return nil, capture.OptionErrorf("--history cannot be %g seconds", r.history.seconds)
	}
	return r, nil
}

func (r *Radio) receive(source Source, settings Settings, protocols []event.Protocol) error {
	t, err := settings.tune(source.Kind, protocols)
	if err != nil {
		return err
	}
	l := live{signal: t.Signal, link: usbLink}
	switch source.Kind {
	case RTLSDR:
		var lib *librtlsdr
		lib, err = loadRTLSDR()
		l.device, r.status.Library = &rtlSDR{lib, source.Target, t}, lib.File
	case HackRF:
		var lib *libhackrf
		lib, err = loadHackRF()
		l.device, r.status.Library = &hackRF{lib, source.Target, t}, lib.File
	default:
		l.device, l.link = &rtlTCP{source.Target, t, settings.PPM != nil, settings.BiasTee != nil}, networkLink
	}
	r.signal, r.run, r.status.Gain = t.Signal, l.run, t.gain
	return err
}

// Signal returns what the stream will be, so that it can be checked before the
// run. Its Start may be unknown as yet. So may all of it, if the header of a WAV
// or the like is still to come through a pipe.
func (r *Radio) Signal() (signal sample.Signal, known bool) { return r.signal, r.signal.Encoding != "" }

// Run feeds the consumer until the input or ctx ends, and then returns nil. It
// may be called once. A radio, server or port is opened again for as long as it
// takes. A radio is closed, with its bias tee off, before Run returns.
//
// A consumer that stalls does not hold up a radio: after some seconds samples
// are dropped, and skipped. Files and pipes wait, and lose nothing.
func (r *Radio) Run(ctx context.Context, consumer Consumer) error {
	out := &outlet{radio: r, consumer: consumer}
	err := r.run(ctx, out)
	if ctx.Err() != nil && errors.Is(err, ctx.Err()) {
		err = nil
	}
	out.change(Ended, err)
	if errors.Is(err, capture.ErrCutOff) {
		return nil
	}
	return err
}

// Origin returns what the radio was made from. The source of a reader is zero.
func (r *Radio) Origin() (Source, Settings) { return r.source, r.settings }

// Status returns how the source is faring.
func (r *Radio) Status() Status {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.status
}

func (r *Radio) update(change func(*Status)) (now Status, changed bool) {
	r.mu.Lock()
	defer r.mu.Unlock()
	before := r.status
	change(&r.status)
	return r.status, r.status != before
}

// Save writes the last 30 seconds as a SigMF archive, which belongs in a file
// called name.sigmf. However slow w is, the stream goes on. It works after the run too.
// workBudget is that of the decoder: see [capture.Recording].
func (r *Radio) Save(w io.Writer, name string, workBudget int) error {
	recording, err := r.history.Snapshot()
	if err != nil {
		return err
	}
	status := r.Status()
	recording.Name, recording.Description, recording.FixedGain = name, status.Device, status.FixedGain
	recording.WorkBudget = workBudget
	return recording.WriteSigMF(w)
}
