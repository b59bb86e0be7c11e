package loopsim

import (
	"fmt"
	"io"
	"math"
	"math/big"
	"math/cmplx"
	"testing"

	"github.com/lapwing-timing/lapwing/event"
)

// recording is a stream's samples, less the converter's offset.
type recording struct {
	*Stream
	x []complex128
}

func record(t *testing.T, cfg Config) recording {
	t.Helper()
	r := recording{Stream: New(cfg)}
	raw, err := io.ReadAll(r)
	if err != nil {
		t.Fatal(err)
	}
	r.x = make([]complex128, len(raw)/2)
	for n := range r.x {
		r.x[n] = complex(float64(raw[2*n])-128, float64(raw[2*n+1])-128) - (2.6 - 1.7i)
	}
	return r
}

// power returns the mean power between two times.
func (r recording) power(from, to float64) (sum float64) {
	x := r.x[int(from*r.Signal().Rate):int(to*r.Signal().Rate)]
	for _, v := range x {
		sum += real(v)*real(v) + imag(v)*imag(v)
	}
	return sum / float64(len(x))
}

func TestFramesHaveTheirEsN0(t *testing.T) {
	const frames, apartS, symbols = 100, 200e-6, 104
	for _, rate := range []float64{2.5e6, 10e6} {
		cfg := Config{Rate: rate, Seconds: 2 * frames * apartS}
		for i := range uint32(frames) {
			car := NewCar(event.OpenStint, 99991*i)
			car.PeakSNRdB = 10
			cfg.Frames = append(cfg.Frames, Frame{Car: car, T: (float64(i) + 0.2) * apartS})
		}
		r := record(t, cfg)
		noise := r.power(cfg.Seconds/2, cfg.Seconds)
		// The noise's power is its density times the rate.
		es := (r.power(0, cfg.Seconds/2) - noise) * apartS / symbols
		if got := 10 * math.Log10(es/(noise/rate)); math.Abs(got-10) > 0.3 {
			t.Errorf("at %g S/s, Es/N0 is %.2f dB", rate, got)
		}
	}
}

// A plain slicer must find the lead-in, the preamble and the message that are
// published for number 1234567.
func TestFramesHaveThePublishedSymbols(t *testing.T) {
	for protocol, want := range map[event.Protocol]string{
		event.OpenStint: "0F9A803B3AA1E3AC8874212C0",
		event.RC3:       "051E493DFF81034362B5D5F7F",
	} {
		car := Car{Protocol: protocol, Number: 1234567, PeakSNRdB: 30, Q: 2}
		r := record(t, Config{Seconds: 200e-6, Frames: []Frame{{Car: car, T: 40e-6}}})
		middle := func(symbol int) complex128 { return r.x[100+2*symbol+1] }
		bits := new(big.Int)
		for k := range 100 {
			if real(middle(k)*cmplx.Conj(middle(1))) < 0 {
				bits.SetBit(bits, 99-k, 1)
			}
		}
		if got := fmt.Sprintf("%025X", bits); got != want {
			t.Errorf("%s sends %s, not %s", protocol, got, want)
		}
	}
}

// The wires' fields cancel where a flat coil's x² is (w/2)² + h², and for an
// upright one on the centre line.
func TestFieldHasItsNulls(t *testing.T) {
	for _, c := range []struct {
		car   Car
		nullM float64
	}{
		{Car{HeightM: 0.08}, 0.17},
		{Car{HeightM: 0.08}, -0.17},
		{Car{HeightM: 0.2}, 0.25},
		{Car{HeightM: 0.05, TiltRad: math.Pi / 2}, 0},
	} {
		if before, after := c.car.field(c.nullM-1e-4, 0.3), c.car.field(c.nullM+1e-4, 0.3); !(before*after < 0) {
			t.Errorf("%+v: the field goes from %g to %g", c, before, after)
		}
	}
}

func TestTruthTellsOnlyTimeCodesThatCanBeHeard(t *testing.T) {
	car := NewCar(event.OpenStint, 42)
	car.PeakSNRdB, car.TimecodeEveryS = 15, 0.004
	r := record(t, Config{Seconds: 0.2, Schedule: List(Crossing{Car: car, T: 0.1, SpeedMPS: 10})})
	noise := r.power(0, 0.001)
	passings, codes := 0, 0
	for _, e := range r.Truth() {
		start := e.Head().T
		if _, ok := e.(*event.Passing); ok && start == 0.1 {
			passings++
		} else if codes++; r.power(start, start+80e-6) < 1.25*noise { // a frame at 0 dB gives 1.5
			t.Errorf("the time code at %v s is lost in the noise", start)
		}
	}
	if passings != 1 || codes < 5 {
		t.Errorf("%d passings and %d time codes", passings, codes)
	}
}

func TestLoopsOfARaceAgree(t *testing.T) {
	race := Race{Cars: []Car{NewCar(event.RC3, 1)}, LapS: 10, SpeedMPS: 10, Seed: 1}
	start, half := race.Loop(0), race.Loop(0.5)
	before, _ := start()
	for range 20 {
		middle, _ := half()
		after, _ := start()
		if share := (middle.T - before.T) / (after.T - before.T); math.Abs(share-0.5) > 0.06 {
			t.Fatalf("the half-way loop is crossed at %.2f of a lap", share)
		}
		before = after
	}
}

// BenchmarkSecond makes one second of samples an iteration.
func BenchmarkSecond(b *testing.B) {
	race := Race{Cars: []Car{NewCar(event.OpenStint, 1), NewCar(event.RC3, 2), NewCar(event.RC4, 3)}, LapS: 2, SpeedMPS: 12}
	s := New(Config{Schedule: race.Loop(0)})
	for b.Loop() {
		if _, err := io.CopyN(io.Discard, s, 2*usualRate); err != nil {
			b.Fatal(err)
		}
	}
}

func TestEachCarHasASignatureOfItsOwn(t *testing.T) {
	// dip is the level between the wires, as a share of that just inside the first.
	dip := func(c Car) float64 { return c.field(0, 0.3) / c.field(-0.125, 0.3) }
	first, second := NewCar(event.RC3, 1).WithSignature(), NewCar(event.RC3, 2).WithSignature()
	if first != NewCar(event.RC3, 1).WithSignature() || math.Abs(dip(first)-dip(second)) < 0.01 {
		t.Errorf("two cars dip to %g and %g", dip(first), dip(second))
	}
	for x := 0.1; x < 0.25; x += 1e-4 {
		if math.Abs(first.field(x, 0.3)) < 0.01 {
			t.Fatalf("the wiring has not filled the null at %g m", x)
		}
	}
}

func TestRC3SendsAboutEveryThreeMilliseconds(t *testing.T) {
	for protocol, wantS := range map[event.Protocol]float64{event.OpenStint: 1.45e-3, event.RC3: 3e-3} {
		s := New(Config{})
		car := s.admit(Crossing{Car: Car{Protocol: protocol, HeightM: 0.05, PeakSNRdB: -100}, SpeedMPS: 1})
		start := car.time()
		for range 1000 {
			s.send(car)
		}
		if gotS := (car.time() - start) / 1000; math.Abs(gotS/wantS-1) > 0.03 {
			t.Errorf("%s sends every %g s", protocol, gotS)
		}
	}
}
