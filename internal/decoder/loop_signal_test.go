package decoder

import (
	"cmp"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/band/loop"
	"github.com/lapwing-timing/lapwing/internal/band/loop/loopsim"
	"github.com/lapwing-timing/lapwing/protocol/amb"
)

func TestLoopCountsTranspondersThatAreOffOrHomeMade(t *testing.T) {
	cars := field(6, event.OpenStint, event.RC3)
	cars[0], cars[2], cars[4] = cars[0].WithClockError(0.003), cars[2].WithClockError(-0.005), cars[4].WithClockError(0.008)
	cars[1] = cars[1].WithClockError(-0.006)
	cars[3].CarrierErrorHz, cars[3].SymbolError, cars[3].ExtraLeadIn = 0, -1.0/129, 6
	cars[5].CarrierErrorHz, cars[5].ExtraLeadIn, cars[5].TwoPreambles = 0, 54, true
	crossings := pack(0.15, cars...)
	r := newLoopRun(t, Config{}).play(scene(0.35, crossings)).end()
	if r.expect(0.5e-3, crossings...); r.remarks() != "" {
		t.Errorf("remarks: %s", r.remarks())
	}
}

func TestLoopSaysWhyATransponderCannotBeRead(t *testing.T) {
	tooFast, oddSymbols := loopsim.NewCar(event.OpenStint, 1234567).WithClockError(0.02), loopsim.NewCar(event.OpenStint, 1234567)
	oddSymbols.SymbolError = 0.05
	for _, c := range []struct {
		car        loopsim.Car
		code, says string
	}{
		{tooFast, "loop_off_frequency", "100 kHz above"},
		{loopsim.NewCar(event.RC3, 7654321).WithClockError(-0.0147), "loop_off_frequency", "73 kHz below"},
		{oddSymbols, "loop_unreadable", "damaged"},
	} {
		r := newLoopRun(t, Config{}).play(scene(0.2, []loopsim.Crossing{{Car: c.car, T: 0.1, SpeedMPS: 10}})).end()
		r.expect(0)
		notices, report := only[*event.Notice](r.events), r.Summary().Reports[0]
		if len(notices) != 1 || notices[0].Code != c.code || !strings.Contains(notices[0].Message, c.says) {
			t.Errorf("want one notice that says %q, and got %+v", c.says, notices)
		}
		if len(report.Remarks) != 1 || !strings.Contains(r.remarks(), c.says) || report.Detected < report.Decoded+20 {
			t.Errorf("%+v", report)
		}
	}
}

func TestLoopDetectsOnlyWhatIsPlainlyAFrame(t *testing.T) {
	empty := newLoopRun(t, Config{}).play(loopsim.New(loopsim.Config{Seconds: 0.3, Interference: true})).end().Summary().Reports[0]
	race := newLoopRun(t, Config{}).play(scene(0.3, pack(0.15, field(4, event.OpenStint, event.RC3)...))).end().Summary().Reports[0]
	if empty.Detected > 0 || race.Decoded < 200 || race.Detected > race.Decoded*102/100 {
		t.Errorf("an empty loop gives %+v, and a race %+v", empty, race)
	}
}

func TestLoopNamesInterference(t *testing.T) {
	for _, c := range []struct {
		cfg      loopsim.Config
		want     string
		harmless bool
	}{
		{loopsim.Config{}, "", false},
		{loopsim.Config{Interference: true}, "a steady tone at ", true},
		{loopsim.Config{Faults: loopsim.Faults{Charger: true}}, "173 kHz apart, from a charger", false},
	} {
		c.cfg.Seconds = 0.1
		r := newLoopRun(t, Config{}).play(loopsim.New(c.cfg))
		report := r.Summary().Reports[0]
		if !strings.Contains(report.Interference, c.want) || (c.want == "") != (report.Interference == "") ||
			report.InterferenceHarmless != c.harmless || !strings.Contains(r.remarks(), report.Interference) {
			t.Errorf("want %q, and got %+v", c.want, report)
		}
	}
	const want = "radio stations or wandering tones at 5.950 MHz, 5 MHz (a time signal), 4.840 MHz and 1 more"
	if got := nameInterference(loop.Interference{Tones: []float64{5.95e6, 5.0002e6, 4.84e6, 5.1e6}}); got != want {
		t.Errorf("got %q", got)
	}
}

// All have one carrier and one top byte, and the clones send the very same status frames.
func TestOldRC3CountsBehindAnyCar(t *testing.T) {
	const old, clone = 20<<16 | 7, 3_000_000
	for seed := range uint64(200) {
		random, clones := rand.New(rand.NewPCG(seed, 3)), 1+int(seed%8)
		var frames []loop.Frame
		send := func(f amb.RC3, t float64) { frames = append(frames, loop.Frame{Payload: uint64(f.Bits()), T: t}) }
		for range clones {
			n := random.IntN(28)
			for t := 0.05 * random.Float64(); t < 0.4; t, n = t+2.4e-3+1.2e-3*random.Float64(), n+1 {
				if turn := n / 4 % 7; n%4 == 3 {
					send(amb.RC3{Number: 20<<16 | 999*uint32(turn), Status: 0xF9 + byte(turn)}, t)
				} else {
					send(amb.RC3{Number: clone}, t)
				}
			}
		}
		sent, start := 0, 0.6*random.Float64()
		if clones > 3 {
			start += 0.4 // so many beside it would hide its repeats
		}
		for t := start; t < start+0.12; t += 2e-3 + 2e-3*random.Float64() {
			send(amb.RC3{Number: old, Status: 0xFF}, t)
			sent++
		}
		slices.SortFunc(frames, func(a, b loop.Frame) int { return cmp.Compare(a.T, b.T) })
		var s rc3Sifter
		counted := map[uint32]int{}
		for _, f := range frames {
			s.sift(f, func(_ loop.Frame, number uint32) { counted[number]++ })
		}
		if len(counted) != 2 || counted[old] != sent {
			t.Errorf("seed %d, %d clones: of %d old frames, %v", seed, clones, sent, counted)
		}
	}
}
