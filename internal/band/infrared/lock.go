package infrared

import (
	"math"
	"math/cmplx"

	"github.com/lapwing-timing/lapwing/internal/signal/dsp"
)

// The search for the carrier's frequency. A packet's line is 640 Hz wide, and the
// first guess is within 4 kHz even for the weakest that can be read.
const (
	lockStepHz = 320
	lockSteps  = 13
)

// phaseLock finds a packet's carrier, in frequency and in phase. Transmitters
// switch a timer's output on and off, so the phase holds from cell to cell, and
// the half of the noise that is at right angles to it can be left out.
type phaseLock struct {
	// hz is the last packet's frequency in its lane.
	hz    float64
	tones [2*lockSteps + 1]dsp.IQ
	work  dsp.IQ
	trace []float32
}

func newPhaseLock() *phaseLock {
	l := &phaseLock{work: dsp.MakeIQ(windowLen + cellLen), trace: make([]float32, windowLen)}
	for i := range l.tones {
		l.tones[i] = dsp.MakeIQ(packetLen)
		dsp.Tone(l.tones[i], float64(i-lockSteps)*lockStepHz/fastRate)
	}
	return l
}

// follow returns the trace of a window: each cell's mean, along the carrier's phase.
func (l *phaseLock) follow(window dsp.IQ) []float32 {
	const from, to, lag = windowLead, windowLead + packetLen, cellLen / 2
	turn := dsp.Correlate(window.Slice(from+lag, to+lag), window.Slice(from, to))
	l.hz = cmplx.Phase(complex128(turn)) / (2 * math.Pi * lag) * fastRate
	dsp.Tone(l.work, -l.hz/fastRate)
	dsp.Mix(l.work, window, l.work, 1)
	l.hz += l.strongest(l.work.Slice(from, to))

	dsp.Tone(l.work, l.hz/fastRate)
	phase := cmplx.Phase(complex128(dsp.Correlate(window.Slice(from, to), l.work.Slice(from, to))))
	dsp.Affine(l.work.Q, l.work.Q, -1, 0)
	dsp.Mix(l.work, window, l.work, dsp.Phasor(-phase/(2*math.Pi)))
	dsp.Filter(l.trace, l.work.I, cellMean, 1)
	return l.trace
}

// strongest returns the frequency of the strongest line near 0 Hz.
func (l *phaseLock) strongest(packet dsp.IQ) (hz float64) {
	var heights [len(l.tones)]float32
	peak := 1
	for i, tone := range l.tones {
		c := dsp.Correlate(packet, tone)
		heights[i] = sqrt(real(c)*real(c) + imag(c)*imag(c))
	}
	for i := 2; i < len(heights)-1; i++ {
		if heights[i] > heights[peak] {
			peak = i
		}
	}
	steps := float32(peak - lockSteps)
	if below, above := heights[peak]-heights[peak-1], heights[peak]-heights[peak+1]; below > 0 && above > 0 {
		steps += (below - above) / (below + above) / 2 // the top of a parabola
	}
	return float64(steps) * lockStepHz
}

// inPhase returns the carrier's amplitude at each sample of the last window.
func (l *phaseLock) inPhase() []float32 { return l.work.I }
