package air

import (
	"cmp"
	"math"
	"math/bits"
	"slices"

	"github.com/lapwing-timing/lapwing/internal/signal/dsp"
)

const (
	// minWindowSeconds makes each pilot tone of the weakest readable burst about
	// 11 dB stronger than the noise in its bin. Longer windows cost more.
	minWindowSeconds = 0.8e-3
	// A candidate's tones must each, and together, be so many times the floor.
	// Lower levels cost CPU on noise, and find only bursts too weak to read.
	minTone, minPair = 3, 12
	// The floor at a bin is the mean level of the floorBins round it.
	floorBins = 48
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
	gap            int      // whole bins between the tones
	runs           [][2]int // of bins where the lower tone may be
	first          int      // the bin where power begins
	power          []float32
	level          []float32 // in proportion to power over the background
	floor          []float32
	work           dsp.IQ
	found          []candidate
}

// newSearch returns a search for bursts in some zones, which are in order and apart.
func newSearch(rate float64, zones []zone) *search {
	size := 1 << bits.Len(uint(rate*minWindowSeconds))
	binHz := rate / float64(size)
	s := &search{
		fft: dsp.NewFFT(size), taper: dsp.MakeIQ(size), tapered: dsp.MakeIQ(size),
		gap: int(2 * pilotHz / binHz),
	}
	// A Hann taper, scaled so that power comes out per hertz.
	for n := range size {
		s.taper.I[n] = (1 - real(dsp.Phasor(float64(n)/float64(size)))) / float32(math.Sqrt(1.5*float64(size)*rate))
	}

	s.first = lowerTone(zones[0].lowHz, binHz) - floorBins/2
	s.confine(zones, binHz)
	bins := wholeVectors(s.runs[len(s.runs)-1][1] + s.gap + 1 + floorBins/2)
	s.work = dsp.MakeIQ(bins)
	s.power, s.level, s.floor = make([]float32, bins), make([]float32, bins), make([]float32, bins)
	s.background = newBackground(bins, float64(s.first)*binHz, binHz)
	return s
}

// confine sets the zones, which must be within those that s was made for.
func (s *search) confine(zones []zone, binHz float64) {
	s.runs = s.runs[:0]
	for _, z := range zones {
		s.runs = append(s.runs, [2]int{lowerTone(z.lowHz, binHz) - s.first, lowerTone(z.highHz, binHz) + 2 - s.first})
	}
}

// lowerTone returns the bin of the lower tone of a burst at hz.
func lowerTone(hz, binHz float64) int { return int(math.Floor((hz - pilotHz) / binHz)) }

// wholeVectors rounds a length up to one that leaves the kernels no slow remainder.
func wholeVectors(n int) int { return (n + 7) &^ 7 }

// size returns the samples in a window.
func (s *search) size() int { return s.taper.Len() }

// scan returns the candidates in a window, strongest first. The result is valid
// until the next call.
func (s *search) scan(window dsp.IQ) []candidate {
	dsp.Mix(s.tapered, window, s.taper, 1)
	s.fft.PowerFrom(s.power, s.tapered, s.first)
	s.whiten(s.level, s.power)
	// Only ratios count from here on, and products of levels must not overflow,
	// as they could after digital silence.
	dsp.Affine(s.level, s.level, 1/(dsp.Sum(s.level)+leastPower), 0)
	s.measureFloor()

	s.found = s.found[:0]
	for _, run := range s.runs {
		s.sift(run[0], run[1])
	}
	slices.SortFunc(s.found, func(a, b candidate) int { return cmp.Compare(b.power, a.power) })
	return s.found[:min(len(s.found), maxCandidates)]
}

// measureFloor finds the local mean of the levels, so that the broad spectrum of
// a strong burst or of another service does not pass for tones.
func (s *search) measureFloor() {
	const share = 1.0 / floorBins
	n := len(s.level)
	fours, sixteens := s.work.I[:n-3], s.work.Q[:n-15]
	dsp.Filter(fours, s.level, []float32{1, 1, 1, 1}, 1)
	dsp.Filter(sixteens, fours, []float32{1, 1, 1, 1}, 4)
	dsp.Filter(s.floor[floorBins/2:n-floorBins/2+1], sixteens, []float32{share, share, share}, 16)
}

// sift considers the few bins from lo up to hi that could be a lower tone. The
// product of a candidate's tones is least when one is only just minTone, and
// the two bins where the upper one may be are taken together.
func (s *search) sift(lo, hi int) {
	pairs := func(dst, x []float32) {
		dsp.Products(dst, dsp.IQ{I: x[lo:], Q: x[lo:]}, dsp.IQ{I: x[lo+s.gap:], Q: x[lo+s.gap+1:]})
	}
	work := s.work.Slice(0, wholeVectors(hi-lo))
	pairs(work.I, s.level)
	pairs(work.Q, s.floor)
	over := excess(work, work.I, work.Q, minTone*(minPair-minTone)/2.0)[:hi-lo]
	for n := dsp.FirstAbove(over, 0); n < len(over); n += 1 + dsp.FirstAbove(over[n+1:], 0) {
		s.consider(lo + n)
	}
}

// consider adds a candidate if bin low is a peak with a partner.
func (s *search) consider(low int) {
	high := low + s.gap
	if s.level[high+1] > s.level[high] {
		high++
	}
	lower, upper := s.level[low]/(s.floor[low]+leastPower), s.level[high]/(s.floor[high]+leastPower)
	if lower < minTone || upper < minTone || lower+upper < minPair || s.level[low] <= s.level[low-1] || s.level[low] < s.level[low+1] {
		return
	}
	s.found = append(s.found, candidate{
		hz:    (s.peakHz(s.power, low) + s.peakHz(s.power, high)) / 2,
		power: min(s.power[low], s.power[high]),
	})
}
