package loop

import "github.com/lapwing-timing/lapwing/internal/signal/dsp"

// matchedTaps follow the spectrum of a symbol from a coil with a Q of 3.5 to
// within 0.3 dB. The equaliser makes up the rest.
var matchedTaps = []float32{0.25, 0.5, 0.25}

const (
	// The power gains of the matched filter, for white noise and for such a frame.
	matchedNoiseGain, matchedFrameGain = 0.375, 0.72
	// matchedDelay is in samples.
	matchedDelay = 1
)

// matchedFilter filters a stream piece by piece, without copying the pieces.
type matchedFilter struct {
	// joint holds the last samples of one piece, and then a chunk of the next.
	joint   dsp.IQ
	started bool
}

const matchedMemory = 2 * matchedDelay

func newMatchedFilter() matchedFilter { return matchedFilter{joint: dsp.MakeIQ(matchedMemory + chunk)} }

func (m *matchedFilter) restart() { m.started = false }

// filter fills dst, which must not be empty, from as many samples of src.
func (m *matchedFilter) filter(dst, src dsp.IQ) {
	for k := 0; k < matchedMemory && !m.started; k++ {
		m.joint.Set(k, src.At(0)) // zeros would make a step of the DC offset
	}
	m.started = true
	filterPart(dst.I, src.I[:dst.Len()], m.joint.I)
	filterPart(dst.Q, src.Q[:dst.Len()], m.joint.Q)
}

func filterPart(dst, src, joint []float32) {
	head := copy(joint[matchedMemory:], src)
	dsp.Filter(dst[:head], joint, matchedTaps, 1)
	if head == len(src) {
		copy(joint, joint[head:][:matchedMemory])
		return
	}
	dsp.Filter(dst[head:], src[head-matchedMemory:], matchedTaps, 1)
	copy(joint, src[len(src)-matchedMemory:])
}
