package dsp

import "math"

// Phasor returns the point on the unit circle after so many turns.
func Phasor(turns float64) complex64 {
	sin, cos := math.Sincos(2 * math.Pi * turns)
	return complex(float32(cos), float32(sin))
}

// Tone fills dst with a unit tone that starts at phase 0.
func Tone(dst IQ, turnsPerSample float64) {
	sin, cos := math.Sincos(2 * math.Pi * turnsPerSample)
	v, step := complex(1, 0), complex(cos, sin)
	for n := range min(lanes, dst.Len()) {
		dst.Set(n, complex64(v))
		v *= step
	}
	// Each pass doubles what is done, so rounding errors grow only with log n.
	for done := lanes; done < dst.Len(); done *= 2 {
		Scale(dst.Slice(done, min(2*done, dst.Len())), dst, complex64(v))
		v *= v
	}
}

// Shifter moves a stream of samples in frequency.
type Shifter struct {
	tone           IQ
	turnsPerSample float64
	turns          float64
}

// NewShifter returns a Shifter that moves a signal up by hz.
func NewShifter(hz, rate float64) *Shifter {
	s := &Shifter{tone: MakeIQ(1024), turnsPerSample: hz / rate}
	Tone(s.tone, s.turnsPerSample)
	return s
}

// Shift fills dst from the next samples of the stream. dst may be src.
func (s *Shifter) Shift(dst, src IQ) {
	for lo := 0; lo < dst.Len(); lo += s.tone.Len() {
		hi := min(lo+s.tone.Len(), dst.Len())
		Mix(dst.Slice(lo, hi), src.Slice(lo, hi), s.tone, Phasor(s.turns))
		_, s.turns = math.Modf(s.turns + s.turnsPerSample*float64(hi-lo))
	}
}
