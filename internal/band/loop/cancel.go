package loop

import (
	"math"

	"github.com/lapwing-timing/lapwing/internal/signal/dsp"
)

// pulseSymbols is the length of a pulse in symbols.
const pulseSymbols = pulseLen / 2

// canceller subtracts a decoded frame from its samples. It fits the pulse by
// least squares, so it needs no model of the coil, the radio or the timing.
type canceller struct {
	tone, work, pulse dsp.IQ
	straight, padded  dsp.IQ                            // a stretched frame and its fit, at two samples a symbol
	train             [maxSegmentLen + pulseLen]float32 // the symbols, two samples apart
}

// pulseFit describes the fitted pulse.
type pulseFit struct {
	energy float64
	sigma  float64 // the standard error of its square root
}

func newCanceller() *canceller {
	buffer := func() dsp.IQ { return dsp.MakeIQ(maxSegmentLen) }
	return &canceller{tone: buffer(), work: buffer(), straight: buffer(), padded: buffer(), pulse: dsp.MakeIQ(pulseLen)}
}

// subtract cancels a frame whose carrier turns at the given rate, and whose symbols
// are stretched. Either costs less when it is 0.
func (c *canceller) subtract(segment dsp.IQ, symbols []float32, turnsPerSample, stretch float64) pulseFit {
	// The stretch leaves the middle of the preamble in its place.
	const pivot = segmentLead - segmentMargin + 2*preambleMiddle
	n := segment.Len() - 2*segmentMargin
	inner := segment.Slice(segmentMargin, segmentMargin+n)
	tone, work, still := c.tone.Slice(0, n), c.work.Slice(0, n), inner
	if stretch != 0 {
		still = c.straight.Slice(0, n)
		dsp.Interpolate(still, segment, segmentMargin-stretch*pivot, 1+stretch)
	}
	if turnsPerSample != 0 {
		dsp.Tone(tone, -turnsPerSample)
		dsp.Mix(work, still, tone, 1)
		still = work
	}
	dsp.FilterIQ(c.pulse, still, symbols, 2)
	count := solvePulse(c.pulse, symbols)

	train := c.train[:n+pulseLen]
	clear(train)
	for k, s := range symbols {
		train[pulseLen-1+2*k] = s
	}
	dsp.Filter(work.I, train, c.pulse.I, 1)
	dsp.Filter(work.Q, train, c.pulse.Q, 1)
	if turnsPerSample != 0 {
		dsp.Affine(tone.Q, tone.Q, -1, 0)
		dsp.Mix(work, work, tone, 1)
	}
	if stretch != 0 {
		c.padded.Clear()
		c.padded.Slice(segmentMargin, segment.Len()).Copy(work)
		dsp.Interpolate(work, c.padded, segmentMargin+stretch*pivot/(1+stretch), 1/(1+stretch))
	}
	dsp.AddScaled(inner, work, -1)

	// Each fitted value has absorbed its share of what else was there. That is
	// correlated over about two samples, so it weighs twice in the error.
	absorbed := float64(dsp.Energy(inner)/float32(n-pulseLen)) / count
	energy := float64(dsp.Energy(c.pulse))
	return pulseFit{energy: max(energy-pulseLen*absorbed, energy/4, leastNoise), sigma: math.Sqrt(absorbed)}
}

// solvePulse replaces the correlations of samples with symbols by the pulse that
// explains them best, in reverse order. It returns the symbols' energy.
func solvePulse(pulse dsp.IQ, symbols []float32) float64 {
	// The even and the odd samples of both parts share one matrix, the symbols'
	// autocorrelation. It is Toeplitz, so Levinson's recursion solves it.
	var padded [maxSymbols + pulseSymbols]float32
	copy(padded[:], symbols)
	var auto, predictor [pulseSymbols]float32
	for lag := range auto {
		auto[lag] = dsp.Dot(symbols, padded[lag:])
	}
	const wrap = pulseSymbols - 1 // a mask that changes no index, and saves checking it
	var x [pulseSymbols]struct{ i0, i1, q0, q1 float32 }
	predictor[0] = 1
	left := auto[0] // the predictor's error
	for n := range pulseSymbols {
		if n > 0 {
			var miss float32
			for k := range n {
				miss += predictor[k&wrap] * auto[(n-k)&wrap]
			}
			reflection, before := -miss/left, predictor
			for k := 1; k <= n; k++ {
				predictor[k&wrap] += reflection * before[(n-k)&wrap]
			}
			left *= 1 - reflection*reflection
		}
		i0, i1, q0, q1 := pulse.I[2*n], pulse.I[2*n+1], pulse.Q[2*n], pulse.Q[2*n+1]
		for k := range n {
			r, v := auto[(n-k)&wrap], &x[k&wrap]
			i0, i1, q0, q1 = i0-r*v.i0, i1-r*v.i1, q0-r*v.q0, q1-r*v.q1
		}
		scale := 1 / left
		for k := range n + 1 {
			p, v := predictor[(n-k)&wrap]*scale, &x[k&wrap]
			v.i0, v.i1, v.q0, v.q1 = v.i0+p*i0, v.i1+p*i1, v.q0+p*q0, v.q1+p*q1
		}
	}
	for n, v := range x {
		at := pulseLen - 1 - 2*n
		pulse.I[at], pulse.I[at-1], pulse.Q[at], pulse.Q[at-1] = v.i0, v.i1, v.q0, v.q1
	}
	return float64(auto[0])
}
