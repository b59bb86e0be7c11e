package decoder

import (
	"errors"
	"fmt"
	"slices"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/band/infrared"
	"github.com/lapwing-timing/lapwing/internal/band/infrared/passing"
	"github.com/lapwing-timing/lapwing/internal/signal/dsp"
	"github.com/lapwing-timing/lapwing/internal/signal/sample"
	"github.com/lapwing-timing/lapwing/protocol/ilap"
)

var infraredBand = band{
	name:      "infrared",
	protocols: infrared.Protocols,
	holds: func(s sample.Signal) error {
		_, err := infrared.Heard(s)
		return err
	},
	open: openGate,
	silent: "No infrared transponder was heard. Check any --format, --rate or --freq that you gave, or that a serial " +
		"port runs at 38400 baud. Then shade the sensor from the sun, and check the transponder's code with `lapwing inspect ilap CODE`.",
}

// maxInvalidCodes bounds the invalid iLap codes that are reported, each once.
const maxInvalidCodes = 32

// gateReceiver is an infrared gate. It has either samples or a UART.
type gateReceiver struct {
	samples *infrared.Receiver
	uart    *infrared.UART
	beam    *passing.Beam
	cfg     Config
	emit    func(event.Event)
	clock   int64
	idled   bool // the stream has told of idle time
	invalid []ilap.Packet
	remarks []string
}

func openGate(cfg Config, emit func(event.Event)) (receiver, error) {
	heard, err := infrared.Heard(cfg.Signal)
	if err != nil {
		return nil, err
	}
	g := &gateReceiver{cfg: cfg, emit: emit, beam: passing.NewBeam(func(p *event.Passing) { emit(p) })}
	protocols := band{protocols: heard}.among(cfg.Protocols)
	switch lacksILap := !slices.Contains(heard, event.ILap); {
	case len(protocols) == 0 && lacksILap:
		return nil, infrared.TooSlow(cfg.Rate)
	case len(protocols) == 0:
		return nil, errors.New("aRCiTimer and ERLT need real samples, or a radio whose band holds 40 kHz")
	case lacksILap && slices.Contains(cfg.Protocols, event.ILap):
		g.remarks = append(g.remarks, fmt.Sprintf("iLap is not listened for: %v.", infrared.TooSlow(cfg.Rate)))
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
	g.clock += samples
	g.beam.Advance(float64(g.clock)/g.cfg.Rate - infrared.DelayS)
}

func (g *gateReceiver) flush() error {
	if g.samples != nil {
		g.samples.Flush()
	}
	g.beam.Flush()
	return nil
}

func (g *gateReceiver) frame(f infrared.Frame) {
	if f.Invalid != nil {
		g.noteInvalid(f.T, *f.Invalid)
		return
	}
	g.beam.Add(passing.BeamHit{Protocol: f.Protocol, ID: f.ID, T: f.Middle, RSSIdB: f.RSSIdB, SNRdB: f.SNRdB, Doubtful: f.Doubtful})
	if g.cfg.Frames {
		g.emit(&event.Frame{Header: f.Header, RSSIdB: dsp.Round(f.RSSIdB, 1), SNRdB: dsp.Round(f.SNRdB, 1), FreqOffsetHz: dsp.Round(f.FreqOffsetHz, 0)})
	}
}

// noteInvalid tells of a transponder whose laps no iLap receiver would count.
func (g *gateReceiver) noteInvalid(t float64, p ilap.Packet) {
	if len(g.invalid) == maxInvalidCodes || slices.Contains(g.invalid, p) {
		return
	}
	g.invalid = append(g.invalid, p)
	_, why := ilap.Decode(p)
	g.emit(&event.Notice{
		Header: event.Header{Protocol: event.ILap, T: t},
		Code:   "invalid_ilap_code",
		Message: fmt.Sprintf("A transponder sends an invalid iLap code, %v in Betaflight, and its laps are not counted (%v). "+
			"`lapwing encode ilap NUMBER` makes a valid one.", p.Complement(), why),
	})
}

func (g *gateReceiver) report() Report {
	if g.samples != nil {
		s := g.samples.Stats()
		r := Report{NoiseDB: s.NoiseDB, Detected: s.Detected, Decoded: s.Decoded, Remarks: slices.Clone(g.remarks)}
		if s.Decoded == 0 && len(r.Remarks) == 0 && g.cfg.Encoding.IsReal() && g.cfg.Rate < infrared.MinCarrierRate {
			r.Remarks = []string{fmt.Sprintf("Under %g kS/s, iLap needs a receiver chip: a photodiode's carrier is too fast.", infrared.MinCarrierRate/1e3)}
		}
		return r
	}
	s := g.uart.Stats()
	r := Report{Detected: s.Detected, Decoded: s.Decoded}
	if s.Decoded > 0 && !g.idled {
		r.Remarks = []string{"A recording of a UART holds no idle time: it shows who passed and in what order, but its times are not lap times."}
	}
	return r
}
