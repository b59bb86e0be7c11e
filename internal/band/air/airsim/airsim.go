// Package airsim simulates what a radio hears of gliders that fly a short task, and of an airfield's launches.
package airsim

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/band/air/channelplan"
	"github.com/lapwing-timing/lapwing/internal/geo"
	"github.com/lapwing-timing/lapwing/internal/signal/dsp"
	"github.com/lapwing-timing/lapwing/internal/signal/sample"
	"github.com/lapwing-timing/lapwing/internal/signal/simulate"
	"github.com/lapwing-timing/lapwing/protocol/flarm"
)

// Limits of a Config. maxGliders is as many bursts as fit one slot with room between.
const (
	minRate     = 250e3
	maxRate     = 20e6
	maxGliders  = 64
	maxLaunches = 100
	maxLatitude = 85
)

const (
	noiseRMS        = 4.0 / 128
	converterOffset = (1.2 - 0.7i) / 128
	burstSeconds    = 0.005
	slotSeconds     = 0.4
	// v6LeadSeconds is how far ahead of its fix a version 6 position lies.
	v6LeadSeconds = 2
)

// Config describes a sky. The same Config always gives the same samples.
// Zero values of Rate, FreqHz, Version and SNRdB mean 500 kS/s, 868.3 MHz, 7 and 20 dB.
type Config struct {
	// Rate and FreqHz are the radio's. The gliders use the plan of the region that it is tuned to.
	Rate, FreqHz float64
	// Start is the time of the first sample.
	Start time.Time
	// Seconds is the stream's length. With 0 it never ends.
	Seconds float64
	Seed    uint64
	// Site is the middle of the start line.
	Site    geo.Point
	Gliders int
	// Launches, if not 0, adds an [Airfield] whose day has so many.
	Launches int
	// Protocols are those that every glider sends. By default that is FLARM alone, in this Version.
	Protocols []event.Protocol
	Version   int
	// SNRdB is the gliders' mean Eb/N0.
	SNRdB float64
	// SNRAt, if set, gives instead the exact Eb/N0 of any burst that starts so many
	// seconds into the stream, for measuring a receiver.
	SNRAt func(seconds float64) float64
}

// Sky is a stream of cu8 samples.
type Sky struct {
	*simulate.Reader
	cfg     Config
	region  channelplan.Region
	gliders []glider
	noise   *simulate.Noise
	second  int64 // the next Unix second to plan
	planned []transmission
	onAir   []transmission
	block   dsp.IQ
}

// transmission is one burst.
type transmission struct {
	glider   *glider
	protocol event.Protocol
	fix      flarm.Fix
	first    int64 // sample
	offsetHz float64
	snrDB    float64
	wave     dsp.IQ // made only while on the air
}

// New returns the stream of a sky.
func New(cfg Config) (*Sky, error) {
	cfg.Rate, cfg.FreqHz = cmp.Or(cfg.Rate, 500e3), cmp.Or(cfg.FreqHz, 868.3e6)
	cfg.Version, cfg.SNRdB = cmp.Or(cfg.Version, 7), cmp.Or(cfg.SNRdB, 20)
	if len(cfg.Protocols) == 0 {
		cfg.Protocols = []event.Protocol{event.FLARM}
	}
	if err := cfg.check(); err != nil {
		return nil, err
	}
	s := &Sky{
		cfg:    cfg,
		noise:  simulate.NewNoise(cfg.Seed),
		second: cfg.Start.Unix() - 1,
		block:  dsp.MakeIQ(simulate.BlockLen),
	}
	s.Reader = simulate.NewReader(sample.Signal{Encoding: sample.CU8, Rate: cfg.Rate, FreqHz: cfg.FreqHz, Start: cfg.Start}, cfg.Seconds, s.render)
	for _, r := range []channelplan.Region{channelplan.Europe(), channelplan.America(), channelplan.Australia()} {
		for channel := range r.Channels {
			if s.holds(r.Hz(channel)) {
				s.region = r
			}
		}
	}
	if s.region.Channels == 0 {
		return nil, fmt.Errorf("no FLARM channel is within %g S/s of %g MHz: try 868.3 MHz at 500 kS/s or more", cfg.Rate, cfg.FreqHz/1e6)
	}
	if s.region != channelplan.Europe() && slices.Contains(cfg.Protocols, event.ADSL) {
		return nil, errors.New("ADS-L is sent only in Europe: tune to 868.3 MHz")
	}
	random := rand.New(rand.NewPCG(cfg.Seed, 0))
	for number := range cfg.Gliders {
		s.gliders = append(s.gliders, newGlider(Address(number), newRacer(number, cfg.Site, random), cfg, random))
	}
	// The runway lies south of the task, so that nothing on the ground crosses its lines.
	for _, v := range NewAirfield(cfg.Site.Move(-2*legM, 0), cfg.Launches, cfg.Seed).vehicles {
		s.gliders = append(s.gliders, newGlider(v.address, v, cfg, random))
	}
	if len(s.gliders)*len(cfg.Protocols) > maxGliders {
		return nil, fmt.Errorf("the gliders and the launches take %d aircraft, and there is room for %d", len(s.gliders), maxGliders/len(cfg.Protocols))
	}
	return s, nil
}

func (cfg Config) check() error {
	switch {
	case !(cfg.Rate >= minRate && cfg.Rate <= maxRate):
		return fmt.Errorf("the sample rate must be from %g kS/s to %g MS/s", minRate/1e3, maxRate/1e6)
	case slices.ContainsFunc(cfg.Protocols, func(p event.Protocol) bool { return senders[p].body == nil }):
		return errors.New("gliders send only flarm, adsl and ogn")
	case cfg.Gliders < 0 || cfg.Gliders > maxGliders/len(cfg.Protocols):
		return fmt.Errorf("the number of gliders must be from 0 to %d", maxGliders/len(cfg.Protocols))
	case cfg.Launches < 0 || cfg.Launches > maxLaunches:
		return fmt.Errorf("the number of launches must be from 0 to %d", maxLaunches)
	case cfg.Version != 6 && cfg.Version != 7:
		return errors.New("the FLARM version must be 6 or 7")
	case !(cfg.Seconds >= 0):
		return errors.New("the length must not be negative")
	case !(math.Abs(cfg.SNRdB) <= 100):
		return errors.New("the signal-to-noise ratio must be from -100 to 100 dB")
	case !(math.Abs(cfg.Site.Lat) <= maxLatitude && math.Abs(cfg.Site.Lon) <= 180):
		return fmt.Errorf("the site must be within %d degrees of the equator", maxLatitude)
	case cfg.Start.Unix() <= 0:
		return errors.New("the start must be after 1970, since FLARM's keys depend on the time")
	}
	return nil
}

func (s *Sky) holds(channelHz float64) bool {
	return s.Signal().Holds(channelHz-1.5*deviationHz, channelHz+1.5*deviationHz)
}

// since returns the seconds from the first sample to a Unix second.
func (s *Sky) since(second int64) float64 { return time.Unix(second, 0).Sub(s.cfg.Start).Seconds() }

// plan returns, in order, the bursts of one Unix second that the radio hears.
// The gliders take turns, so no two overlap.
func (s *Sky) plan(second int64) []transmission {
	var planned []transmission
	random := rand.New(rand.NewPCG(s.cfg.Seed, uint64(second)))
	for slot := range 2 {
		turns := len(s.gliders) * len(s.cfg.Protocols)
		share := slotSeconds / float64(turns)
		for turn, number := range random.Perm(turns) {
			t := s.since(second) + slotSeconds*float64(slot+1) + share*float64(turn) + (share-burstSeconds)*random.Float64()
			protocol := s.cfg.Protocols[number/len(s.gliders)]
			channel, sent := senders[protocol].channel(s.region, second, slot)
			channelHz := s.region.Hz(channel)
			if t < 0 || !sent || !s.holds(channelHz) {
				continue
			}
			g := &s.gliders[number%len(s.gliders)]
			fix := g.at(s.since(second))
			if protocol == event.FLARM && s.cfg.Version == 6 {
				fix.Place = g.at(s.since(second) + v6LeadSeconds).Place
			}
			fix.Time = second
			tx := transmission{glider: g, protocol: protocol, fix: fix, first: int64(t * s.cfg.Rate), offsetHz: channelHz + g.errorHz - s.cfg.FreqHz, snrDB: g.snrDB}
			if s.cfg.SNRAt != nil {
				tx.snrDB = s.cfg.SNRAt(t)
			}
			planned = append(planned, tx)
		}
	}
	return planned
}

func (s *Sky) render(dst []byte, first int64) error {
	block, end := s.block, first+simulate.BlockLen
	if err := s.keyUp(end); err != nil {
		return err
	}
	block.Clear()
	for _, tx := range s.onAir {
		into, from := int(max(0, tx.first-first)), int(max(0, first-tx.first))
		n := min(block.Len()-into, tx.wave.Len()-from)
		amplitude := simulate.Amplitude(tx.snrDB, noiseRMS, s.cfg.Rate/bitRate)
		dsp.AddScaled(block.Slice(into, into+n), tx.wave.Slice(from, from+n), complex(float32(amplitude), 0))
	}
	s.onAir = slices.DeleteFunc(s.onAir, func(tx transmission) bool { return tx.first+int64(tx.wave.Len()) <= end })
	s.noise.Add(block, noiseRMS)
	simulate.PackCU8(dst, block, converterOffset)
	return nil
}

// keyUp puts the bursts on the air that begin before sample end.
func (s *Sky) keyUp(end int64) error {
	for ; s.since(s.second)*s.cfg.Rate < float64(end); s.second++ {
		s.planned = append(s.planned, s.plan(s.second)...)
	}
	for ; len(s.planned) > 0 && s.planned[0].first < end; s.planned = s.planned[1:] {
		tx := s.planned[0]
		body, err := senders[tx.protocol].body(tx.fix)
		if err != nil {
			return err
		}
		tx.wave = Burst(senders[tx.protocol].framing, body, s.cfg.Rate, tx.offsetHz)
		s.onAir = append(s.onAir, tx)
	}
	return nil
}
