package air

import "github.com/lapwing-timing/lapwing/internal/signal/dsp"

const (
	samplesPerBit = 4
	basebandRate  = samplesPerBit * bitRate
	burstLen      = burstBits * samplesPerBit
	// The channel filter loses about 1 % of a burst, and stops the next channel.
	passHz, stopHz = 68e3, 128e3
	// maxBaseband is more samples than any span makes.
	maxBaseband = 2*burstLen + 1
	// tunerBlock keeps the work within the first-level cache.
	tunerBlock = 1024
)

// tuner filters one frequency out of the samples round a candidate. A burst
// fills only half of them, so it goes no further than it is asked to.
type tuner struct {
	rate      float64
	reach     int // samples to either side that hold all of its burst
	resampler *dsp.Resampler
	tone      dsp.IQ
	baseband  dsp.IQ

	history        *history
	from           int64 // the first sample within reach
	turnsPerSample float64
	taken, made    int // samples of history, and of baseband
}

func newTuner(rate float64) *tuner {
	return &tuner{
		rate: rate, reach: int(burstSeconds * rate),
		resampler: dsp.NewResampler(rate, basebandRate, passHz, stopHz, tunerBlock),
		tone:      dsp.MakeIQ(tunerBlock), baseband: dsp.MakeIQ(maxBaseband),
	}
}

// tune starts on what is near hz within reach of a sample.
func (t *tuner) tune(h *history, at int64, hz float64) {
	t.history, t.from, t.turnsPerSample = h, at-int64(t.reach), -hz/t.rate
	t.taken, t.made = 0, 0
	dsp.Tone(t.tone, t.turnsPerSample)
	t.resampler.Reset()
}

// atLeast returns the first n or more samples at basebandRate, or all that are
// within reach. Changes to them last until the next call of tune.
func (t *tuner) atLeast(n int) dsp.IQ {
	for t.made < n && t.taken < 2*t.reach {
		mixed := t.resampler.Room(min(tunerBlock, 2*t.reach-t.taken))
		dsp.Mix(mixed, t.history.piece(t.from+int64(t.taken), mixed.Len()), t.tone, dsp.Phasor(t.turnsPerSample*float64(t.taken)))
		t.taken += mixed.Len()
		t.made += t.baseband.Slice(t.made, maxBaseband).Copy(t.resampler.Outputs())
	}
	return t.baseband.Slice(0, t.made)
}
