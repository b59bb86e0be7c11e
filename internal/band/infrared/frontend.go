package infrared

import (
	"math"
	"slices"

	"github.com/lapwing-timing/lapwing/internal/signal/dsp"
	"github.com/lapwing-timing/lapwing/internal/signal/sample"
	"github.com/lapwing-timing/lapwing/protocol/ilap"
)

// The fast lanes carry iLap. Their band holds carriers of 430 to 475 kHz and the
// sidebands of their cells.
const (
	cellLen      = 4 // samples
	fastRate     = cellLen * ilap.Baud
	fastCentreHz = 452.5e3
	fastPassHz   = 35e3
	fastStopHz   = fastRate - fastPassHz
)

// The slow lanes carry aRCiTimer and ERLT. A wider band would give sharper edges,
// but let in more noise and more of iLap's light.
const (
	slowRate     = fastRate / 4
	slowCentreHz = 40e3
	slowPassHz   = 3e3
	slowStopHz   = 11e3
)

const (
	// pieceLen is the most samples that the front end takes at a time.
	pieceLen = 2048
	// thinRate is the least rate to which faster real samples are averaged down.
	// That keeps the filters short, and costs iLap's carrier 0.2 dB at most.
	thinRate = 4e6
)

// lanes are the next samples of what one search looks at. Those that a stream
// cannot carry are empty. Sample k of a lane stands for the time k/rate, and a
// carrier keeps its amplitude.
type lanes struct {
	carrier dsp.IQ // moved to about 0 Hz
	level   dsp.IQ // the light itself
	silent  bool   // they only fill a gap
}

// frontEnd splits samples into lanes.
type frontEnd struct {
	fast, low, slow, slowLevel *tuner // nil when not needed

	isReal  bool
	offset  offset   // of a radio
	thin    averager // of real samples, as are the next three
	started bool
	first   float32
	last    float32
	work    dsp.IQ
}

func newFrontEnd(s sample.Signal, wantFast, wantSlow bool) *frontEnd {
	f := &frontEnd{isReal: s.Encoding.IsReal(), work: dsp.MakeIQ(pieceLen)}
	rate, tunedHz, gain := s.Rate, s.FreqHz, 1.0
	if f.isReal {
		// Half of a real carrier's amplitude is at the negative frequency.
		f.thin.count = max(1, int(rate/thinRate))
		rate, tunedHz, gain = rate/float64(f.thin.count), 0, 2
	}
	f.offset.keep = math.Exp(-pieceLen / rate / offsetMemoryS)

	// Tuners of the same filter have the same delay, so their lanes keep in step.
	wide := filterSpec{rate, fastRate, min(fastPassHz, 0.44*rate), min(fastStopHz, 0.56*rate), pieceLen}
	if wantFast && (!f.isReal || rate >= MinCarrierRate) {
		f.fast = newTuner(wide, fastCentreHz-tunedHz)
		if f.isReal {
			f.fast.blockDC(rate, fastCentreHz, gain)
		}
	}
	if f.isReal || wantSlow {
		f.low = newTuner(wide, -tunedHz)
	}
	if wantSlow {
		narrow := filterSpec{fastRate, slowRate, slowPassHz, slowStopHz, max(chunkLen, int(pieceLen*fastRate/rate)+2)}
		f.slow = newTuner(narrow, slowCentreHz)
		f.slow.blockDC(fastRate, slowCentreHz, gain)
		if f.isReal {
			f.slowLevel = newTuner(narrow, 0)
		}
	}
	return f
}

func (f *frontEnd) takeReal(x []float32) lanes {
	if !f.started {
		// A median, since a glitch here would cost all later samples their precision.
		start := slices.Sorted(slices.Values(x[:min(len(x), 5)]))
		f.first, f.started = start[len(start)/2], true
	}
	f.last = x[len(x)-1]
	// The filters start at 0, and so see no step if the first samples are 0 too.
	x = f.thin.average(f.work.I, x)
	dsp.Affine(f.work.I[:len(x)], x, 1, -f.first)
	return f.split(f.work.Slice(0, len(x)))
}

func (f *frontEnd) takeIQ(x dsp.IQ) lanes {
	work := f.work.Slice(0, x.Len())
	f.offset.remove(work, x)
	return f.split(work)
}

// takeSilence takes n samples in which the light stays as it was.
func (f *frontEnd) takeSilence(n int) lanes {
	work := f.work.Slice(0, n)
	if f.isReal {
		work = work.Slice(0, len(f.thin.average(work.I, work.I)))
	}
	work.Clear()
	dsp.Affine(work.I, work.I, 0, f.last-f.first)
	l := f.split(work)
	l.silent = true
	return l
}

// split returns the fast lanes.
func (f *frontEnd) split(x dsp.IQ) lanes {
	return lanes{carrier: f.fast.tune(x), level: f.low.tune(x)}
}

// slowLanes takes the next samples of the fast lanes' level.
func (f *frontEnd) slowLanes(level dsp.IQ, silent bool) lanes {
	return lanes{f.slow.tune(level), f.slowLevel.tune(level), silent}
}

// averager lowers a rate by taking the mean of each count samples.
type averager struct {
	count, have int
	sum         float32
}

// average returns the means that x completes. They are in dst, which may be x,
// unless count is 1.
func (a *averager) average(dst, x []float32) []float32 {
	if a.count == 1 {
		return x
	}
	dst, scale := dst[:0], 1/float32(a.count)
	have, sum := a.have, a.sum
	for _, v := range x {
		sum += v
		if have++; have == a.count {
			dst, have, sum = append(dst, sum*scale), 0, 0
		}
	}
	a.have, a.sum = have, sum
	return dst
}

// offsetMemoryS is how slowly the estimate of a radio's offset may move.
const offsetMemoryS = 1

// offset takes out a radio's DC offset, which is a tone in the band if the radio
// is tuned near the carrier. A piece counts by the inverse of its variance, so
// that a packet on the very centre frequency does not pass for an offset.
type offset struct {
	keep, weight float64
	mean         complex128
}

func (o *offset) remove(dst, x dsp.IQ) {
	n := float64(x.Len())
	mean := complex(float64(dsp.Sum(x.I))/n, float64(dsp.Sum(x.Q))/n)
	power := float64(dsp.Energy(x)) / n
	// The last terms stand for rounding, where there is no noise.
	weight := n / (max(0, power-real(mean)*real(mean)-imag(mean)*imag(mean)) + 1e-5*power + leastPower)
	if power > 0 && x.Len() >= floorBlock {
		o.weight = o.weight*o.keep + weight
		o.mean += (mean - o.mean) * complex(weight/o.weight, 0)
	}
	dsp.Affine(dst.I, x.I, 1, -float32(real(o.mean)))
	dsp.Affine(dst.Q, x.Q, 1, -float32(imag(o.mean)))
}
