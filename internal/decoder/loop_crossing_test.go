package decoder

import (
	"bytes"
	"os"
	"strings"
	"testing"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/band/loop/loopsim"
	"github.com/lapwing-timing/lapwing/internal/signal/sample"
	"github.com/lapwing-timing/lapwing/internal/testsupport/testenv"
)

func TestTheNextLaneGivesApproachesAfterARestart(t *testing.T) {
	cars := field(3, event.OpenStint, event.RC3)
	for i := range cars {
		cars[i].PeakSNRdB = 35
	}
	crossings := pack(0.15, cars...)
	first := newLoopRun(t, Config{}).play(scene(0.3, crossings)).end()
	first.expect(0.3e-3, crossings...)

	var cfg Config
	for _, p := range only[*event.Passing](first.events) {
		cfg.Earlier = append(cfg.Earlier, *p)
	}
	for i := range crossings {
		crossings[i].BesideM = 0.3
	}
	stream := scene(0.4, crossings)
	r := newLoopRun(t, cfg).play(stream).end()
	r.expect(0)
	if got, want := only[*event.Approach](r.events), only[*event.Approach](stream.Truth()); len(got) != 3 || len(want) != 3 {
		t.Errorf("%d approaches, and %d in the truth", len(got), len(want))
	}
	if notices := only[*event.Notice](r.events); len(notices) != 1 || !strings.Contains(r.remarks(), "next lane") {
		t.Errorf("%d notices, and the remarks: %s", len(notices), r.remarks())
	}
}

func TestARaceWithANextLaneCountsOnlyItsCrossings(t *testing.T) {
	race := loopsim.Race{Cars: field(2, event.OpenStint, event.RC3), LapS: 1.2, SpeedMPS: 12, NextLaneM: 0.3}
	race.Cars[0].PeakSNRdB, race.Cars[1].PeakSNRdB = 34, 34
	stream := loopsim.New(loopsim.Config{Schedule: race.Loop(0), Seconds: 2})
	r := newLoopRun(t, Config{}).play(stream).end()
	for _, events := range [][]event.Event{stream.Truth(), r.events} {
		if passings, approaches := only[*event.Passing](events), only[*event.Approach](events); len(passings) != 4 || len(approaches) != 2 {
			t.Errorf("%d passings and %d approaches", len(passings), len(approaches))
		}
	}
}

// The recording is of meters on 868 MHz: real noise and real bursts, and no car.
func TestARealRecordingReadAsALoopGivesNoCar(t *testing.T) {
	raw, err := os.ReadFile(testenv.Vector(t, "air/rtlsdr_868.950M_1M6_samples2.cu8"))
	if err != nil {
		t.Fatal(err)
	}
	for _, rate := range []float64{2e6, 2.5e6} {
		r := newLoopRun(t, Config{Signal: sample.Signal{Encoding: sample.CU8, Rate: rate, FreqHz: 5e6}}).play(bytes.NewReader(raw)).end()
		r.expect(0)
		if approaches := only[*event.Approach](r.events); len(approaches) > 0 || r.Seconds() < 0.1 {
			t.Errorf("%d approaches in %g s", len(approaches), r.Seconds())
		}
	}
}
