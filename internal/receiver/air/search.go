package air

import (
	"cmp"
	"math"
	"math/bits"
	"slices"

	"github.com/lapwing-timing/lapwing/internal/dsp"
)

const (
	// minWindowSeconds makes each pilot tone of the weakest readable burst about
	// 11 dB stronger than the noise in its bin. Longer windows cost more.
	minWindowSeconds = 0.8e-3
	// A candidate's tones must each, and together, be so many times the floor.
	// Lower levels cost CPU on noise, and find only bursts too weak to read.
	minTone, minPair = 3, 12
	// floorBins is the step in which the floor follows the spectrum. Each step is
	// averaged with its two neighbours.
	floorBins = 16
	// maxCandidates bounds the work on one spectrum.
	maxCandidates = 6
)

// candidate is a place where a burst may be.
type candidate struct {
	hz    float64 // from the centre of the band
	power float32 // of the weaker tone
	// at is a sample within the burst, and tried where the search was when it first failed.
	at, tried int64
	buried    bool // found under another burst
}

// search finds pairs of pilot tones. Its slices cover the bins that matter, in
// order of frequency.
type search struct {
	*background
	fft            *dsp.FFT
	taper, tapered dsp.IQ
	spectrum       []float32 // all bins, from 0 Hz
	gap            int       // whole bins between the tones
	runs           [][2]int  // of bins where the lower tone may be
	first          int       // the bin of spectrum where power begins
	power          []float32
	level          []float32 // power over the floor
	sums           []float32
	found          []candidate
}

// newSearch returns a search for bursts in some zones, which are in order and apart.
func newSearch(rate float64, zones []zone) *search {
	size := 1 << bits.Len(uint(rate*minWindowSeconds))
	binHz := rate / float64(size)
	s := &search{
		fft: dsp.NewFFT(size), taper: dsp.MakeIQ(size), tapered: dsp.MakeIQ(size), spectrum: make([]float32, size),
		gap: int(2 * pilotHz / binHz),
	}
	// A Hann taper, scaled so that power comes out per hertz.
	for n := range size {
		s.taper.I[n] = (1 - real(dsp.Phasor(float64(n)/float64(size)))) / float32(math.Sqrt(1.5*float64(size)*rate))
	}

	lowerTone := func(hz float64) int { return int(math.Floor((hz - pilotHz) / binHz)) }
	first := lowerTone(zones[0].lowHz) - floorBins
	for _, z := range zones {
		s.runs = append(s.runs, [2]int{lowerTone(z.lowHz) - first, lowerTone(z.highHz) + 2 - first})
	}
	steps := (s.runs[len(s.runs)-1][1]+s.gap)/floorBins + 2
	s.first = first & (size - 1)
	s.power, s.level, s.sums = make([]float32, steps*floorBins), make([]float32, steps*floorBins), make([]float32, steps)
	s.background = newBackground(steps*floorBins, float64(first)*binHz, binHz)
	return s
}

// size returns the samples in a window.
func (s *search) size() int { return s.taper.Len() }

// scan returns the candidates in a window, strongest first. The result is valid
// until the next call.
func (s *search) scan(window dsp.IQ) []candidate {
	dsp.Mix(s.tapered, window, s.taper, 1)
	s.fft.Power(s.spectrum, s.tapered)
	for n := copy(s.power, s.spectrum[s.first:]); n < len(s.power); {
		n += copy(s.power[n:], s.spectrum) // the band's ends meet
	}
	s.whiten(s.level, s.power)
	s.flatten()

	s.found = s.found[:0]
	for _, run := range s.runs {
		for low := run[0]; ; low++ {
			if low += dsp.FirstAbove(s.level[low:run[1]], minTone); low == run[1] {
				break
			}
			s.consider(low)
		}
	}
	slices.SortFunc(s.found, func(a, b candidate) int { return cmp.Compare(b.power, a.power) })
	return s.found[:min(len(s.found), maxCandidates)]
}

// flatten divides the levels by their local mean, so that the broad spectrum of
// a strong burst or of another service does not pass for tones.
func (s *search) flatten() {
	for i := range s.sums {
		s.sums[i] = dsp.Sum(s.level[i*floorBins:][:floorBins])
	}
	for i := range s.sums {
		middle := min(max(i, 1), len(s.sums)-2)
		step := s.level[i*floorBins:][:floorBins]
		dsp.Affine(step, step, 3*floorBins/(s.sums[middle-1]+s.sums[middle]+s.sums[middle+1]+leastPower), 0)
	}
}

// consider adds a candidate if bin low is a peak with a partner.
func (s *search) consider(low int) {
	high := low + s.gap
	if s.level[high+1] > s.level[high] {
		high++
	}
	if s.level[high] < minTone || s.level[low]+s.level[high] < minPair || s.level[low] <= s.level[low-1] || s.level[low] < s.level[low+1] {
		return
	}
	s.found = append(s.found, candidate{
		hz:    (s.peakHz(s.power, low) + s.peakHz(s.power, high)) / 2,
		power: min(s.power[low], s.power[high]),
	})
}
