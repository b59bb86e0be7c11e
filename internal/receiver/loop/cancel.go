package loop

import (
	"math"

	"github.com/lapwing-timing/lapwing/internal/dsp"
)

// pulseSymbols is the length of a pulse in symbols.
const pulseSymbols = pulseLen / 2

// canceller subtracts a decoded frame from its samples. It fits the pulse by
// least squares, so it needs no model of the coil, the radio or the timing.
type canceller struct {
	tone, work, pulse dsp.IQ
	train             [maxSegmentLen + pulseLen]float32 // the symbols, two samples apart
}

// pulseFit describes the fitted pulse.
type pulseFit struct {
	energy float64
	sigma  float64 // the standard error of its square root
}

func newCanceller() *canceller {
	return &canceller{tone: dsp.MakeIQ(maxSegmentLen), work: dsp.MakeIQ(maxSegmentLen), pulse: dsp.MakeIQ(pulseLen)}
}

func (c *canceller) subtract(segment dsp.IQ, symbols []float32, turnsPerSample float64) pulseFit {
	tone, work := c.tone.Slice(0, segment.Len()), c.work.Slice(0, segment.Len())
	dsp.Tone(tone, -turnsPerSample)
	dsp.Mix(work, segment, tone, 1)
	dsp.Filter(c.pulse.I, work.I, symbols, 2)
	dsp.Filter(c.pulse.Q, work.Q, symbols, 2)
	count := solvePulse(c.pulse, symbols)

	train := c.train[:segment.Len()+pulseLen]
	clear(train)
	for k, s := range symbols {
		train[pulseLen-1+2*k] = s
	}
	dsp.Filter(work.I, train, c.pulse.I, 1)
	dsp.Filter(work.Q, train, c.pulse.Q, 1)
	dsp.Affine(tone.Q, tone.Q, -1, 0)
	dsp.Mix(work, work, tone, 1)
	dsp.AddScaled(segment, work, -1)

	// Each fitted value has soaked up its share of what else was there. That is
	// correlated over about two samples, so it weighs twice in the error.
	soaked := float64(dsp.Energy(segment)/float32(segment.Len()-pulseLen)) / count
	energy := float64(dsp.Energy(c.pulse))
	return pulseFit{energy: max(energy-pulseLen*soaked, energy/4, leastNoise), sigma: math.Sqrt(soaked)}
}

// solvePulse replaces the correlations of samples with symbols by the pulse that
// explains them best, in reverse order. It returns the symbols' energy.
func solvePulse(pulse dsp.IQ, symbols []float32) float64 {
	// The even and the odd samples of both parts share one matrix, the symbols'
	// autocorrelation. Gaussian elimination needs no pivoting on it.
	const sides = 4
	var rows [pulseSymbols][pulseSymbols + sides]float32
	for lag := range pulseSymbols {
		sum := dsp.Dot(symbols[lag:], symbols)
		for i := lag; i < pulseSymbols; i++ {
			rows[i-lag][i] = sum
		}
		*(*[sides]float32)(rows[lag][pulseSymbols:]) = [sides]float32{pulse.I[2*lag], pulse.I[2*lag+1], pulse.Q[2*lag], pulse.Q[2*lag+1]}
	}
	count := float64(rows[0][0])
	var inverse [pulseSymbols]float32
	for i := range pulseSymbols {
		inverse[i] = 1 / rows[i][i]
		for j := i + 1; j < pulseSymbols; j++ {
			factor := rows[i][j] * inverse[i]
			for k := j; k < len(rows[j]); k++ {
				rows[j][k] -= factor * rows[i][k]
			}
		}
	}
	for i := pulseSymbols - 1; i >= 0; i-- {
		x := rows[i][pulseSymbols:]
		for side := range sides {
			for j := i + 1; j < pulseSymbols; j++ {
				x[side] -= rows[i][j] * rows[j][pulseSymbols+side]
			}
			x[side] *= inverse[i]
		}
		at := pulseLen - 1 - 2*i
		pulse.I[at], pulse.I[at-1], pulse.Q[at], pulse.Q[at-1] = x[0], x[1], x[2], x[3]
	}
	return count
}
