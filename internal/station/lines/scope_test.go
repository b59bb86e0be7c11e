package lines

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/input/radio"
	"github.com/lapwing-timing/lapwing/internal/signal/sample"
)

// watch shows a scope some seconds of noise, with a carrier a quarter of the band above its centre.
func watch(s *scope, seconds, noise, carrier float64) {
	random := rand.New(rand.NewPCG(1, 1))
	block := make([]byte, 2*glimpseLen)
	for i := range block {
		phase := math.Pi / 2 * float64(i/2-i%2)
		block[i] = byte(int8(max(-128, min(127, math.Round(128*(carrier*math.Cos(phase)+noise*random.NormFloat64()))))))
	}
	for range int(seconds * s.signal.Rate / glimpseLen) {
		s.write(block)
	}
}

func newScope() *scope {
	return &scope{signal: sample.Signal{Encoding: sample.CS8, Rate: 1e6, FreqHz: 5e6}}
}

func TestSpectrum(t *testing.T) {
	s := newScope()
	watch(s, 0.1, 0.01, 0.1)
	view := spectrumOf(s.latest())
	peak := slices.Index(view.DB, slices.Max(view.DB))
	if hz := view.LowHz + float64(peak)*view.StepHz; hz != 5.25e6 || math.Abs(float64(view.DB[peak])+20) > 0.2 {
		t.Errorf("the peak is %v dB at %v Hz, want -20 dB at 5.25 MHz", view.DB[peak], hz)
	}
}

func TestGainAdvice(t *testing.T) {
	s := newScope()
	want := func(when, part string) {
		t.Helper()
		_, levels := s.levels(radio.Status{})
		advice := levels.Advice()
		if !strings.Contains(advice, part) || (part == "") != (advice == "") {
			t.Errorf("%s the advice is %q, want %q", when, advice, part)
		}
		_, levels = s.levels(radio.Status{Hardware: radio.Hardware{FixedGain: true}})
		advice = levels.Advice()
		if strings.Contains(advice, "gain") || (part == "") != (advice == "") {
			t.Errorf("%s the advice for a radio with no gain is %q", when, advice)
		}
	}
	watch(s, 1, 0.003, 0)
	want("with little gain", "Raise")
	watch(s, 10, 0.03, 0)
	watch(s, 1, 0.03, 0.8)
	want("as a car passes", "")
	s.noteStatus(&event.Status{Header: event.Header{T: 12}, ClippedPct: 2})
	s.noteStatus(&event.Status{Header: event.Header{T: 30}})
	want("a lap after one clipped", "overload")
	s.noteStatus(&event.Status{Header: event.Header{T: 100}})
	want("long after", "")
	watch(s, 20, 0.3, 0)
	want("with much gain", "loud")
}
