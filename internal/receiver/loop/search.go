package loop

import (
	"math"
	"slices"

	"github.com/lapwing-timing/lapwing/internal/dsp"
)

const (
	// gateLevel is the energy over a frame's length, against the noise, that opens
	// the search. Noise passes 2 % of the time; a frame at -4 dB, 90 %.
	gateLevel = 1.22
	// preambleLevel is the least power of a preamble's correlation, against that
	// of noise. A frame at -2 dB reaches it 95 % of the time.
	preambleLevel = 4.5
	// preambleShare of any power beyond the noise must correlate too. Smear and
	// carrier error together can leave a true preamble with little over a third.
	preambleShare = 0.22
	// residueShare is the power that cancelling a frame may leave behind.
	residueShare = 0.001
	// maxFailures bounds the tries that a pile of colliding frames can cost.
	maxFailures = 3
)

// candidate is a place that looks like a preamble.
type candidate struct {
	air      *air
	at       int     // the sample nearest the peak of its first symbol
	fraction float32 // from there to the peak, in samples
	power    float32 // of its symbols
	promise  float32 // that, times the share of the signal that they explain
}

// search finds candidates in the window, and hands them out.
type search struct {
	airs       []*air
	candidates []candidate
	failures   [allChunks]uint8   // tries that came to nothing around each start
	residue    [allChunks]float32 // what cancelling may have left there
	sums       dsp.IQ
	power      []float32
}

func newSearch() search {
	return search{airs: airs(), sums: dsp.MakeIQ(allChunks * chunk), power: make([]float32, allChunks*chunk)}
}

// scan adds the candidates that start in the chunks from lo up to hi.
func (s *search) scan(window dsp.IQ, energy *[allChunks]float32, noise float32, lo, hi int) {
	var ones = [frameChunks]float32{1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1}
	var stretch [allChunks]float32
	dsp.Filter(stretch[lo:hi], energy[lo+1:], ones[:], 1)
	level := gateLevel * stretchLen * noise
	open := func(c int) bool {
		// A frame has energy at both ends. This passes over most side lobes, whose
		// "frame" would end in silence.
		head, tail := energy[c]+energy[c+1]+energy[c+2], energy[c+9]+energy[c+10]+energy[c+11]
		return stretch[c] > level && head > 3*chunk*noise && tail > head/6
	}
	for c := lo; c < hi; c++ {
		c += dsp.FirstAbove(stretch[c:hi], level)
		first := c
		for c < hi && open(c) {
			c++
		}
		if c > first {
			for _, a := range s.airs {
				s.correlate(a, window, energy, noise, first, c)
			}
		}
	}
}

// correlate adds the best place for a's preamble in each chunk from lo up to hi.
func (s *search) correlate(a *air, window dsp.IQ, energy *[allChunks]float32, noise float32, lo, hi int) {
	const margin = 4 // samples on each side, to see whether a peak is one
	first := lo*chunk - margin
	sums := s.sums.Slice(0, (hi-lo)*chunk+2*margin)
	dsp.Filter(sums.I, window.I[first:], a.preamble[:], 2)
	dsp.Filter(sums.Q, window.Q[first:], a.preamble[:], 2)
	power := s.power[:sums.Len()]
	dsp.Power(power, sums)

	const gain = preambleLen * preambleLen
	least := preambleLevel * preambleLen * noise
	for i, end := margin, len(power)-margin; i < end; i++ {
		if i += dsp.FirstAbove(power[i:end], least); i == end {
			return
		}
		c := (first + i) / chunk
		late := float32((first+i)%chunk) / chunk
		local := ((1-late)*energy[c] + energy[c+1] + late*energy[c+2]) / (2 * chunk)
		level := least + gain*max(preambleShare*(local-2*noise), s.residue[c])
		if power[i] <= level {
			// Inside a strong frame nearly all is over least, so leap to the chunk's end.
			i += dsp.FirstAbove(power[i+1:i+chunk-(first+i)%chunk], 0.8*level)
			continue
		}
		if power[i] <= power[i-1] || power[i] < power[i+1] {
			continue
		}
		before, peak, after := sqrt(power[i-1]), sqrt(power[i]), sqrt(power[i+1])
		symbols := power[i] / gain
		s.candidates = append(s.candidates, candidate{
			air: a, at: first + i, fraction: (after - before) / (2*(2*peak-before-after) + leastNoise),
			power: symbols, promise: symbols * symbols / local,
		})
	}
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
		if s.failures[best.at/chunk] < maxFailures {
			return best, true
		}
	}
	return candidate{}, false
}

// failed counts a fruitless try against the starts near it.
func (s *search) failed(c candidate) {
	for i := max(0, c.at/chunk-frameChunks/4); i <= c.at/chunk+frameChunks/4; i++ {
		s.failures[i]++
	}
}

// cancelled forgets what was known of the starts from lo up to hi, since the
// frame at c no longer lies over them.
func (s *search) cancelled(c candidate, lo, hi int) {
	s.candidates = slices.DeleteFunc(s.candidates, func(old candidate) bool { return old.at >= lo*chunk && old.at < hi*chunk })
	clear(s.failures[lo:hi])
	for i := c.at/chunk - 2; i < c.at/chunk+frameChunks; i++ {
		s.residue[i] = max(s.residue[i], c.power*residueShare)
	}
	// However little the cancelling achieved, this very start is done with.
	s.residue[c.at/chunk] = max(s.residue[c.at/chunk]*4, c.power*residueShare)
}

// advance follows the window to its next batch.
func (s *search) advance() {
	clear(s.failures[copy(s.failures[:], s.failures[batchChunks:]):])
	clear(s.residue[copy(s.residue[:], s.residue[batchChunks:]):])
}

func sqrt(x float32) float32 { return float32(math.Sqrt(float64(x))) }
