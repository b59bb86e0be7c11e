package station

import (
	"bytes"
	"io"
	"log/slog"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/band/infrared/infraredsim"
	"github.com/lapwing-timing/lapwing/internal/band/loop/loopsim"
	"github.com/lapwing-timing/lapwing/internal/input/capture"
	"github.com/lapwing-timing/lapwing/internal/input/radio"
	"github.com/lapwing-timing/lapwing/internal/signal/sample"
)

func TestALineOfSamples(t *testing.T) {
	stream := must(infraredsim.New(infraredsim.Config{Rate: 1.2e6, Seconds: 0.3, Drones: []infraredsim.Drone{{Protocol: event.ILap, ID: 45678, FirstS: 0.15}}}))
	samples, signal := must(io.ReadAll(stream)), stream.Signal()
	signal.Start = noon.AddDate(-9, 0, 0) // when it was recorded
	source := must(radio.FromReader("gate", bytes.NewReader(samples), signal, radio.Settings{}))
	s := must(open(Config{Lines: []Line{{Name: "the gate", Source: source}}}, thisMachine()))
	wantRefusal(t, second(s.Spectrum("the gate")), ErrConflict, "no samples")
	wantRefusal(t, second(s.SaveRecent("the gate")), ErrConflict, "")
	wantRefusal(t, s.Learn("the gate", true), ErrConflict, "not receiving")
	wantRefusal(t, s.Learn("a gate", true), ErrNotFound, "no line")

	run(t, s)
	await(t, s, "the passing and the end", func() bool { return s.LastSeq() > 0 && s.Health().Lines[0].State == Ended })
	p := must(s.Passings(t.Context(), 0, 9))
	if len(p) != 1 || p[0].ID != "0045678" || p[0].Line != "the gate" || math.Abs(p[0].T-0.15) > 0.005 || s.Now().Sub(p[0].Time).Abs() > time.Hour {
		t.Errorf("passings are %+v", p)
	}
	if len(must(s.Curve(t.Context(), 1))) == 0 || len(must(s.Spectrum("the gate")).DB) != spectrumBins/2 {
		t.Error("the curve or the spectrum is missing")
	}
	saved := must(capture.Open(t.Context(), must(s.SaveRecent("the gate")), capture.Options{}))
	defer saved.Close()
	if h := s.Health().Lines[0]; saved.Rate != 1.2e6 || h.Rate != 1.2e6 || !h.CanSave || h.CanLearn {
		t.Errorf("saved %+v from %+v", saved.Signal, h)
	}
}

func TestALineLearnsAParkedCar(t *testing.T) {
	parked := loopsim.Crossing{Car: loopsim.NewCar(event.RC4, 7), T: 0.1, SpeedMPS: 12, StopS: 1.8}
	stream := loopsim.New(loopsim.Config{Schedule: loopsim.List(parked), Seconds: 1.8, Seed: 1})
	line := Line{Name: "loop", Source: must(radio.FromReader("loop", bytes.NewReader(must(io.ReadAll(stream))), stream.Signal(), radio.Settings{}))}
	line.Options.RC4Dir, line.Options.AutoLearn = t.TempDir(), true
	var console bytes.Buffer
	s := must(Open(Config{Lines: []Line{line}, Log: slog.New(slog.NewTextHandler(&console, nil))}))
	finish := run(t, s)
	await(t, s, "the end", func() bool { return s.Health().Lines[0].State == Ended })
	if step := s.Health().Lines[0].Learning; step == nil || step.State != event.LearningDone || step.ID != "1000" {
		t.Errorf("the last step is %+v", step)
	}
	if _, err := os.Stat(filepath.Join(line.Options.RC4Dir, "1000.rc4")); err != nil {
		t.Error(err)
	}
	if finish(); !strings.Contains(console.String(), `has been learned" line=loop number=1000`) {
		t.Errorf("the log is %s", &console)
	}
}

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
		if _, advice := s.health(radio.Status{}); !strings.Contains(advice, part) || (part == "") != (advice == "") {
			t.Errorf("%s the advice is %q, want %q", when, advice, part)
		}
		if _, advice := s.health(radio.Status{Hardware: radio.Hardware{FixedGain: true}}); strings.Contains(advice, "gain") || (part == "") != (advice == "") {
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
