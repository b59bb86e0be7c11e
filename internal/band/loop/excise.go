package loop

import (
	"math"

	"github.com/lapwing-timing/lapwing/internal/signal/dsp"
)

const (
	// Interference is cut from blocks of spectrumLen samples, which overlap by half. A
	// charger's harmonic moves by about one bin of 2.4 kHz in that time.
	spectrumLen = 1024
	hopLen      = spectrumLen / 2
	hopChunks   = hopLen / chunk
	blockChunks = spectrumLen / chunk
	// The floor of the spectrum is measured in bands of 310 kHz.
	bandBins = 128
	bands    = spectrumLen / bandBins
	// skirtLevel, over the floor, is down to where the sides of a peak are cut with it.
	skirtLevel = 2
	// loudLevel, over the usual chunk, is where the part of a frame that would be cut out
	// with the interference is stronger than the interference.
	loudLevel = 6

	// A bin is cut only if a peak was within wanderBins of it in a block that ended
	// before this one began. The peaks of a frame's own spectrum come and go with it.
	wanderBins = 2

	// The band is looked at every 24 ms, which is no multiple of the mains' period.
	watchEvery = 29
	// harmfulShare of the noise's power, in a block's peaks, costs 0.6 dB.
	harmfulShare = 0.15
	// Cutting starts when two looks within confirmBatches find harm, and goes on for
	// holdBatches, a second, after the last that did.
	confirmBatches, holdBatches = 128, 1200
)

// exciser cuts out narrow interference that the notch cannot follow, since it wanders
// or is modulated. It runs only while there is some.
type exciser struct {
	fft *dsp.FFT
	// taper shapes a block, both before and after the cut. Its signs alternate, which puts the
	// lowest frequency in the first bin, and its size undoes the gain of the two transforms.
	taper      [spectrumLen]float32
	flatten    [spectrumLen]float32 // undoes the matched filter in a spectrum
	usualChunk float32              // energy

	// The latest block takes turns between two buffers, so that it stays in the first-level
	// cache. After findPeaks, bins holds its spectrum, and spare.I its flattened power.
	bins, spare dsp.IQ
	floors      [bands]float32
	levels      [binWords]float32 // the floor under each word of a binSet
	peaks       binSet

	// nearPeak holds the bins near the peaks of the latest blocks, in turn.
	nearPeak [4]binSet
	turn     int
	pending  dsp.IQ // the last block's share of the interference in the next one's first half

	wait, suspect, hold int // in batches
	history             cutHistory
}

func newExciser() *exciser {
	e := &exciser{fft: dsp.NewFFT(spectrumLen), bins: dsp.MakeIQ(spectrumLen), spare: dsp.MakeIQ(spectrumLen), pending: dsp.MakeIQ(hopLen)}
	for n := range spectrumLen {
		// The window of Vorbis: its squares add up to 1, and its side lobes fall fast.
		sin := math.Sin(math.Pi * (float64(n) + 0.5) / spectrumLen)
		e.taper[n] = float32(math.Sin(math.Pi/2*sin*sin)/math.Sqrt(spectrumLen)) * float32(1-2*(n%2))
		e.flatten[n] = float32(1 / max(sin*sin*sin*sin, 0.01))
	}
	return e
}

func (e *exciser) active() bool { return e.hold > 0 }

// restart forgets the samples before a gap.
func (e *exciser) restart() { e.pending.Clear() }

// watch is called once a batch, and now and then looks for interference in block.
// While it is being cut out, [exciser.remove] does the looking.
func (e *exciser) watch(block dsp.IQ) {
	e.wait, e.suspect, e.hold = max(e.wait-1, 0), max(e.suspect-1, 0), max(e.hold-1, 0)
	if e.wait > 0 || e.active() {
		return
	}
	e.wait = watchEvery
	var energy [blockChunks]float32
	dsp.Energies(energy[:], block)
	e.findPeaks(block, energy[:])
	switch {
	case !e.peaksAreHarmful() || !e.helpsThroughout(e.peakSignal(), block, energy[:]):
	case e.suspect == 0:
		e.suspect, e.wait = confirmBatches, 3
	default:
		e.hold, e.history = holdBatches, cutHistory{}
		e.pending.Clear()
	}
}

// remove cleans a batch's samples, but for the last hopLen. The next call must begin with those.
func (e *exciser) remove(x dsp.IQ) {
	var energy [hopChunks + batchChunks]float32
	dsp.Energies(energy[:], x)
	for lo := 0; lo < batchLen; lo += hopLen {
		block, blockEnergy := x.Slice(lo, lo+spectrumLen), energy[lo/chunk:][:blockChunks]
		e.findPeaks(block, blockEnergy)
		harmful := e.wait == 0 && e.peaksAreHarmful()
		e.keepLastingPeaks()
		if lo == 0 {
			e.history.add(&e.peaks, e.spare.I, &e.levels)
		}
		peaks := e.peakSignal()
		if harmful && e.helpsThroughout(peaks, block, blockEnergy) {
			e.wait, e.hold = watchEvery, holdBatches
		}
		dsp.SubtractOverlapped(block.I[:hopLen], e.pending.I, peaks.I, e.taper[:])
		dsp.SubtractOverlapped(block.Q[:hopLen], e.pending.Q, peaks.Q, e.taper[:])
	}
}

// keepLastingPeaks drops the bins that had no peak near them two or three blocks ago.
func (e *exciser) keepLastingPeaks() {
	const blocks = len(e.nearPeak)
	e.turn = (e.turn + 1) % blocks
	now, threeAgo, twoAgo := &e.nearPeak[e.turn], &e.nearPeak[(e.turn+1)%blocks], &e.nearPeak[(e.turn+2)%blocks]
	*now = e.peaks
	for range wanderBins {
		now.widen()
	}
	for n := range e.peaks {
		e.peaks[n] &= twoAgo[n] | threeAgo[n]
	}
}

// peakSignal returns spectrumLen times the part of the tapered block that lies in its peaks.
// That uses up the block's spectrum.
func (e *exciser) peakSignal() dsp.IQ {
	dsp.KeepMarked(e.bins, e.bins, e.peaks[:])
	e.bins, e.spare = e.fft.Inverse(e.bins, e.spare)
	return e.bins
}

// peaksAreHarmful reports whether the block's peaks hold a harmful share of its power.
func (e *exciser) peaksAreHarmful() bool {
	var cut float32
	for bin := range e.peaks.all() {
		cut += float32(norm(complex128(e.bins.At(bin))))
	}
	return cut > harmfulShare*(dsp.Energy(e.bins)-cut)
}

// helpsThroughout reports whether a block is quieter without its peaks, in every part
// but its faint ends. It is not if they came from a burst, such as a frame.
func (e *exciser) helpsThroughout(peaks, block dsp.IQ, energy []float32) bool {
	const partLen, first = 160, 192
	e.taperInto(e.spare, block, energy)
	for lo := first; lo < spectrumLen-first; lo += partLen {
		part := e.spare.Slice(lo, lo+partLen)
		before := dsp.Energy(part)
		dsp.AddScaled(part, peaks.Slice(lo, lo+partLen), -1.0/spectrumLen)
		if before < (1+harmfulShare/2)*dsp.Energy(part) {
			return false
		}
	}
	return true
}

// taperInto also turns the loud chunks down, since cutting a strong frame would spread
// a part of it over the whole block.
func (e *exciser) taperInto(dst, block dsp.IQ, energy []float32) {
	dsp.Multiply(dst.I, block.I, e.taper[:])
	dsp.Multiply(dst.Q, block.Q, e.taper[:])
	limit := loudLevel * e.usualChunk
	for c := dsp.FirstAbove(energy, limit); c < len(energy); c += 1 + dsp.FirstAbove(energy[c+1:], limit) {
		loud := dst.Slice(c*chunk, (c+1)*chunk)
		dsp.Scale(loud, loud, complex(sqrt(limit/energy[c]), 0))
	}
}

// findPeaks finds the bins of a block that stand out from its floor. energy holds that of its chunks.
func (e *exciser) findPeaks(block dsp.IQ, energy []float32) {
	e.usualChunk = chunkFloor.of(energy, e.usualChunk)
	e.taperInto(e.bins, block, energy)
	e.bins, e.spare = e.fft.Transform(e.bins, e.spare)
	flat := e.spare.I
	dsp.WeightedPower(flat, e.bins, e.flatten[:])

	floors := &e.floors
	for b := range floors {
		floors[b] = binFloor.of(flat[b*bandBins:][:bandBins], floors[b])
	}
	// Where the radio's own filter ends within a band, its floor comes out far too low.
	centre := max(min(floors[bands/2-1], floors[bands/2]), leastNoise/spectrumLen)
	var cutLevels, skirtLevels [binWords]float32
	for n := range e.levels {
		e.levels[n] = max(floors[n*dsp.MarkLen/bandBins], centre)
		cutLevels[n], skirtLevels[n] = cutLevel*e.levels[n], skirtLevel*e.levels[n]
	}

	var skirts binSet
	dsp.MarkAbove(e.peaks[:], flat, cutLevels[:])
	dsp.MarkAbove(skirts[:], flat, skirtLevels[:])
	e.peaks.fillRuns(&skirts)
}

// limitedMean is a mean of the values that do not stand out. It counts none for more
// than limit times the result, which leaves share of the sum of pure noise.
type limitedMean struct{ limit, share float32 }

var binFloor, chunkFloor = limitedMean{1, 1 - 1/math.E}, limitedMean{2, 1}

// of returns the mean of x. It is quick if that is near guess.
func (m limitedMean) of(x []float32, guess float32) float32 {
	const near = 0.85
	scale := 1 / (m.share * float32(len(x)))
	if mean := dsp.SumLimited(x, m.limit*guess) * scale; mean > near*guess && near*mean < guess {
		return mean
	}
	mean := dsp.Sum(x) / float32(len(x))
	for range 12 {
		last := mean
		if mean = dsp.SumLimited(x, m.limit*mean) * scale; mean > near*last {
			break
		}
	}
	return mean
}
