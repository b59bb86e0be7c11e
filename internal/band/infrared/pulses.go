package infrared

import (
	"math"
	"math/cmplx"

	"github.com/lapwing-timing/lapwing/internal/signal/dsp"
)

// Lengths in the slow lanes, in samples.
const (
	// quietLen is the least darkness on both sides of a packet: 0.9 ms, more than
	// any run of ERLT's. Less would let parts of a remote's burst pass for one.
	quietLen = 35
	// longestQuiet is the most that any code asks for: see [code.quiet].
	longestQuiet = longestRun * 3 / 2
	// longestRun is aRCiTimer's, on the slowest clock and stretched: 1.5 ms.
	longestRun = 58
	// burstLen is the longest packet on the slowest clock: 7.8 ms.
	burstLen = 300
	// slowChunkLen is 7 ms.
	slowChunkLen = 256
	// edgeLen is how long an edge takes to come through the filter.
	edgeLen = 6
	// glitchLen is a run that only noise makes.
	glitchLen = 1.5
)

// riseThreshold is the least first edge, in the RMS of such steps in the noise. A
// lower one costs time, and finds packets that are too weak to match.
const riseThreshold = 4

// pulseSearch finds aRCiTimer and ERLT packets in the slow lanes.
type pulseSearch struct {
	tape
	views []*view
	codes []code
	edges []float32
	stats *Stats
	found func(Frame)
}

func newPulseSearch(codes []code, level bool, stats *Stats, found func(Frame)) *pulseSearch {
	s := &pulseSearch{codes: codes, edges: make([]float32, 0, burstLen+longestQuiet), stats: stats, found: found}
	s.tape = newTape(longestQuiet+edgeLen, slowChunkLen, burstLen+longestQuiet+edgeLen)
	s.views = newViews(&s.tape, 0, true, level)
	return s
}

func (s *pulseSearch) search() {
	for i, v := range s.views {
		switch v.sign {
		case 0:
			dsp.Power(v.trace, s.carrier)
			for n, power := range v.trace {
				v.trace[n] = sqrt(power)
			}
		case 1:
			copy(v.trace, s.level.I)
		default:
			v.mirror(s.views[i-1])
			continue
		}
		dsp.Filter(v.score[edgeLen/2:], v.trace, rise, edgeLen)
		v.floor.follow(s.heard(v.score))
		v.threshold = float32(riseThreshold * math.Sqrt(v.floor.power()))
	}
	s.next = scan(s.views, s.next, s.before+s.chunk, s.read)
}

var rise = []float32{-1, 1}

// read tries for a packet that starts at n, and returns where it ends, or 0.
func (s *pulseSearch) read(v *view, n int) (end int) {
	if !v.peaksAt(n) || v.outdone(n, 2*edgeLen) {
		return 0
	}
	c := s.slice(v.trace, n)
	if c == nil {
		return 0
	}
	s.stats.Detected++
	s.found(s.describe(c, v))
	return int(s.edges[len(s.edges)-1])
}

// slice finds the edges of the burst that rises at n, and returns the code that
// they match, or nil. The levels follow the burst, because a fast drone's light
// may change by 10 dB within one.
func (s *pulseSearch) slice(trace []float32, n int) *code {
	const follow = 0.125 // of the way to each sample
	dark := dsp.Sum(trace[n-3*edgeLen:n-edgeLen]) / (2 * edgeLen)
	lit := dsp.Sum(trace[n+edgeLen/2-1:][:3]) / 3
	first := (lit + dark) / 2
	if lit <= dark || !staysUnder(trace[n-quietLen:n-edgeLen/2], first) {
		return nil
	}
	s.edges = s.edges[:0]
	run := 0 // samples since the last edge
	for i := n - edgeLen/2; i < n+burstLen+quietLen && run <= longestRun; i++ {
		y, middle := trace[i], (lit+dark)/2
		on := y > middle
		if on {
			lit += follow * (y - lit)
		} else {
			dark += follow * (y - dark)
		}
		if run++; on != (len(s.edges)%2 == 1) {
			s.addEdge(crossing(trace, i, middle))
			run = 0
		} else if run == quietLen && !on {
			if c := s.match(); c != nil && staysUnder(trace[n-c.quiet:n-edgeLen/2], first) && staysUnder(trace[i:i+c.quiet-quietLen], middle) {
				return c
			}
		}
	}
	return nil
}

func staysUnder(trace []float32, level float32) bool {
	return dsp.FirstAbove(trace, level) == len(trace)
}

// addEdge adds an edge, unless it only ends a glitch.
func (s *pulseSearch) addEdge(edge float32) {
	if last := len(s.edges) - 1; last >= 0 && edge-s.edges[last] < glitchLen {
		s.edges = s.edges[:last]
	} else {
		s.edges = append(s.edges, edge)
	}
}

func (s *pulseSearch) match() *code {
	for i := range s.codes {
		if s.codes[i].matches(s.edges) {
			return &s.codes[i]
		}
	}
	return nil
}

// describe makes the frame of the packet whose edges were just found.
func (s *pulseSearch) describe(c *code, v *view) Frame {
	f := Frame{Invalid: c.fault, needsRepeat: true}
	f.Protocol, f.ID = c.protocol, c.id
	amplitude, centre := s.brightness(v.trace)
	if v.sign != 0 {
		amplitude -= v.trace[int(s.edges[0])-edgeLen]
		// The levels of one passing must compare, so prefer the carrier's if it is there.
		if carrier, _ := s.brightness(s.views[0].trace); carrier > amplitude/2 {
			amplitude, v = carrier, s.views[0]
		}
	}
	f.T = max(0, float64(s.origin)+float64(s.edges[0])) / slowRate
	f.Middle = (float64(s.origin) + float64(centre)) / slowRate
	f.setLevels(float64(amplitude), v.floor.power())
	if v.sign == 0 {
		from, to := int(s.edges[0]), int(s.edges[len(s.edges)-1])
		turn := dsp.Correlate(s.carrier.Slice(from+2, to+2), s.carrier.Slice(from, to))
		f.FreqOffsetHz = slowCentreHz + cmplx.Phase(complex128(turn))/(4*math.Pi)*slowRate - c.carrierHz
	}
	return f
}

// brightness returns the mean of a trace within the pulses, clear of their edges,
// and the mean place of those samples.
func (s *pulseSearch) brightness(trace []float32) (mean, centre float32) {
	var count float32
	for i := 0; i < len(s.edges); i += 2 {
		for n := int(s.edges[i]) + 2; n < int(s.edges[i+1]); n++ {
			mean += trace[n]
			centre += float32(n)
			count++
		}
	}
	return mean / count, centre / count
}
