package air

import "github.com/lapwing-timing/lapwing/internal/dsp"

const (
	samplesPerBit = 4
	basebandRate  = samplesPerBit * bitRate
	// The channel filter loses about 1 % of a burst, and stops the next channel.
	passHz, stopHz = 72e3, 124e3
	// maxBaseband is more samples than any span makes.
	maxBaseband = 3 * burstBits * samplesPerBit
	// tunerBlock keeps the work within the first-level cache.
	tunerBlock = 1024
)

// tuner filters one frequency out of a span of samples, which holds any burst
// that shows in a window of the search.
type tuner struct {
	rate         float64
	before, span int // samples before the window, and in all
	resampler    *dsp.Resampler
	tone, mixed  dsp.IQ
	baseband     dsp.IQ
}

func newTuner(rate float64, window int) *tuner {
	const marginSeconds = 8 / bitRate // for the filters to fill
	before := int((burstSeconds+marginSeconds)*rate) - window/2
	return &tuner{
		rate: rate, before: before, span: 2*before + window,
		resampler: dsp.NewResampler(rate, basebandRate, passHz, stopHz, tunerBlock),
		tone:      dsp.MakeIQ(tunerBlock), mixed: dsp.MakeIQ(tunerBlock), baseband: dsp.MakeIQ(maxBaseband),
	}
}

// tune returns what x holds around hz, at basebandRate. The result is valid
// until the next call.
func (t *tuner) tune(x dsp.IQ, hz float64) dsp.IQ {
	turnsPerSample := -hz / t.rate
	dsp.Tone(t.tone, turnsPerSample)
	t.resampler.Reset()
	made := 0
	for lo := 0; lo < x.Len(); lo += tunerBlock {
		hi := min(lo+tunerBlock, x.Len())
		mixed := t.mixed.Slice(0, hi-lo)
		dsp.Mix(mixed, x.Slice(lo, hi), t.tone, dsp.Phasor(turnsPerSample*float64(lo)))
		made += t.baseband.Slice(made, maxBaseband).Copy(t.resampler.Resample(mixed))
	}
	return t.baseband.Slice(0, made)
}
