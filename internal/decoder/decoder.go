// Package decoder joins the receivers into one road from bytes to events.
//
// Time is counted in samples, and the input is cut into blocks of a fixed
// length, so the events do not depend on how the bytes arrive.
package decoder

import (
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/signal/dsp"
	"github.com/lapwing-timing/lapwing/internal/signal/sample"
)

// BlockLen is the number of samples that receivers take at a time. A block and
// the first results made from it fit the first-level cache.
const BlockLen = 2048

// Options are the settings that users choose. The tags make them flags of the
// command line and keys of the configuration file.
type Options struct {
	Protocols []event.Protocol `name:"protocol" toml:"protocols" placeholder:"NAME" help:"Listen only for these: openstint, rc3, rc4, vostok, ilap, arcitimer, erlt, flarm, adsl, ogn. By default, all that the stream holds."`

	Escapes     `embed:""`
	LoopOptions `embed:""`
	AirOptions  `embed:""`
}

// Config says what a stream is and what to listen for. Zero options mean the defaults.
type Config struct {
	sample.Signal
	Options
	// Frames asks for an event for every frame.
	Frames bool
	// LiveLines is how many lines this computer must decode in real time, this one included.
	// With any, a loop times the computer first, and by default takes the budget that it can keep up with.
	LiveLines int
	// Earlier holds the latest passings of this line from before the stream began,
	// oldest first, so that a restart does not forget how cars cross it. A passing's
	// T means nothing here, and its Curve may be missing.
	Earlier []event.Passing
	// OnHidden, if not nil, is told of each aircraft that begins to ask for privacy, which no event can tell.
	OnHidden func(id string)
}

// Decoder turns a stream of samples into events. It is not safe for concurrent use.
type Decoder struct {
	signal    sample.Signal
	escapes   Escapes
	emit      func(event.Event)
	listeners []listener
	pending   []byte // less than a block
	floats    dsp.IQ
	clock     int64 // samples since the start, lost ones included
	total     tally
	atStatus  tally // total at the last status
	statusDue int64
}

// listener is a band that is being received.
type listener struct {
	band
	receiver
	atStatus Report
}

// New returns a Decoder that calls emit for each event, from within its own methods.
func New(cfg Config, emit func(event.Event)) (*Decoder, error) {
	if cfg.Encoding.Size() == 0 {
		return nil, fmt.Errorf("unknown sample format %q: give --format", cfg.Encoding)
	}
	if cfg.Encoding == sample.UART {
		cfg.Rate = sample.UARTRate
	}
	if cfg.Encoding != sample.Hex && !(cfg.Rate > 0) {
		return nil, errors.New("the sample rate is unknown: give --rate, such as --rate 2.5M")
	}
	// Direct sampling takes any tuning, so such a slip would pass for an infrared gate.
	if cfg.Encoding.IsIQ() && cfg.FreqHz > 1 && cfg.FreqHz < 1000 {
		return nil, fmt.Errorf("the tuning is in hertz: for megahertz, give --freq %gM", cfg.FreqHz)
	}
	err := cfg.checkEscapes()
	if err != nil {
		return nil, err
	}
	if cfg.Protocols, err = choose(cfg.Signal, cfg.Protocols); err != nil {
		return nil, err
	}
	d := &Decoder{
		signal:    cfg.Signal,
		escapes:   cfg.Escapes,
		emit:      emit,
		pending:   make([]byte, 0, BlockLen*cfg.Encoding.Size()),
		floats:    dsp.MakeIQ(BlockLen),
		statusDue: int64(cfg.Rate),
	}
	for _, b := range bands {
		if b.protocols = b.among(cfg.Protocols); len(b.protocols) == 0 {
			continue
		}
		r, err := b.open(cfg, d.stamp)
		if err != nil {
			return nil, err
		}
		d.listeners = append(d.listeners, listener{band: b, receiver: r})
	}
	return d, nil
}

// stamp ties an event to the wall clock and passes it on.
func (d *Decoder) stamp(e event.Event) {
	h := e.Head()
	micros := math.Round(h.T * 1e6)
	h.T = micros / 1e6
	if !d.signal.Start.IsZero() {
		h.Time = d.signal.Start.Add(time.Duration(micros) * time.Microsecond).UTC()
	}
	d.emit(d.escapes.apply(e))
}

// Write takes the next bytes of the stream, which may end within a sample. Their events
// are emitted before it returns. The longer p is, the more use it can make of a second core.
func (d *Decoder) Write(p []byte) (int, error) {
	if !d.sampled() {
		d.clock += int64(len(p))
		return len(p), d.deliver(block{bytes: p})
	}
	size := cap(d.pending)
	for rest := p; len(rest) > 0; {
		n := min(len(rest), size-len(d.pending))
		whole := rest[:n]
		rest = rest[n:]
		if n < size {
			if d.pending = append(d.pending, whole...); len(d.pending) < size {
				break
			}
			whole, d.pending = d.pending, d.pending[:0]
		}
		if err := d.process(whole); err != nil {
			return len(p) - len(rest), err
		}
	}
	d.catchUp()
	return len(p), nil
}

// Skip accounts for samples that were lost, or for the idle time of a UART, so
// that later times stay right. The next Write must start with a whole sample.
func (d *Decoder) Skip(samples int64) error {
	if samples <= 0 {
		return nil
	}
	if err := d.drain(); err != nil {
		return err
	}
	d.clock += samples
	for _, l := range d.listeners {
		l.skip(samples)
	}
	return nil
}

// Close ends the stream and emits the events that were still held back.
func (d *Decoder) Close() error {
	err := d.drain()
	for _, l := range d.listeners {
		err = errors.Join(err, l.flush())
	}
	return err
}

// Seconds returns the time of the next sample, on the scale of an event's T.
func (d *Decoder) Seconds() float64 {
	if d.signal.Encoding == sample.Hex {
		return 0
	}
	return float64(d.clock+int64(len(d.pending)/d.signal.Encoding.Size())) / d.signal.Rate
}

func (d *Decoder) sampled() bool { return d.signal.Encoding.IsIQ() || d.signal.Encoding.IsReal() }

// drain processes the whole samples of an unfinished block.
func (d *Decoder) drain() error {
	raw := d.pending
	d.pending = d.pending[:0]
	if len(raw) < d.signal.Encoding.Size() {
		return nil
	}
	return d.process(raw)
}

func (d *Decoder) process(raw []byte) error {
	floats := d.floats.Slice(0, len(raw)/d.signal.Encoding.Size())
	d.total.clipped += int64(d.signal.Encoding.Unpack(floats, raw))
	d.total.readings += int64(floats.Len())
	b := block{real: floats.I}
	if d.signal.Encoding.IsIQ() {
		b = block{iq: floats}
		d.total.readings += int64(floats.Len())
	}
	d.clock += int64(floats.Len())
	if err := d.deliver(b); err != nil {
		return err
	}
	if d.clock >= d.statusDue {
		d.catchUp()
		d.status(floats)
	}
	return nil
}

func (d *Decoder) deliver(b block) error {
	for _, l := range d.listeners {
		if err := l.receive(b); err != nil {
			return err
		}
		if len(d.listeners) > 1 {
			d.catchUp() // or the order of the bands' events would depend on how the bytes arrive
		}
	}
	return nil
}

func (d *Decoder) catchUp() {
	for _, l := range d.listeners {
		q, ok := l.receiver.(queueing)
		if ok {
			q.catchUp()
		}
	}
}
