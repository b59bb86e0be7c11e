package infrared

import (
	"math"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/signal/dsp"
	"github.com/lapwing-timing/lapwing/protocol/ilap"
)

// A packet is read from a window of the tape, in which it starts near windowLead.
const (
	windowLead = 6 * cellLen
	windowLen  = windowLead + 88*cellLen
	packetLen  = ilap.PacketCells * cellLen
	chunkLen   = 2048 // 13 ms: longer ones save little work, and delay the frames
)

// Thresholds. Lower ones find weaker packets, and spend more time on noise.
const (
	// carrierThreshold is for the head's score, in RMS noise of the carrier's lane.
	carrierThreshold = 4.6
	// levelThreshold is for the head's score, in its own RMS. It is low enough for
	// packets that leave no gap in which to measure the noise.
	levelThreshold = 2.8
	// packetPower is for the carrier's power during a packet, over the noise's.
	packetPower = 1.25
	// A head of cleanContrast is always worth reading. One of faintContrast is
	// if it has a carrier of packetPower.
	cleanContrast = 2.5
	faintContrast = 0.9
)

// splatter is more than the share of a step in the level that shows in the
// carrier's lane. The edges of a receiver chip's output must not pass for a carrier.
const splatter = 0.16

// channelHz is the spacing of the three filters that cover the carrier's range.
// A carrier between two of them loses 0.5 dB.
const channelHz = 15e3

// cellMean is the filter that matches one cell.
var cellMean = []float32{0.25, 0.25, 0.25, 0.25}

// packetSearch finds iLap packets in the fast lanes.
type packetSearch struct {
	tape
	views       []*view
	carrierHead []float32
	levelHead   []float32
	channels    [3]channel
	mixed, cell dsp.IQ
	lock        *phaseLock // nil without a carrier's lane
	slicer      slicer
	stats       *Stats
	found       func(Frame)
}

type channel struct {
	tone  dsp.IQ
	power []float32
}

func newPacketSearch(carrier, level bool, stats *Stats, found func(Frame)) *packetSearch {
	s := &packetSearch{tape: newTape(windowLead, chunkLen, windowLen), stats: stats, found: found}
	s.views = newViews(&s.tape, carrier, level)
	// A level has no known zero, so its taps must add up to none. The envelope's
	// dark cells only add noise, and count just enough to tell a head from a tail.
	s.levelHead, s.carrierHead = headTaps(float32(headLit)/headDark), headTaps(0.25)
	if carrier {
		n := len(s.level)
		s.lock, s.mixed, s.cell = newPhaseLock(), dsp.MakeIQ(n), dsp.MakeIQ(n-cellLen)
		for i := range s.channels {
			s.channels[i] = channel{dsp.MakeIQ(n), make([]float32, n-cellLen)}
			dsp.Tone(s.channels[i].tone, float64(i-1)*channelHz/fastRate)
		}
	}
	return s
}

func (s *packetSearch) search() {
	const idle = headIdle * cellLen
	for i, v := range s.views {
		switch v.sign {
		case 0:
			s.envelope(v.trace)
			dsp.Filter(v.score[idle:], v.trace, s.carrierHead, cellLen)
			v.floor.follow(s.heard(s.carrier.I), s.heard(s.carrier.Q))
			v.threshold = float32(carrierThreshold * math.Sqrt(v.floor.power()))
		case 1:
			dsp.Filter(v.trace[:len(v.trace)-cellLen], s.level, cellMean, 1)
			dsp.Filter(v.score[idle:], v.trace, s.levelHead, cellLen)
			v.floor.follow(s.heard(v.score))
			v.threshold = float32(levelThreshold * math.Sqrt(v.floor.power()))
		default:
			v.mirror(s.views[i-1])
		}
	}
	s.scan(s.views, s.read)
}

// envelope sets dst to the amplitude of each cell in the strongest channel.
func (s *packetSearch) envelope(dst []float32) {
	for _, c := range s.channels {
		dsp.Mix(s.mixed, s.carrier, c.tone, 1)
		dsp.Filter(s.cell.I, s.mixed.I, cellMean, 1)
		dsp.Filter(s.cell.Q, s.mixed.Q, cellMean, 1)
		dsp.Power(c.power, s.cell)
	}
	a := s.channels[0].power
	b, c, dst := s.channels[1].power[:len(a)], s.channels[2].power[:len(a)], dst[:len(a)]
	for n := range a {
		// Floats that are not negative compare as their bits do, and that is faster.
		dst[n] = sqrt(math.Float32frombits(max(math.Float32bits(a[n]), math.Float32bits(b[n]), math.Float32bits(c[n]))))
	}
}

// noise returns the power of the noise in one cell of a view.
func (s *packetSearch) noise(v *view) float64 {
	if v.sign == 0 {
		return v.floor.power() / cellLen
	}
	return v.floor.power() / float64(dsp.Dot(s.levelHead, s.levelHead))
}

// read tries for a packet that starts at n, and returns where it ends, or 0.
func (s *packetSearch) read(v *view, n int) (end int) {
	trace := v.trace[n-windowLead:][:windowLen]
	sharp := startsSharply(trace, v.threshold)
	if !s.promises(v, n, trace, sharp) {
		return 0
	}
	window := s.carrier.Slice(n-windowLead, n-windowLead+windowLen+cellLen)
	r := s.demodulate(v, trace, window, sharp)
	if r.odds > 0 || r.framed && v == s.views[0] {
		s.stats.Detected++
	}
	if r.odds == 0 {
		return 0
	}
	s.found(s.describe(r, v, window, float64(s.origin+int64(n-windowLead))))
	return n - windowLead + int(r.clock.cell(ilap.PacketCells-2))
}

// promises reports whether the window at n is worth the work of reading it.
func (s *packetSearch) promises(v *view, n int, trace []float32, sharp bool) bool {
	if !sharp {
		if !v.peaksAt(n) || v.outdone(n, lookAhead) {
			return false
		}
		contrast := headContrast(trace)
		faint := v.sign == 0 && contrast > faintContrast && float64(s.power(n)) > packetPower*v.floor.power()
		if contrast < cleanContrast && !faint {
			return false
		}
	}
	return v.sign != 0 || s.isCarrier(v, n)
}

// isCarrier reports whether the envelope at n is the start of a burst of carrier,
// and neither noise before one nor the edge of a step in the level.
func (s *packetSearch) isCarrier(v *view, n int) bool {
	lit := max(v.trace[n], v.score[n]/headLit)
	if s.power(n) > 4*lit*lit {
		return false
	}
	for _, level := range s.views[1:] {
		for i := n - cellLen; i <= n+cellLen; i++ {
			if lit < splatter*(level.trace[i]-level.trace[i-cellLen]) {
				return false
			}
		}
	}
	return true
}

// power returns the carrier's mean power over a packet that starts at n.
func (s *packetSearch) power(n int) float32 {
	return dsp.Energy(s.carrier.Slice(n, n+packetLen)) / packetLen
}

// demodulate tries the ways to read a packet, from the most sensitive to the most
// forgiving, until one leaves no doubt.
func (s *packetSearch) demodulate(v *view, trace []float32, window dsp.IQ, sharp bool) (best reading) {
	if v.sign == 0 {
		coherent := s.lock.follow(window)
		if best = s.slicer.read(coherent, steadyClock(coherent)); best.odds > sureOdds {
			return best
		}
	}
	if best.odds == 0 || sharp {
		if r := s.slicer.read(trace, steadyClock(trace)); r.odds >= best.odds {
			best = r
		}
	}
	if best.odds > sureOdds || !sharp {
		return best
	}
	if c, ok := byteClock(trace); ok {
		// Noise is not what spoils a strong packet, so nothing short of sure will do.
		if r := s.slicer.read(trace, c); r.odds > sureOdds {
			return r
		}
		if r, ok := readInvalid(trace, c); ok {
			return r
		}
	}
	return best
}

// describe makes the frame of a packet in the window whose first sample is the
// lanes' sample number origin.
func (s *packetSearch) describe(r reading, v *view, window dsp.IQ, origin float64) Frame {
	f := Frame{Doubtful: r.odds < sureOdds, needsRepeat: r.odds < frameOdds}
	f.Protocol = event.ILap
	if number, err := ilap.Decode(r.packet); err == nil {
		f.ID = ILapID(number)
	} else {
		f.ID, f.Invalid, f.needsRepeat = r.packet.String(), new(r.packet), true
	}
	// A trace's sample n covers the lane from n-½ to n+3½.
	cells := r.packet.Cells()
	f.T = max(0, origin+float64(r.clock.cell(0)+(cellLen-1-r.clock.cellLen)/2)) / fastRate
	f.Middle = (origin + float64(r.clock.centre(&cells)) + (cellLen-1)/2.0) / fastRate

	amplitude := r.lit
	if v.sign != 0 {
		amplitude = r.lit - r.dark
		// The levels of one passing must compare, so prefer the carrier's if it is there.
		if s.lock != nil {
			if lit, _ := r.clock.levels(s.lock.follow(window), &cells); lit > splatter*amplitude {
				amplitude, v = lit, s.views[0]
			}
		}
	}
	f.setLevels(float64(amplitude), s.noise(v))
	if v.sign == 0 {
		f.FreqOffsetHz = fastCentreHz + s.lock.hz - ilap.CarrierHz
	}
	return f
}
