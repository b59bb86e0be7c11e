package infrared

import (
	"math"

	"github.com/lapwing-timing/lapwing/internal/signal/dsp"
)

// filterSpec describes a tuner's filter, and the most samples that it takes at a time.
type filterSpec struct {
	inRate, outRate float64
	passHz, stopHz  float64
	maxLen          int
}

// tuner cuts one band out of a stream.
type tuner struct {
	shifter   *dsp.Shifter // nil for a band at 0 Hz
	resampler *dsp.Resampler
	work      dsp.IQ

	lag  int // of the difference that blocks DC, or 0
	taps [2]float32
	seam dsp.IQ // the last lag samples, and room for as many of the next
}

func newTuner(s filterSpec, centreHz float64) *tuner {
	t := &tuner{resampler: dsp.NewResampler(s.inRate, s.outRate, s.passHz, s.stopHz, s.maxLen)}
	if centreHz != 0 {
		t.shifter, t.work = dsp.NewShifter(-centreHz, s.inRate), dsp.MakeIQ(s.maxLen)
	}
	return t
}

// blockDC makes the tuner first subtract the sample of half a carrier period
// before. Daylight can be a thousand times a packet's light, which is more than
// the filter alone would stop. The carrier's amplitude is multiplied by gain.
func (t *tuner) blockDC(rate, carrierHz, gain float64) {
	t.lag = int(math.Round(rate / carrierHz / 2))
	tap := float32(gain / (2 * math.Sin(math.Pi*carrierHz*float64(t.lag)/rate)))
	t.taps = [2]float32{-tap, tap}
	t.seam = dsp.MakeIQ(2 * t.lag)
}

// tune returns the next samples of the band, which are valid until the next
// call. A nil tuner has none.
func (t *tuner) tune(x dsp.IQ) dsp.IQ {
	if t == nil || x.Len() == 0 {
		return dsp.IQ{}
	}
	if t.shifter == nil {
		return t.resampler.Resample(x)
	}
	work := t.work.Slice(0, x.Len())
	if t.lag > 0 {
		t.difference(work.I, x.I, t.seam.I)
		t.difference(work.Q, x.Q, t.seam.Q)
		x = work
	}
	t.shifter.Shift(work, x)
	return t.resampler.Resample(work)
}

// difference applies the taps to one part of the stream.
func (t *tuner) difference(dst, x, seam []float32) {
	n := copy(seam[t.lag:], x)
	dsp.Filter(dst[:n], seam, t.taps[:], t.lag)
	copy(seam, seam[n:])
	if len(x) > t.lag {
		dsp.Filter(dst[t.lag:], x, t.taps[:], t.lag)
		copy(seam, x[len(x)-t.lag:])
	}
}
