package loop

import (
	"math"
	"slices"
	"testing"

	"github.com/lapwing-timing/lapwing/internal/signal/dsp"
	"github.com/lapwing-timing/lapwing/internal/signal/simulate"
)

func TestNoiseFloorIgnoresFramesAndFollowsTheGain(t *testing.T) {
	const spans = 3 * jumpAfter
	energy := make([]float32, spans*frameChunks)
	// The floor's quartile is that of noise which has passed the matched filter.
	e, filtered := newRecording(len(energy)*chunk+2), dsp.MakeIQ(len(energy)*chunk)
	dsp.Filter(filtered.I, e.I, matchedTaps, 1)
	dsp.Filter(filtered.Q, e.Q, matchedTaps, 1)
	var n noiseFloor
	for _, step := range []struct {
		name        string
		gain, frame float32 // every third span has frame times its power
	}{{"at first", 1, 1}, {"with frames", 1, 100}, {"turned up", 100, 1}, {"turned down", 0.1, 1}} {
		dsp.Energies(energy, filtered)
		for c := range energy {
			if energy[c] *= step.gain; c/frameChunks%3 == 0 {
				energy[c] *= step.frame
			}
		}
		n.start(energy[:batchChunks])
		n.follow(energy)
		if ratio := n.power / (step.gain * noiseRMS * noiseRMS * matchedNoiseGain); ratio < 0.85 || ratio > 1.15 {
			t.Errorf("%s, the floor is %.2f times the noise", step.name, ratio)
		}
	}
}

func TestBlankTakesASparkAndLeavesAFrame(t *testing.T) {
	const spark = 1500
	e := newRecording(batchLen)
	e.add(300, published[0].symbols, 30, 0)
	want := slices.Clone(e.I)
	e.Set(spark, 50*noiseRMS)
	clear(want[spark-1 : spark+2])
	var energy [batchChunks]float32
	dsp.Energies(energy[:], e.IQ)
	blank(e.IQ, energy[:], blankReach, noiseRMS*noiseRMS)
	if !slices.Equal(e.I, want) || energy[spark/chunk] > 2*chunk*noiseRMS*noiseRMS {
		t.Errorf("the spark is now %v, or other samples were changed", e.At(spark))
	}
}

// The spur ends just as the notch looks for new ones, and sees the tone that it is still subtracting.
func TestNotchTakesOnASpurAndLetsItGo(t *testing.T) {
	const power, turns = noiseRMS * noiseRMS, 0.1234
	n, noise, batch, tone := newNotch(0), simulate.NewNoise(1), dsp.MakeIQ(batchLen), dsp.MakeIQ(batchLen)
	dsp.Tone(tone, turns)
	for i := range 2*lookEvery + 1 {
		batch.Clear()
		noise.Add(batch, noiseRMS)
		dsp.Affine(batch.I, batch.I, 1, 0.1)
		if i < lookEvery {
			dsp.AddScaled(batch, tone, 10*noiseRMS*dsp.Phasor(turns*batchLen*float64(i)))
		}
		n.remove(batch, power, false)
		if left := dsp.Energy(batch) / batchLen / power; i < lookEvery && left > 1.15 {
			t.Fatalf("batch %d is left with %.2f times the noise", i, left)
		}
	}
	if len(n.spurs) != 1 || !n.spurs[0].fixed {
		t.Errorf("%d tones are followed, where only the DC offset is left", len(n.spurs))
	}
}

func TestCarrierIsFoundAnywhereWithinReach(t *testing.T) {
	rc3, c := protocols()[1], newCarrier()
	symbols, tone := dsp.MakeIQ(rc3.frameLen()), dsp.MakeIQ(rc3.frameLen())
	for hz := -ReachHz; hz <= ReachHz; hz += 2400 {
		symbols.Clear()
		rc3.code.encodeSymbols(symbols.I[preambleLen:], published[2].payload)
		dsp.Tone(tone, hz/symbolRate)
		dsp.Mix(symbols, symbols, tone, 0.6+0.8i)
		if got := c.offset(symbols, rc3.usualOffsetHz) * symbolRate; math.Abs(got-hz) > 100 {
			t.Errorf("%g Hz is taken for %.0f", hz, got)
		}
	}
}

func TestCancellingLeavesNothingOfAnyPulse(t *testing.T) {
	p := protocols()[0]
	symbols, pulse := make([]float32, p.frameLen()+2*edgeLen), newRecording(pulseLen)
	p.code.encodeSymbols(symbols[edgeLen+preambleLen:][:p.messageLen], published[0].payload)
	for _, turns := range []float64{0, 30e3 / workRate} {
		segment, tone := dsp.MakeIQ(p.segmentLen()), dsp.MakeIQ(p.segmentLen())
		for k, s := range symbols {
			dsp.AddScaled(segment.Slice(segmentMargin+2*k, segmentMargin+2*k+pulseLen), pulse.IQ, complex(s, 0))
		}
		dsp.Tone(tone, turns)
		dsp.Mix(segment, segment, tone, 1)
		before := dsp.Energy(segment)
		fit := newCanceller().subtract(segment, symbols, turns, 0)
		if left := dsp.Energy(segment) / before; !(left < 1e-8 && math.Abs(fit.energy/float64(dsp.Energy(pulse.IQ))-1) < 1e-3) {
			t.Errorf("at %g turns a sample, %g of the frame is left, and the fit is %+v", turns, left, fit)
		}
	}
}

func TestRecentForgetsTheStalest(t *testing.T) {
	var r recent
	symbols := []float32{1, -1}
	for i := range maxRecent {
		r.note(uint64(i), symbols, 1e-3*float64(i))
	}
	r.note(0, symbols, 0.1)
	r.note(maxRecent, symbols, 0.1)
	if r.find(0) == nil || r.find(1) != nil || r.find(2) == nil || r.find(maxRecent) == nil {
		t.Error("a new message did not take the place of the stalest")
	}
	soon := r.closest(symbols, 2, 0.1+0.9*recentS)
	late := r.closest(symbols, 2, 0.1+1.1*recentS)
	if soon == nil || soon.payload != 0 || late != nil {
		t.Errorf("recalled %v soon after, and %v late", soon, late)
	}
}

func TestMatchedFilterTakesPiecesOfAnyLength(t *testing.T) {
	e, want, got := newRecording(100), make([]float32, 98), dsp.MakeIQ(100)
	dsp.Filter(want, e.Q, matchedTaps, 1)
	m, lo := newMatchedFilter(), 0
	for _, n := range []int{1, 1, 3, chunk, chunk + 1, 2, 60} {
		m.filter(got.Slice(lo, lo+n), e.Slice(lo, e.Len()))
		lo += n
	}
	if !slices.EqualFunc(got.Q[matchedMemory:], want, func(a, b float32) bool { return abs(a-b) < 1e-7 }) {
		t.Errorf("got %v, want %v", got.Q, want)
	}
}

// After alternating symbols, which the coil and the filter make faint, a run stands out like a spark.
func TestBlankLeavesARunAtAFramesEnd(t *testing.T) {
	e, filtered := newRecording(batchLen), dsp.MakeIQ(batchLen)
	e.add(304, "F9A8"+"0F3C33E1C70FCCF"+"55555"+"00", 30, 0)
	for range 2 {
		m := newMatchedFilter()
		m.filter(filtered, e.IQ)
		e.Copy(filtered)
	}
	var energy [batchChunks]float32
	dsp.Energies(energy[:], e.IQ)
	if blank(e.IQ, energy[:], blankReach, noiseRMS*noiseRMS); !slices.Equal(e.I, filtered.I) {
		t.Error("a part of the frame was zeroed")
	}
}
