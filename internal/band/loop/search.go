package loop

import (
	"math"
	"slices"

	"github.com/lapwing-timing/lapwing/internal/signal/dsp"
)

const (
	// gateLevel is the energy over a frame's length, against the noise, that opens
	// the search. Noise passes 3 % of the time; a frame at -4 dB, 90 %.
	gateLevel = 1.2
	// While a batch brings crowdedFrames, as from two strong cars, the gate is
	// that of a frame at -2 dB. Fainter ones are then mostly the far tails of those
	// cars; hunting for them would take a third of the time on a full track.
	crowdedFrames, crowdedGateLevel = 0.65, 1.6
	// strangerEnergy is that of a frame at 3 dB.
	strangerEnergy = 3
	// crowdGain follows the rate of frames over about 25 ms.
	crowdGain = 1.0 / 32
	// preambleLevel is the least power of a preamble's correlation, against that
	// of noise. A frame at -2 dB reaches it 98 % of the time.
	preambleLevel = 3.5
	// strongPower, over the noise, is that of a frame at about 5 dB.
	strongPower = 4
	// residueShare is the power that cancelling a frame may leave behind.
	residueShare = 0.001
	// popularityGain weighs the latest frame in a protocol's popularity.
	popularityGain = 0.05
	// maxFailures bounds the tries that a pile of colliding frames can cost.
	maxFailures = 3
)

// candidate is a place that looks like a preamble.
type candidate struct {
	air      *air
	at       int     // the sample nearest the peak of its first symbol
	fraction float32 // from there to the peak, in samples
	power    float32 // of its symbols
	strong   bool
	promise  float32 // ranks it against others
}

// search finds candidates in the window, and hands them out.
type search struct {
	airs       []*air
	sought     []*air  // in this round
	gate       float32 // of this round
	tries      uint8   // that may fail at one place, by the end of this round
	crowd      float32 // frames a batch, lately, the weak ones counting half
	candidates []candidate
	failures   [allChunks]uint8   // tries that came to nothing around each start
	residue    [allChunks]float32 // what cancelling may have left there
	sums       dsp.IQ
	power      []float32
	stretch    [allChunks]float32 // the energy of a frame that starts at each chunk's end
}

func newSearch() search {
	return search{airs: airs(), sums: dsp.MakeIQ(allChunks * chunk), power: make([]float32, allChunks*chunk)}
}

// begin sets up the first round over a batch. If nearly all cars use one protocol,
// it seeks only that, and reports that [search.widen] must follow. Those frames
// are then gone, with their side lobes, before the others are sought.
func (s *search) begin() (narrow bool) {
	if s.gate = gateLevel; s.crowd > crowdedFrames {
		s.gate = crowdedGateLevel
	}
	i := slices.IndexFunc(s.airs, func(a *air) bool { return a.popularity > 0.8 })
	if i >= 0 {
		s.airs[0], s.airs[i] = s.airs[i], s.airs[0]
		s.sought = s.airs[:1]
	} else {
		s.sought = s.airs
	}
	s.tries = maxFailures
	return i >= 0
}

// widen sets up the second round, which gets a try even where the first gave up.
func (s *search) widen() {
	s.sought, s.tries = s.airs[1:], maxFailures+1
}

// scan adds the candidates that start in the chunks from lo up to hi.
func (s *search) scan(window dsp.IQ, energy *[allChunks]float32, noise float32, lo, hi int) {
	ones, stretch := [frameChunks]float32{1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1}, &s.stretch
	dsp.Filter(stretch[lo-1:hi], energy[lo:], ones[:], 1)
	level := s.gate * stretchLen * noise
	open := func(c int) bool {
		// A frame has its share of the energy at both ends. This passes over most
		// side lobes, whose "frame" would begin or end in silence.
		const endChunks = 3
		least := endChunks*chunk*noise + 0.25*(stretch[c]-gateLevel*stretchLen*noise)*endChunks/frameChunks
		head, tail := energy[c]+energy[c+1]+energy[c+2], energy[c+9]+energy[c+10]+energy[c+11]
		return stretch[c] > level && head > least && tail > 0.9*least
	}
	for c := lo; c < hi; c++ {
		if stretch[c] <= level {
			c += dsp.FirstAbove(stretch[c:hi], level)
		}
		first, most := c, float32(0)
		for ; c < hi && open(c); c++ {
			most = max(most, stretch[c])
		}
		for _, a := range s.sought {
			if most > s.leastEnergy(a)*stretchLen*noise {
				s.correlate(a, window, energy, noise, first, c)
			}
		}
	}
}

// leastEnergy returns where a search for a is worthwhile. In a crowd of other
// protocols, a faint frame is far likelier one of theirs, so a's first must be at 3 dB.
func (s *search) leastEnergy(a *air) float32 {
	if s.crowd > crowdedFrames && a.popularity < popularityGain/10 {
		return strangerEnergy
	}
	return a.leastEnergy
}

// correlate adds the places of a's preamble in the chunks from lo up to hi.
func (s *search) correlate(a *air, window dsp.IQ, energy *[allChunks]float32, noise float32, lo, hi int) {
	const margin = 4 // samples on each side, to see whether a peak is one
	first := lo*chunk - margin
	sums := s.sums.Slice(0, (hi-lo)*chunk+2*margin)
	dsp.Filter(sums.I, window.I[first:], a.preamble[:], 2)
	dsp.Filter(sums.Q, window.Q[first:], a.preamble[:], 2)
	power := s.power[:sums.Len()]
	dsp.Power(power, sums)

	for c := lo; c < hi; c++ {
		// Nowhere in the chunk would weigh take less, so that part of the level only saves time.
		quietest, most := energy[c+1]+min(energy[c], energy[c+2]), max(s.stretch[c-1], s.stretch[c])
		level := max(preambleLevel*preambleLen*noise, s.leastPeak(a, c, quietest, most, noise)*a.leeway())
		near := (*[chunk + 2]float32)(power[c*chunk-first-1:])
		for i := 1 + dsp.FirstAbove(near[1:1+chunk], level); i <= chunk; i++ {
			if near[i] > level && near[i] > near[i-1] && near[i] >= near[i+1] {
				s.weigh(a, window, energy, noise, c*chunk+i-1, near[i-1:i+2])
			}
		}
	}
}

// preambleGain is the power of a preamble's correlation over that of its symbols.
const preambleGain = preambleLen * preambleLen

// leastPeak returns the power of correlation that makes a preamble likely in chunk c,
// from the energies of the preamble's samples and of the whole frame's.
func (s *search) leastPeak(a *air, c int, preamble, frame, noise float32) float32 {
	// The preamble and the frame's energy are two witnesses. Each is counted in
	// standard deviations of noise, and at -3 dB both stand near 4.5.
	lacking := max(0, a.leastWitnesses-10*(frame/(stretchLen*noise)-1))
	return max(lacking*lacking*(preambleLen/2)*noise, preambleGain*max(a.leastShare*(preamble/(2*chunk)-1.5*noise), s.residue[c]))
}

// leeway returns the share of leastPeak from which a peak is worth weighing. On a
// carrier that is off, a preamble's halves gain up to a sixth in size over the whole.
func (a *air) leeway() float32 {
	if a.crystal {
		return 1
	}
	return 1 / (1.15 * 1.15)
}

// weigh makes a candidate of a peak of correlation, if it is likely enough.
func (s *search) weigh(a *air, window dsp.IQ, energy *[allChunks]float32, noise float32, at int, around []float32) {
	c, late := at/chunk, float32(at%chunk)/chunk
	preamble := (1-late)*energy[c] + energy[c+1] + late*energy[c+2]
	frame := (1-late)*s.stretch[c-1] + late*s.stretch[c]
	least := s.leastPeak(a, c, preamble, frame, noise)
	if around[1] < least*a.leeway() {
		return
	}
	size := sqrt(around[1])
	if !a.crystal {
		size = (size + 3*halvesSize(a, window.Slice(at, at+2*preambleLen))) / 4 // the halves gain a little on noise too
	}
	if size*size < least {
		return
	}
	// Within a weak frame, data often correlates as well as the preamble. The true
	// start then shows by taking in all of the frame's energy.
	power, local, fill := size*size/preambleGain, preamble/(2*chunk), min(frame/(stretchLen*noise)-1, 3)
	before, peak, after := sqrt(around[0]), sqrt(around[1]), sqrt(around[2])
	s.candidates = append(s.candidates, candidate{
		air: a, at: at, fraction: (after - before) / (2*(2*peak-before-after) + leastNoise),
		power: power, strong: power > strongPower*noise, promise: power * (power / local) * fill * fill * fill * fill * (1 + a.popularity),
	})
}

// halvesSize adds up the sizes of the correlation with each half of a preamble,
// which a carrier error turns apart.
func halvesSize(a *air, samples dsp.IQ) (size float32) {
	for _, half := range [2]int{0, preambleLen / 2} {
		var i, q float32
		for k := half; k < half+preambleLen/2; k++ {
			i, q = i+a.preamble[k]*samples.I[2*k], q+a.preamble[k]*samples.Q[2*k]
		}
		size += sqrt(i*i + q*q)
	}
	return size
}

// next removes and returns the most promising candidate.
func (s *search) next() (best candidate, ok bool) {
	for len(s.candidates) > 0 {
		top := 0
		for i := range s.candidates {
			if s.candidates[i].promise > s.candidates[top].promise {
				top = i
			}
		}
		best = s.candidates[top]
		s.candidates[top] = s.candidates[len(s.candidates)-1]
		s.candidates = s.candidates[:len(s.candidates)-1]
		if s.failures[best.at/chunk] < s.tries {
			return best, true
		}
	}
	return candidate{}, false
}

// failed counts a fruitless try against the starts that share most of its frame.
func (s *search) failed(c candidate) {
	const reach = frameChunks * 2 / 3
	for i := max(0, c.at/chunk-reach); i <= c.at/chunk+reach; i++ {
		s.failures[i]++
	}
}

// cancelled forgets what was known of the starts from lo up to hi, since the
// frame at c no longer lies over them.
func (s *search) cancelled(c candidate, lo, hi int) {
	s.candidates = slices.DeleteFunc(s.candidates, func(old candidate) bool { return old.at >= lo*chunk && old.at < hi*chunk })
	clear(s.failures[lo:hi])
	for _, a := range s.airs {
		a.popularity *= 1 - popularityGain
	}
	c.air.popularity += popularityGain
	if s.crowd += crowdGain / 2; c.strong {
		s.crowd += crowdGain / 2
	}
	if c.air != s.airs[0] {
		s.sought = s.airs // it may have hidden a frame of any kind
	}
	for i := c.at/chunk - 2; i < c.at/chunk+frameChunks; i++ {
		s.residue[i] = max(s.residue[i], c.power*residueShare)
	}
	// Should cancelling achieve little, this ends the tries at the same start.
	s.residue[c.at/chunk] = max(s.residue[c.at/chunk]*4, c.power*residueShare)
}

// advance follows the window to its next batch.
func (s *search) advance() {
	s.crowd *= 1 - crowdGain
	clear(s.failures[:])
	clear(s.residue[copy(s.residue[:], s.residue[batchChunks:]):])
}

func sqrt(x float32) float32 { return float32(math.Sqrt(float64(x))) }
