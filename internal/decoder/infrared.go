package decoder

import (
	"errors"
	"slices"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/band/infrared"
	"github.com/lapwing-timing/lapwing/internal/band/infrared/passing"
	"github.com/lapwing-timing/lapwing/internal/message"
	"github.com/lapwing-timing/lapwing/internal/signal/dsp"
	"github.com/lapwing-timing/lapwing/internal/signal/sample"
)

var infraredBand = band{
	name:      "infrared",
	protocols: infrared.Protocols,
	holds: func(s sample.Signal) error {
		_, err := infrared.Heard(s)
		return err
	},
	open:   openGate,
	silent: message.GateSilent,
}

// maxInvalidCodes bounds the invalid codes that are reported, each once.
const maxInvalidCodes = 32

// glimpsesToTell is how many approaches it takes for a notice. One or two may be a
// drone that was carried past.
const glimpsesToTell = 3

// gateReceiver is an infrared gate. It has either samples or a UART.
type gateReceiver struct {
	samples  *infrared.Receiver
	uart     *infrared.UART
	gate     *passing.Gate
	cfg      Config
	emit     func(event.Event)
	position int64          // samples or bytes since the start
	idled    bool           // the stream has told of idle time
	invalid  []event.Header // the protocol and the packet of each that was reported
	// validERLT holds the numbers that have been read. A bad parity from one of them
	// is a damaged packet, and no fault of its firmware.
	validERLT  map[string]bool
	approaches int
	remarks    message.List
}

func openGate(cfg Config, emit func(event.Event)) (receiver, error) {
	heard, err := infrared.Heard(cfg.Signal)
	if err != nil {
		return nil, err
	}
	g := &gateReceiver{cfg: cfg, emit: emit, validERLT: map[string]bool{}}
	g.gate = passing.NewGate(cfg.Earlier, g.visit)
	protocols := band{protocols: heard}.among(cfg.Protocols)
	switch lacksILap := !slices.Contains(heard, event.ILap); {
	case len(protocols) == 0 && lacksILap:
		return nil, infrared.TooSlow(cfg.Rate)
	case len(protocols) == 0:
		return nil, errors.New("aRCiTimer and ERLT need real samples, or a radio whose band holds 40 kHz")
	case lacksILap && slices.Contains(cfg.Protocols, event.ILap):
		g.remarks = message.List{message.GateWithoutILap.With(infrared.TooSlow(cfg.Rate))}
	}
	if cfg.Encoding == sample.UART {
		g.uart = infrared.NewUART(g.frame)
	} else {
		g.samples = infrared.New(cfg.Signal, protocols, g.frame)
	}
	return g, nil
}

func (g *gateReceiver) receive(b block) error {
	switch {
	case g.uart != nil:
		g.uart.Bytes(b.bytes)
	case b.real != nil:
		g.samples.Real(b.real)
	default:
		g.samples.IQ(b.iq)
	}
	g.advance(int64(len(b.bytes) + len(b.real) + b.iq.Len()))
	return nil
}

func (g *gateReceiver) skip(samples int64) {
	if g.uart != nil {
		g.uart.Skip(samples)
	} else {
		g.samples.Skip(samples)
	}
	g.idled = true
	g.advance(samples)
}

func (g *gateReceiver) advance(samples int64) {
	g.position += samples
	g.gate.Advance(float64(g.position)/g.cfg.Rate - infrared.DelayS)
}

func (g *gateReceiver) flush() error {
	if g.samples != nil {
		g.samples.Flush()
	}
	g.gate.Flush()
	return nil
}

func (g *gateReceiver) frame(f infrared.Frame) {
	if f.Invalid != nil {
		g.noteInvalid(f)
		return
	}
	if f.Protocol == event.ERLT {
		g.validERLT[f.ID] = true
	}
	g.gate.Add(passing.Hit{Protocol: f.Protocol, ID: f.ID, T: f.Middle, RSSIdB: f.RSSIdB, SNRdB: f.SNRdB, Doubtful: f.Doubtful})
	if g.cfg.Frames {
		g.emit(&event.Frame{Header: f.Header, RSSIdB: dsp.Round(f.RSSIdB, 1), SNRdB: dsp.Round(f.SNRdB, 1), FreqOffsetHz: dsp.Round(f.FreqOffsetHz, 0)})
	}
}

// visit hands on a passing or an approach.
func (g *gateReceiver) visit(e event.Event) {
	head := event.Header{Protocol: e.Head().Protocol, T: e.Head().T}
	_, isApproach := e.(*event.Approach)
	g.emit(e)
	if !isApproach {
		return
	}
	if g.approaches++; g.approaches == glimpsesToTell {
		g.emit(message.GateSeesTrack.With(g.approaches).Notice(head))
	}
}

// noteInvalid tells of a transponder whose laps no receiver of its kind would count.
func (g *gateReceiver) noteInvalid(f infrared.Frame) {
	code := event.Header{Protocol: f.Protocol, ID: f.ID}
	if len(g.invalid) == maxInvalidCodes || slices.Contains(g.invalid, code) || g.validERLT[f.Invalid.Setting] {
		return
	}
	g.invalid = append(g.invalid, code)
	m := message.InvalidILap.With(f.Invalid.Setting, f.Invalid.Err)
	if f.Protocol == event.ERLT {
		m = message.InvalidERLT.With(f.Invalid.Setting)
	}
	g.emit(m.Notice(event.Header{Protocol: f.Protocol, T: f.T}))
}

func (g *gateReceiver) report() Report {
	if g.uart != nil {
		s := g.uart.Stats()
		r := Report{Detected: s.Detected, Decoded: s.Decoded}
		r.Remarks.AddIf(s.Decoded > 0 && !g.idled, message.GateNoIdleTime)
		return r
	}
	s := g.samples.Stats()
	r := Report{NoiseDB: s.NoiseDB, Detected: s.Detected, Decoded: s.Decoded, Remarks: slices.Clone(g.remarks)}
	r.Unreadable = len(g.invalid) > 0
	r.Remarks.AddIf(r.Unreadable, message.GateInvalidCode)
	tooSlow := g.cfg.Encoding.IsReal() && g.cfg.Rate < infrared.MinCarrierRate
	r.Remarks.AddIf(tooSlow && s.Decoded == 0 && len(r.Remarks) == 0, message.GateNeedsChip, infrared.MinCarrierRate/1e3)
	r.Remarks.AddIf(g.approaches >= glimpsesToTell, message.GateSeesTrack, g.approaches)
	return r
}
