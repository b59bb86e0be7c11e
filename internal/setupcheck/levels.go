package setupcheck

import (
	"fmt"
	"math"

	"github.com/lapwing-timing/lapwing/internal/input/radio"
	"github.com/lapwing-timing/lapwing/internal/signal/dsp"
	"github.com/lapwing-timing/lapwing/internal/signal/sample"
)

// Thresholds of the advice on levels, which are RMS, as a share of full scale.
const (
	// Below TooQuiet8Bit, about two thirds of a step, an 8-bit converter adds more
	// than a decibel of its own noise.
	TooQuiet8Bit = 0.7 / 128
	// Above tooLoud, noise leaves a car less than 15 dB before it clips.
	tooLoud = 0.18
	// A passing that clips for ClippedPct of a second has lost the top of its curve.
	ClippedPct = 0.5
)

// Level returns the RMS of one channel of the samples, without its offset.
func Level(samples dsp.IQ) float64 {
	var sum, squares float64
	for _, v := range samples.I {
		sum, squares = sum+float64(v), squares+float64(v)*float64(v)
	}
	n := float64(samples.Len())
	return math.Sqrt(max(0, squares/n-sum*sum/(n*n)))
}

// Levels say how well a signal fits its converter.
type Levels struct {
	Encoding sample.Encoding
	// Quiet is the [Level] between passings.
	Quiet    float64
	Clipping bool
	// FixedGain says that the source has no gain to set.
	FixedGain bool
	Gain      radio.Gain
}

func (l Levels) tooLoud() bool { return l.Quiet > tooLoud }

func (l Levels) tooQuiet() bool {
	return (l.Encoding == sample.CU8 || l.Encoding == sample.CS8) && l.Quiet < TooQuiet8Bit
}

// gainKnown reports whether the advice can name a value for --gain, which takes no change such as -10.
func (l Levels) gainKnown() bool { return l.Gain.MaxDB > 0 }

func (l Levels) lower(dB float64) string {
	switch {
	case l.FixedGain || l.gainKnown() && l.Gain.DB <= 0:
		return fmt.Sprintf("Fit an attenuator of %g dB in the cable.", dB)
	case l.gainKnown():
		return fmt.Sprintf("Lower the gain: start Lapwing again with --gain %.3g (it is now %.3g), or fit an attenuator.", max(0, l.Gain.DB-dB), l.Gain.DB)
	}
	return fmt.Sprintf("Lower the gain of the radio by %g dB, or fit an attenuator.", dB)
}

func (l Levels) raise() string {
	const dB = 6
	switch {
	case l.FixedGain || l.gainKnown() && l.Gain.DB >= l.Gain.MaxDB:
		return "Fit an amplifier."
	case l.gainKnown():
		return fmt.Sprintf("Raise the gain: start Lapwing again with --gain %.3g (it is now %.3g), or fit an amplifier.", min(l.Gain.MaxDB, l.Gain.DB+dB), l.Gain.DB)
	}
	return fmt.Sprintf("Raise the gain of the radio by %d dB, or fit an amplifier.", dB)
}

// Advice says what to do about the levels. It is empty when they are fine.
func (l Levels) Advice() string {
	switch {
	case l.tooLoud():
		return "The input is loud even with nothing passing. " + l.lower(10) + " Look in the spectrum for interference too."
	case l.Clipping:
		return "Strong signals overload the input, which blurs their times and hides weaker ones. " + l.lower(6)
	case l.tooQuiet():
		return "The input is so quiet that weak signals are lost in the converter. " + l.raise()
	}
	return ""
}
