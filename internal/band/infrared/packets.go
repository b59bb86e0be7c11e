package infrared

import (
	"cmp"
	"math"
	"slices"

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

// overlapLen is how long before or after a packet's start another that overlaps
// it may start.
const overlapLen = packetLen + 4*cellLen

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
	scanned     []*view // those of them that the present scan may use
	carrierHead []float32
	levelHead   []float32
	channels    [3]channel
	mixed, cell dsp.IQ
	lock        *phaseLock // nil without a carrier's lane
	slicer      slicer
	tracker     edgeTracker
	canceller   *canceller // nil without a carrier's lane
	budget      workBudget
	// packets are those found in this chunk, and earlier those of the one before.
	packets, earlier []foundPacket
	stats            *Stats
	found            func(Frame)
}

type channel struct {
	tone  dsp.IQ
	power []float32
}

func newPacketSearch(carrier, level bool, stats *Stats, found func(Frame)) *packetSearch {
	s := &packetSearch{tape: newTape(windowLead+overlapLen, chunkLen, overlapLen+windowLen), budget: maxSavedWork, stats: stats, found: found}
	s.views = newViews(&s.tape, overlapLen, carrier, level)
	// A level has no known zero, so its taps must add up to none. The envelope's
	// dark cells only add noise, and count just enough to tell a head from a tail.
	s.levelHead, s.carrierHead = headTaps(float32(headLit)/headDark), headTaps(0.25)
	if carrier {
		n := s.level.Len()
		s.canceller = newCanceller()
		s.lock, s.mixed, s.cell = newPhaseLock(), dsp.MakeIQ(n), dsp.MakeIQ(n-cellLen)
		for i := range s.channels {
			s.channels[i] = channel{dsp.MakeIQ(n), make([]float32, n-cellLen)}
			dsp.Tone(s.channels[i].tone, float64(i-1)*channelHz/fastRate)
		}
	}
	return s
}

// headLead is how long before a packet its head begins.
const headLead = headIdle * cellLen

func (s *packetSearch) search() {
	s.budget.refill()
	for i, v := range s.views {
		switch v.sign {
		case 0:
			s.scoreCarrier(s.before, s.before+s.chunk)
			v.floor.follow(s.heard(s.carrier.I), s.heard(s.carrier.Q))
			v.threshold = float32(carrierThreshold * math.Sqrt(v.floor.power()))
		case 1:
			dsp.Filter(v.trace[:len(v.trace)-cellLen], s.level.I, cellMean, 1)
			dsp.Filter(v.score[headLead:], v.trace, s.levelHead, cellLen)
			v.floor.follow(s.heard(v.score))
			v.threshold = float32(levelThreshold * math.Sqrt(v.floor.power()))
		default:
			v.mirror(s.views[i-1])
		}
	}
	s.earlier, s.packets = s.packets, s.earlier[:0]
	s.next = s.scan(s.views, s.next, s.before+s.chunk)
	if s.canceller != nil {
		s.uncover()
	}
	slices.SortFunc(s.packets, func(a, b foundPacket) int { return cmp.Compare(a.origin, b.origin) })
	for i := range s.packets {
		s.found(s.describe(&s.packets[i]))
	}
}

// scan reads the packets that some views show between from and to.
func (s *packetSearch) scan(views []*view, from, to int) (next int) {
	s.scanned = views
	return scan(views, from, to, s.read)
}

// scoreCarrier works out the carrier's view for packets that start between from and to.
func (s *packetSearch) scoreCarrier(from, to int) {
	v := s.views[0]
	lo, hi := max(0, from-(endCells+maxPause)*cellLen), min(to+windowLen, s.carrier.Len())
	s.envelope(v.trace[lo:hi-cellLen], s.carrier.Slice(lo, hi))
	dsp.Filter(v.score[lo+headLead:to+lookAhead], v.trace[lo:], s.carrierHead, cellLen)
}

// envelope sets dst to the amplitude of each cell of x in the strongest channel.
func (s *packetSearch) envelope(dst []float32, x dsp.IQ) {
	mixed, cell := s.mixed.Slice(0, x.Len()), s.cell.Slice(0, len(dst))
	for _, c := range s.channels {
		dsp.Mix(mixed, x, c.tone.Slice(0, x.Len()), 1)
		dsp.Filter(cell.I, mixed.I, cellMean, 1)
		dsp.Filter(cell.Q, mixed.Q, cellMean, 1)
		dsp.Power(c.power[:len(dst)], cell)
	}
	a, b, c := s.channels[0].power[:len(dst)], s.channels[1].power[:len(dst)], s.channels[2].power[:len(dst)]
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
	origin := n - windowLead
	trace := v.trace[origin:][:windowLen]
	sharp := startsSharply(trace, v.threshold)
	if !s.budget.allows(sharp) || !s.worthReading(v, n, trace, sharp) {
		return 0
	}
	r := s.demodulate(v, origin, sharp)
	if r.odds > 0 && s.alreadyFound(r.packet, origin) {
		return 0
	}
	if r.odds > 0 || r.framed && v == s.views[0] {
		s.stats.Detected++
	}
	if r.odds == 0 {
		return 0
	}
	s.packets = append(s.packets, foundPacket{reading: r, view: v, origin: s.origin + int64(origin)})
	s.measure(&s.packets[len(s.packets)-1])
	return origin + int(r.times.at[ilap.PacketCells-2])
}

// alreadyFound reports whether a packet is only what is left of one that was subtracted.
func (s *packetSearch) alreadyFound(packet ilap.Packet, origin int) bool {
	for _, list := range [...][]foundPacket{s.earlier, s.packets} {
		for i := range list {
			if apart := s.place(&list[i]) - origin; list[i].packet == packet && max(apart, -apart) < packetLen/2 {
				return true
			}
		}
	}
	return false
}

// worthReading reports whether the window at n is worth the work of reading it.
func (s *packetSearch) worthReading(v *view, n int, trace []float32, sharp bool) bool {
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
	for _, level := range s.scanned[1:] {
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
