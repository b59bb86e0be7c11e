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

// By how much the gain should change. A loud input hides how far it is over, so that step is larger.
const (
	bigStepDB   = 10
	smallStepDB = 6
)

// GainChange is advice that a program can follow.
type GainChange struct {
	FromDB float64 `json:"from_db"`
	ToDB   float64 `json:"to_db"`
}

// gainKnown reports whether the advice can name a value for --gain, which takes no change such as -10.
func (l Levels) gainKnown() bool { return l.Gain.MaxDB > 0 }

// changeGain returns a step up or down, as far as the radio goes. It is nil if the gain cannot move that way.
func (l Levels) changeGain(stepDB float64) *GainChange {
	to := dsp.Round(min(max(0, l.Gain.DB+stepDB), l.Gain.MaxDB), 1)
	if l.FixedGain || !l.gainKnown() || (to-l.Gain.DB)*stepDB <= 0 {
		return nil
	}
	return &GainChange{l.Gain.DB, to}
}

func (l Levels) lower(dB float64) string {
	change := l.changeGain(-dB)
	switch {
	case change != nil:
		return fmt.Sprintf("Lower the gain with --gain %g (it is now %g), or fit an attenuator.", change.ToDB, change.FromDB)
	case l.FixedGain || l.gainKnown():
		return fmt.Sprintf("Fit an attenuator of %g dB in the cable.", dB)
	}
	return fmt.Sprintf("Lower the gain of the radio by %g dB, or fit an attenuator.", dB)
}

func (l Levels) raise() string {
	change := l.changeGain(smallStepDB)
	switch {
	case change != nil:
		return fmt.Sprintf("Raise the gain with --gain %g (it is now %g), or fit an amplifier.", change.ToDB, change.FromDB)
	case l.FixedGain || l.gainKnown():
		return "Fit an amplifier."
	}
	return fmt.Sprintf("Raise the gain of the radio by %d dB, or fit an amplifier.", smallStepDB)
}

// Advice says what to do about the levels. It is empty when they are fine.
func (l Levels) Advice() string {
	switch {
	case l.tooLoud():
		return "The input is loud even with nothing passing. " + l.lower(bigStepDB) + " Look in the spectrum for interference too."
	case l.Clipping:
		return "Strong signals overload the input, which blurs their times and hides weaker ones. " + l.lower(smallStepDB)
	case l.tooQuiet():
		return "The input is so quiet that weak signals are lost in the converter. " + l.raise()
	}
	return ""
}

// AdvisedGain returns the change that [Levels.Advice] names, if it names one.
func (l Levels) AdvisedGain() *GainChange {
	switch {
	case l.tooLoud():
		return l.changeGain(-bigStepDB)
	case l.Clipping:
		return l.changeGain(-smallStepDB)
	case l.tooQuiet():
		return l.changeGain(smallStepDB)
	}
	return nil
}
