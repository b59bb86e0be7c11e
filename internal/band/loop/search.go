package loop

import (
	"math"
	"math/bits"
	"slices"

	"github.com/lapwing-timing/lapwing/internal/signal/dsp"
)

const (
	// While a batch brings crowdedFrames, as from two strong cars, the gate is
	// that of a frame at -2 dB. Fainter ones are then mostly the far tails of those
	// cars; hunting for them would take a third of the time on a full track.
	crowdedFrames, crowdedGateLevel = 0.65, 1.6
	// otherProtocolEnergy is that of a frame at 3 dB.
	otherProtocolEnergy = 3
	// crowdGain follows the rate of frames over about 25 ms.
	crowdGain = 1.0 / 32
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
	params   *protocolParams
	at       int     // the sample nearest the peak of its first symbol
	fraction float32 // from there to the peak, in samples
	power    float32 // of its symbols
	strong   bool
	rank     float32 // ranks it against others
}

// search finds candidates in the window, and hands them out. It goes over each batch in
// two rounds. The first is for the usual frames, which are then gone, with their side
// lobes, before the second looks for any others.
type search struct {
	budget    *workBudget
	protocols []*protocolParams

	// In this round:
	gate     float32
	least    [protocolCount]float32 // the energy from which each protocol is sought
	second   bool
	thorough bool  // carriers that are far off are sought too
	tries    uint8 // that may fail at one place, by its end

	crowd      float32 // frames a batch, lately, the weak ones counting half
	candidates []candidate
	failures   [searchChunks]uint8   // tries that came to nothing around each start
	residue    [searchChunks]float32 // what cancelling may have left there
	sums       dsp.IQ
	power      []float32
	span       [searchChunks]float32 // the energy of a frame that starts at each chunk's end
}

func newSearch(budget *workBudget) search {
	return search{budget: budget, protocols: protocols(), sums: dsp.MakeIQ(searchChunks * chunk), power: make([]float32, searchChunks*chunk)}
}

// firstRound seeks the protocols that many cars use. If there are none yet, it seeks all.
func (s *search) firstRound() {
	if s.gate = gateLevel; s.crowd > crowdedFrames {
		s.gate = crowdedGateLevel
	}
	s.gate *= s.budget.gateRise
	s.second, s.thorough, s.tries = false, false, maxFailures
	some := slices.ContainsFunc(s.protocols, (*protocolParams).isPopular)
	for i, p := range s.protocols {
		if s.least[i] = s.leastEnergy(p); some && !p.isPopular() {
			s.least[i] = notSought
		}
	}
}

const notSought = math.MaxFloat32

// secondRound seeks the other protocols, and any in what is left of strong frames. It
// gets a try even where the first gave up.
func (s *search) secondRound() {
	s.second, s.thorough, s.tries = true, !s.budget.tight(), maxFailures+1
	lowest := float32(strongPower)
	for i, p := range s.protocols {
		switch {
		case s.least[i] == notSought:
			s.least[i] = s.leastEnergy(p)
		case s.thorough:
			s.least[i] = strongPower
		default:
			s.least[i] = notSought
		}
		lowest = min(lowest, s.least[i])
	}
	s.gate = max(s.gate, (1+lowest)/2)
}

// measure brings span up to date for the starts in the chunks from lo up to hi.
func (s *search) measure(energy *[searchChunks]float32, lo, hi int) {
	ones := [frameChunks]float32{1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1}
	dsp.Filter(s.span[lo-1:hi], energy[lo:], ones[:], 1)
}

// scan adds the candidates that start in the chunks from lo up to hi.
func (s *search) scan(window *dsp.IQ, energy *[searchChunks]float32, noise float32, lo, hi int) {
	span, level := &s.span, s.gate*spanLen*noise
	open := func(c int) bool {
		// A frame has its share of the energy at both ends. This passes over most
		// side lobes, whose "frame" would begin or end in silence.
		const endChunks = 3
		least := endChunks*chunk*noise + (span[c]-gateLevel*spanLen*noise)*(0.25*endChunks/frameChunks)
		head, tail := energy[c]+energy[c+1]+energy[c+2], energy[c+9]+energy[c+10]+energy[c+11]
		return span[c] > level && head > least && tail > 0.9*least
	}
	for c := lo; c < hi; c++ {
		if span[c] <= level {
			c += dsp.FirstAbove(span[c:hi], level)
		}
		first, most := c, float32(0)
		for ; c < hi && open(c); c++ {
			most = max(most, span[c])
		}
		if c == first {
			continue
		}
		for i, p := range s.protocols {
			if most/(spanLen*noise) > s.least[i] && s.budget.allowsReading() {
				s.correlate(p, window, energy, noise, first, c)
			}
		}
	}
}

// leastEnergy returns where a search for p is worthwhile. In a crowd of other
// protocols, a faint frame is far likelier one of theirs, so p's first must be at 3 dB.
func (s *search) leastEnergy(p *protocolParams) float32 {
	if s.crowd > crowdedFrames && p.popularity < popularityGain/10 {
		return otherProtocolEnergy
	}
	return p.leastEnergy
}

// correlate adds the places of p's preamble in the chunks from lo up to hi.
func (s *search) correlate(p *protocolParams, window *dsp.IQ, energy *[searchChunks]float32, noise float32, lo, hi int) {
	s.budget.spend(correlationWork * (hi - lo))
	const margin = 4 // samples on each side, to see whether a peak is one
	first := lo*chunk - margin
	sums := s.sums.Slice(0, (hi-lo)*chunk+2*margin)
	dsp.FilterIQ(sums, window.Slice(first, window.Len()), p.preamble[:], 2)
	power := s.power[:sums.Len()]
	dsp.Power(power, sums)

	for c := lo; c < hi; c++ {
		// No position in this chunk has a lower threshold in weigh, so that part of the level only saves time.
		quietest, most := energy[c+1]+min(energy[c], energy[c+2]), max(s.span[c-1], s.span[c])
		level := max(preambleLevel*preambleLen*noise, s.leastPeak(p, c, quietest, most, noise).whole(p, s.thorough))
		near := (*[chunk + 2]float32)(power[c*chunk-first-1:])
		for peaks := dsp.MarkPeaks(near, level); peaks != 0; peaks &= peaks - 1 {
			i := bits.TrailingZeros32(peaks)
			s.weigh(p, window, energy, noise, c*chunk+i, near[i:i+3])
		}
	}
}

// preambleGain is the power of a preamble's correlation over that of its symbols.
const preambleGain = preambleLen * preambleLen

// peakLevels are powers of correlation that make a preamble likely.
type peakLevels struct {
	overNoise float32
	// overData keeps out the data of other frames, and what cancelling has left.
	overData float32
}

// leastPeak returns the levels in chunk c, from the energies of the preamble's samples
// and of the whole frame's.
func (s *search) leastPeak(p *protocolParams, c int, preamble, frame, noise float32) peakLevels {
	// The preamble and the frame's energy are two measurements. Each is counted in
	// standard deviations of noise, and at -3 dB both stand near 4.5.
	lacking := max(0, p.leastDeviations-10*(frame/(spanLen*noise)-1))
	return peakLevels{lacking * lacking * (preambleLen / 2) * noise, preambleGain * max(p.leastShare*(preamble/(2*chunk)-1.5*noise), s.residue[c])}
}

// whole returns the power from which a peak of the whole preamble is worth weighing.
// On a carrier that is off, its halves gain in size over the whole: by a sixth at
// 30 kHz, and by two thirds at ReachHz, where only strong frames are sought.
func (l peakLevels) whole(p *protocolParams, thorough bool) float32 {
	usual := max(l.overNoise, l.overData)
	if !p.hasCrystal() {
		usual *= 1 / (1.15 * 1.15)
	}
	if thorough {
		return min(usual, max(l.overNoise, l.overData*(1/(1.65*1.65))))
	}
	return usual
}

// weigh makes a candidate of a peak of correlation, if it is likely enough.
func (s *search) weigh(p *protocolParams, window *dsp.IQ, energy *[searchChunks]float32, noise float32, at int, around []float32) {
	s.budget.spend(peakWork)
	c, late := at/chunk, float32(at%chunk)/chunk
	preamble := (1-late)*energy[c] + energy[c+1] + late*energy[c+2]
	frame := (1-late)*s.span[c-1] + late*s.span[c]
	least := s.leastPeak(p, c, preamble, frame, noise)
	if around[1] < least.whole(p, s.thorough) {
		return
	}
	size := sqrt(around[1])
	if !p.hasCrystal() || around[1] < least.overData {
		size = (size + 3*halvesSize(p, window, at)) / 4 // the halves gain a little on noise too
	}
	if size*size < max(least.overNoise, least.overData) {
		return
	}
	// Within a weak frame, data often correlates as well as the preamble. The true
	// start then shows by taking in all of the frame's energy.
	power, local, fill := size*size/preambleGain, preamble/(2*chunk), min(frame/(spanLen*noise)-1, 3)
	s.candidates = append(s.candidates, candidate{
		params: p, at: at, fraction: parabolaTop(sqrt(around[0]), sqrt(around[1]), sqrt(around[2])),
		power: power, strong: power > strongPower*noise, rank: power * (power / local) * fill * fill * fill * fill * (1 + p.popularity),
	})
}

// halvesSize adds up the sizes of the correlation with each half of a preamble,
// which a carrier error turns apart.
func halvesSize(p *protocolParams, window *dsp.IQ, at int) (size float32) {
	samplesI, samplesQ := (*[2 * preambleLen]float32)(window.I[at:]), (*[2 * preambleLen]float32)(window.Q[at:])
	for _, half := range [2]int{0, preambleLen / 2} {
		var i, q float32
		for k := half; k < half+preambleLen/2; k++ {
			i, q = i+p.preamble[k]*samplesI[2*k], q+p.preamble[k]*samplesQ[2*k]
		}
		size += sqrt(i*i + q*q)
	}
	return size
}

// next removes and returns the most promising candidate.
func (s *search) next() (best candidate, ok bool) {
	if len(s.candidates) > 0 && !s.budget.allowsReading() {
		s.candidates = s.candidates[:0]
	}
	for len(s.candidates) > 0 {
		s.budget.spend(2 * len(s.candidates))
		top := 0
		for i := range s.candidates {
			if s.candidates[i].rank > s.candidates[top].rank {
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
	for _, p := range s.protocols {
		p.popularity *= 1 - popularityGain
	}
	c.params.popularity += popularityGain
	if s.crowd += crowdGain / 2; c.strong {
		s.crowd += crowdGain / 2
	}
	if s.second { // it may have hidden a frame of any kind
		for i, p := range s.protocols {
			s.least[i] = s.leastEnergy(p)
		}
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
