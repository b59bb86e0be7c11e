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
	fft        *dsp.FFT
	taper      [spectrumLen]float32 // of a block, both before and after the cut
	flatten    [spectrumLen]float32 // undoes the matched filter in a spectrum
	block      dsp.IQ
	power      [spectrumLen]float32 // from the lowest frequency up
	flat       [spectrumLen]float32
	floors     [bands]float32
	usualChunk float32 // energy
	bins       []int   // of the block's peaks
	// nearPeak marks the bins near the peaks of the latest blocks, in turn.
	nearPeak [4][spectrumLen + 2*wanderBins]bool
	turn     int
	pending  dsp.IQ // the last block's share of the interference in the next one's first half

	wait, suspect, hold int // in batches
	history             cutHistory
}

func newExciser() *exciser {
	e := &exciser{fft: dsp.NewFFT(spectrumLen), block: dsp.MakeIQ(spectrumLen), pending: dsp.MakeIQ(hopLen), bins: make([]int, 0, spectrumLen)}
	for n := range spectrumLen {
		// The window of Vorbis: its squares add up to 1, and its side lobes fall fast.
		sin := math.Sin(math.Pi * (float64(n) + 0.5) / spectrumLen)
		e.taper[n] = float32(math.Sin(math.Pi / 2 * sin * sin))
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
	switch {
	case !e.findPeaks(block) || !e.helpsThroughout(e.fft.Part(e.bins)):
	case e.suspect == 0:
		e.suspect, e.wait = confirmBatches, 3
	default:
		e.hold, e.history = holdBatches, cutHistory{}
		e.pending.Clear()
	}
}

// remove cleans x, but for its last hopLen samples. The next call must begin with those.
func (e *exciser) remove(x dsp.IQ) {
	for lo := 0; lo+spectrumLen <= x.Len(); lo += hopLen {
		harmful := e.findPeaks(x.Slice(lo, lo+spectrumLen))
		e.keepLastingPeaks()
		e.history.add(e.bins, &e.flat)
		peaks := e.fft.Part(e.bins)
		if e.wait == 0 && harmful && e.helpsThroughout(peaks) {
			e.wait, e.hold = watchEvery, holdBatches
		}
		dsp.Multiply(peaks.I, peaks.I, e.taper[:])
		dsp.Multiply(peaks.Q, peaks.Q, e.taper[:])
		dsp.AddScaled(e.pending, peaks, 1)
		dsp.AddScaled(x.Slice(lo, lo+hopLen), e.pending, -1.0/spectrumLen)
		e.pending.Copy(peaks.Slice(hopLen, spectrumLen))
	}
}

// keepLastingPeaks drops the bins that had no peak near them two or three blocks ago.
func (e *exciser) keepLastingPeaks() {
	const blocks = len(e.nearPeak)
	e.turn = (e.turn + 1) % blocks
	now, threeAgo, twoAgo := &e.nearPeak[e.turn], &e.nearPeak[(e.turn+1)%blocks], &e.nearPeak[(e.turn+2)%blocks]
	clear(now[:])
	kept := e.bins[:0]
	for _, bin := range e.bins {
		k := bin + spectrumLen/2
		*(*[2*wanderBins + 1]bool)(now[k:]) = [...]bool{true, true, true, true, true}
		if twoAgo[k+wanderBins] || threeAgo[k+wanderBins] {
			kept = append(kept, bin)
		}
	}
	e.bins = kept
}

// helpsThroughout reports whether the block is quieter without its peaks, in every part
// but its faint ends. It is not if they came from a burst, such as a frame.
func (e *exciser) helpsThroughout(peaks dsp.IQ) bool {
	const partLen, first = 160, 192
	for lo := first; lo < spectrumLen-first; lo += partLen {
		part := e.block.Slice(lo, lo+partLen)
		before := dsp.Energy(part)
		if dsp.AddScaled(part, peaks.Slice(lo, lo+partLen), -1.0/spectrumLen); before < (1+harmfulShare/2)*dsp.Energy(part) {
			return false
		}
	}
	return true
}

// findPeaks lists the bins of a block that stand out from its floor, and reports
// whether they hold a harmful share of its power. It leaves each bin's power, over the floor, in flat.
func (e *exciser) findPeaks(block dsp.IQ) (harmful bool) {
	dsp.Multiply(e.block.I, block.I, e.taper[:])
	dsp.Multiply(e.block.Q, block.Q, e.taper[:])
	// Cutting a strong frame would spread a part of it over the whole block.
	var energy [spectrumLen / chunk]float32
	dsp.Energies(energy[:], block)
	e.usualChunk = chunkFloor.of(energy[:], e.usualChunk)
	limit := loudLevel * e.usualChunk
	for c := dsp.FirstAbove(energy[:], limit); c < len(energy); c += 1 + dsp.FirstAbove(energy[c+1:], limit) {
		loud := e.block.Slice(c*chunk, (c+1)*chunk)
		dsp.Scale(loud, loud, complex(sqrt(limit/energy[c]), 0))
	}
	e.fft.PowerFrom(e.power[:], e.block, -spectrumLen/2)
	dsp.Multiply(e.flat[:], e.power[:], e.flatten[:])

	floors := &e.floors
	for b := range floors {
		floors[b] = binFloor.of(e.flat[b*bandBins:][:bandBins], floors[b])
	}
	// Where the radio's own filter ends within a band, its floor comes out far too low.
	centre := max(min(floors[bands/2-1], floors[bands/2]), leastNoise)
	for b, floor := range floors {
		band := e.flat[b*bandBins:][:bandBins]
		dsp.Affine(band, band, 1/max(floor, centre), 0)
	}

	e.bins = e.bins[:0]
	var cut float32
	for done := 0; ; {
		k := done + dsp.FirstAbove(e.flat[done:], cutLevel)
		if k == spectrumLen {
			return cut > harmfulShare*(dsp.Sum(e.power[:])-cut)
		}
		for k > done && e.flat[k-1] > skirtLevel {
			k--
		}
		for ; k < spectrumLen && e.flat[k] > skirtLevel; k++ {
			e.bins, cut = append(e.bins, k-spectrumLen/2), cut+e.power[k]
		}
		done = k
	}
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
