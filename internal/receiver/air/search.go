package air

import (
	"cmp"
	"math"
	"math/bits"
	"slices"

	"github.com/lapwing-timing/lapwing/internal/dsp"
	"github.com/lapwing-timing/lapwing/internal/sample"
)

const (
	// minWindowSeconds makes each pilot tone of the weakest readable burst about
	// 11 dB stronger than the noise in its bin. Longer windows cost more.
	minWindowSeconds = 0.8e-3
	// A candidate's tones must each, and together, be so many times the floor.
	// Lower levels cost CPU on noise, and find only bursts too weak to read.
	minTone, minPair = 3, 10.5
	// floorBins is the step in which the floor follows the spectrum. Each step is
	// averaged with its two neighbours.
	floorBins = 16
	// maxCandidates bounds the work on one spectrum.
	maxCandidates = 6
)

// candidate is a place where a burst may be.
type candidate struct {
	window int64   // the first sample of the spectrum that showed it
	hz     float64 // from the centre of the band
	power  float32 // of the weaker tone
}

// search finds pairs of pilot tones. Its slices cover the bins that matter, in
// order of frequency.
type search struct {
	*background
	hop            int // samples from one spectrum to the next
	fft            *dsp.FFT
	taper, tapered dsp.IQ
	spectrum       []float32 // all bins, from 0 Hz
	gap            int       // whole bins between the tones
	zones          [][2]int  // where the lower tone may be
	first          int       // the bin of spectrum where power begins
	power          []float32
	level          []float32 // power over the floor
	sums           []float32
	found          []candidate
}

func newSearch(signal sample.Signal) *search {
	size := 1 << bits.Len(uint(signal.Rate*minWindowSeconds))
	binHz := signal.Rate / float64(size)
	s := &search{
		// The taper hides a window's ends, so a burst need only cover three quarters of one.
		hop:      int(burstSeconds*signal.Rate) - size/2,
		fft:      dsp.NewFFT(size),
		tapered:  dsp.MakeIQ(size),
		spectrum: make([]float32, size),
		taper:    dsp.MakeIQ(size),
		gap:      int(2 * pilotHz / binHz),
		zones:    zones(signal, binHz),
	}
	for n := range size {
		s.taper.I[n] = 1 - real(dsp.Phasor(float64(n)/float64(size)))
	}
	dsp.Affine(s.taper.I, s.taper.I, float32(1/math.Sqrt(float64(dsp.Dot(s.taper.I, s.taper.I))*signal.Rate)), 0) // power is then per hertz

	first := s.zones[0][0] - floorBins
	steps := (s.zones[len(s.zones)-1][1]+s.gap-first)/floorBins + 2
	for i := range s.zones {
		s.zones[i][0] -= first
		s.zones[i][1] -= first
	}
	s.first = first & (size - 1)
	s.power, s.level, s.sums = make([]float32, steps*floorBins), make([]float32, steps*floorBins), make([]float32, steps)
	s.background = newBackground(steps*floorBins, float64(first)*binHz, binHz)
	return s
}

// zones returns the runs of bins in which a burst's lower tone may lie, in
// order. Swapped I and Q would mirror the channels, so their images count too.
func zones(signal sample.Signal, binHz float64) [][2]int {
	var all [][2]int
	for _, hz := range Channels(signal) {
		for _, centre := range []float64{hz - signal.FreqHz, signal.FreqHz - hz} {
			low, high := centre-pilotHz-toleranceHz(hz), centre-pilotHz+toleranceHz(hz)
			all = append(all, [2]int{int(math.Floor(low / binHz)), int(math.Ceil(high/binHz)) + 1})
		}
	}
	slices.SortFunc(all, func(a, b [2]int) int { return cmp.Compare(a[0], b[0]) })
	merged := all[:1]
	for _, z := range all[1:] {
		if last := &merged[len(merged)-1]; z[0] <= last[1] {
			last[1] = max(last[1], z[1])
		} else {
			merged = append(merged, z)
		}
	}
	return merged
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
	for _, z := range s.zones {
		for low := z[0]; ; low++ {
			if low += dsp.FirstAbove(s.level[low:z[1]], minTone); low == z[1] {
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
