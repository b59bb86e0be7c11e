package decoder

import (
	"fmt"
	"math"
	"time"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/aircraft"
	"github.com/lapwing-timing/lapwing/internal/band/air"
	"github.com/lapwing-timing/lapwing/internal/band/air/devicedb"
	"github.com/lapwing-timing/lapwing/internal/band/air/framing"
	"github.com/lapwing-timing/lapwing/internal/band/air/packet"
	"github.com/lapwing-timing/lapwing/internal/band/air/traffic"
	"github.com/lapwing-timing/lapwing/internal/geo"
	"github.com/lapwing-timing/lapwing/internal/message"
	"github.com/lapwing-timing/lapwing/internal/protocols"
	"github.com/lapwing-timing/lapwing/internal/signal/dsp"
	"github.com/lapwing-timing/lapwing/internal/signal/sample"
	"github.com/lapwing-timing/lapwing/protocol/flarm"
)

// AirOptions are the settings of the air band.
type AirOptions struct {
	Position *geo.Point      `toml:"position" placeholder:"LAT,LON" help:"Where the receiver is, in degrees. FLARM positions cannot be decoded without it."`
	Show     []flarm.Address `toml:"show" placeholder:"ADDRESS" help:"Your own aircraft, to be shown even when they set stealth or no-track."`
	Ignore   []flarm.Address `toml:"ignore" placeholder:"ADDRESS" help:"Aircraft to leave out of everything."`
	Lines    []geo.Line      `name:"line" toml:"lines" sep:"none" placeholder:"NAME=LAT,LON/LAT,LON" help:"Time aircraft that cross this line with its first end on their left. May be repeated."`
	Circles  []geo.Circle    `name:"circle" toml:"circles" sep:"none" placeholder:"NAME=LAT,LON/METRES" help:"Time aircraft that enter this circle. May be repeated."`
	DeviceDB string          `name:"device-db" toml:"device_db" placeholder:"FILE" help:"A copy of the OGN device database, for registrations and owners' wishes for privacy."`
	// GeoidM is the height of sea level above the ellipsoid. A station has one for all its lines and feeds, so it is no flag here.
	GeoidM float64 `kong:"-" toml:"-"`
}

var airBand = band{
	name:      "air",
	protocols: protocols.Air.Protocols(),
	holds: func(signal sample.Signal) error {
		if signal.Encoding == sample.Hex {
			return nil
		}
		return air.Check(signal)
	},
	open: func(cfg Config, emit func(event.Event)) (receiver, error) {
		if cfg.Encoding == sample.Hex {
			return openPacketLog(cfg, emit)
		}
		return openAirRadio(cfg, emit)
	},
	silent: message.AirSilent,
}

func newPacketReader(cfg Config, emit func(event.Event)) (*packet.Reader, error) {
	if err := geo.CheckGeoid(cfg.GeoidM); err != nil {
		return nil, err
	}
	rules := traffic.Config{
		Site: cfg.Position, Protocols: cfg.Protocols, Show: ids(cfg.Show), Ignore: ids(cfg.Ignore),
		Lines: cfg.Lines, Circles: cfg.Circles, Frames: cfg.Frames, OnHidden: cfg.OnHidden,
	}
	if cfg.DeviceDB != "" {
		db, err := devicedb.Open(cfg.DeviceDB)
		if err != nil {
			return nil, fmt.Errorf("--device-db: %w", err)
		}
		rules.Devices = db.Device
	}
	return packet.NewReader(packet.Config{Config: rules, GeoidM: cfg.GeoidM}, emit)
}

func ids(addresses []flarm.Address) (list []string) {
	for _, a := range addresses {
		list = append(list, a.String())
	}
	return list
}

// unixAt returns the Unix time so many seconds after start, or 0 if start is unknown.
func unixAt(start time.Time, seconds float64) float64 {
	if start.IsZero() {
		return 0
	}
	return float64(start.Unix()) + (float64(start.Nanosecond())/1e9 + seconds)
}

// airRadio receives aircraft from samples.
type airRadio struct {
	radio  *air.Receiver
	reader *packet.Reader
	// The reader is made from these. The signal's Start follows the computer's clock.
	cfg  Config
	emit func(event.Event)
	// Totals over the packets that were believed.
	decoded, repaired, swapped int64
	unwanted                   int64 // of protocols that were not asked for
	offsetHz, channelHz        float64
}

func openAirRadio(cfg Config, emit func(event.Event)) (receiver, error) {
	reader, err := newPacketReader(cfg, emit)
	if err != nil {
		return nil, err
	}
	r := &airRadio{reader: reader, cfg: cfg, emit: emit}
	// A protocol that was not asked for may still carry a wish for privacy, or lie on top of one that was.
	r.radio = air.New(cfg.Signal, framing.All(), r.hear)
	return r, nil
}

// ShiftClock tells that the clock which gave the signal its Start has since been set forward by
// step. FLARM's keys follow from the time, so aircraft are read anew. The count of samples goes on.
func (d *Decoder) ShiftClock(step time.Duration) error {
	for _, l := range d.listeners {
		if r, ok := l.receiver.(*airRadio); ok {
			return r.shiftClock(step)
		}
	}
	return nil
}

// shiftClock starts a new reader, since all that the old one has learned about the clock is now wrong.
func (r *airRadio) shiftClock(step time.Duration) error {
	reader, err := newPacketReader(r.cfg, r.emit)
	if err != nil {
		return err
	}
	r.reader.Flush()
	r.reader, r.cfg.Start = reader, r.cfg.Start.Add(step)
	return nil
}

func (r *airRadio) hear(b air.Burst) bool {
	believed := r.reader.Hear(b.Protocol, b.Body, aircraft.Arrival{
		T: b.T, Unix: unixAt(r.cfg.Start, b.T), Repaired: b.Repaired,
		RSSIdB: dsp.Round(b.RSSIdB, 1), SNRdB: dsp.Round(b.SNRdB, 1), OffsetHz: dsp.Round(b.OffsetHz, 0),
	})
	if !believed {
		return false
	}
	if !r.reader.Wants(b.Protocol) {
		r.unwanted++
		return true
	}
	r.decoded++
	r.offsetHz += b.OffsetHz
	r.channelHz += b.ChannelHz
	if b.Repaired {
		r.repaired++
	}
	if b.Swapped {
		r.swapped++
	}
	return true
}

func (r *airRadio) receive(b block) error {
	r.radio.Receive(b.iq)
	r.reader.Advance(r.radio.Seconds())
	return nil
}

func (r *airRadio) skip(samples int64) { r.radio.Skip(samples) }

func (r *airRadio) flush() error {
	r.radio.Skip(0)
	r.reader.Flush()
	return nil
}

func (r *airRadio) report() Report {
	remarks := r.reader.Remarks()
	remarks.AddIf(r.unwanted > 0, message.AirLeftOut, r.unwanted)
	remarks.AddIf(r.repaired > 0, message.AirRepaired, r.repaired)
	offset := message.AirAbove
	if r.offsetHz < 0 {
		offset = message.AirBelow
	}
	// A radio whose crystal is fast is tuned too high, and sees everything too low.
	ppm := dsp.Round(-1e6*r.offsetHz/r.channelHz, 0)
	remarks.AddIf(r.decoded > 0, offset, ppm, math.Abs(r.offsetHz)/float64(r.decoded)/1e3)
	remarks.AddIf(2*r.swapped > r.decoded, message.AirSwapped)
	return Report{NoiseDB: r.radio.NoiseDB(), Detected: r.radio.Detected(), Decoded: r.decoded, Remarks: remarks}
}
