package station

import (
	"bytes"
	"io"
	"log/slog"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/band/infrared/infraredsim"
	"github.com/lapwing-timing/lapwing/internal/band/loop/loopsim"
	"github.com/lapwing-timing/lapwing/internal/input/capture"
	"github.com/lapwing-timing/lapwing/internal/input/radio"
	"github.com/lapwing-timing/lapwing/internal/station/clock"
	"github.com/lapwing-timing/lapwing/internal/station/lines"
)

func TestALineOfSamples(t *testing.T) {
	stream := must(infraredsim.New(infraredsim.Config{Rate: 1.2e6, Seconds: 0.3, Drones: []infraredsim.Drone{{Protocol: event.ILap, ID: 45678, FirstS: 0.15}}}))
	samples, signal := must(io.ReadAll(stream)), stream.Signal()
	signal.Start = noon.AddDate(-9, 0, 0) // when it was recorded
	source := must(radio.FromReader("gate", bytes.NewReader(samples), signal, radio.Settings{}))
	s := must(open(Config{Lines: []lines.Line{{Name: "the gate", Source: source}}}, clock.ThisMachine()))
	gate := must(s.Lines.Decoding("the gate"))
	if spectra := s.Lines.Spectra(); len(spectra) != 0 {
		t.Errorf("before any sample the spectra are %v", spectra)
	}
	wantRefusal(t, second(gate.SaveRecent()), ErrConflict, "")
	wantRefusal(t, gate.Learn(true), ErrConflict, "not receiving")
	wantRefusal(t, second(s.Lines.Decoding("a gate")), ErrNotFound, "no line")

	run(t, s)
	await(t, s, "the passing and the end", func() bool { return s.Recorder.LastSeq() > 0 && s.Health().Lines[0].State == lines.Ended })
	p := must(s.Recorder.Passings(t.Context(), 0, 9))
	if len(p) != 1 || p[0].ID != "0045678" || p[0].Line != "the gate" || math.Abs(p[0].T-0.15) > 0.005 || s.Clock.Now().Sub(p[0].Time).Abs() > time.Hour {
		t.Errorf("passings are %+v", p)
	}
	if len(must(s.Recorder.Curve(t.Context(), 1))) == 0 || len(s.Lines.Spectra()["the gate"].DB) != 256 {
		t.Error("the curve or the spectrum is missing")
	}
	saved := must(capture.Open(t.Context(), must(gate.SaveRecent()), capture.Options{}))
	defer saved.Close()
	if h := s.Health().Lines[0]; saved.Rate != 1.2e6 || h.Rate != 1.2e6 || !h.CanSave || h.CanLearn {
		t.Errorf("saved %+v from %+v", saved.Signal, h)
	}
}

func TestALineLearnsAParkedCar(t *testing.T) {
	parked := loopsim.Crossing{Car: loopsim.NewCar(event.RC4, 7), T: 0.1, SpeedMPS: 12, StopS: 1.8}
	stream := loopsim.New(loopsim.Config{Schedule: loopsim.List(parked), Seconds: 1.8, Seed: 1})
	line := lines.Line{Name: "loop", Source: must(radio.FromReader("loop", bytes.NewReader(must(io.ReadAll(stream))), stream.Signal(), radio.Settings{}))}
	line.Options.RC4Dir, line.Options.AutoLearn = t.TempDir(), true
	var console bytes.Buffer
	s := must(Open(Config{Lines: []lines.Line{line}, Log: slog.New(slog.NewTextHandler(&console, nil))}))
	finish := run(t, s)
	await(t, s, "the end", func() bool { return s.Health().Lines[0].State == lines.Ended })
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
