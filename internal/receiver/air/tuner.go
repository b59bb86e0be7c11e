package air

import "github.com/lapwing-timing/lapwing/internal/dsp"

const (
	samplesPerBit = 4
	basebandRate  = samplesPerBit * bitRate
	// The channel filter loses about 1 % of a burst, and stops the next channel.
	passHz, stopHz = 68e3, 128e3
	// maxBaseband is more samples than any span makes.
	maxBaseband = 2*burstBits*samplesPerBit + 1
	// tunerBlock keeps the work within the first-level cache.
	tunerBlock = 1024
)

// tuner filters one frequency out of the samples round a candidate.
type tuner struct {
	rate        float64
	reach       int // samples to either side that hold all of its burst
	resampler   *dsp.Resampler
	tone, mixed dsp.IQ
	baseband    dsp.IQ
}

func newTuner(rate float64) *tuner {
	return &tuner{
		rate: rate, reach: int(burstSeconds * rate),
		resampler: dsp.NewResampler(rate, basebandRate, passHz, stopHz, tunerBlock),
		tone:      dsp.MakeIQ(tunerBlock), mixed: dsp.MakeIQ(tunerBlock), baseband: dsp.MakeIQ(maxBaseband),
	}
}

// tune returns what is near hz within reach of a sample, at basebandRate. The result is valid
// until the next call.
func (t *tuner) tune(h *history, at int64, hz float64) dsp.IQ {
	turnsPerSample := -hz / t.rate
	dsp.Tone(t.tone, turnsPerSample)
	t.resampler.Reset()
	made := 0
	for lo := 0; lo < 2*t.reach; lo += tunerBlock {
		mixed := t.mixed.Slice(0, min(tunerBlock, 2*t.reach-lo))
		dsp.Mix(mixed, h.piece(at+int64(lo-t.reach), mixed.Len()), t.tone, dsp.Phasor(turnsPerSample*float64(lo)))
		made += t.baseband.Slice(made, maxBaseband).Copy(t.resampler.Resample(mixed))
	}
	return t.baseband.Slice(0, made)
}
