package decoder

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/band/loop/loopsim"
	"github.com/lapwing-timing/lapwing/internal/signal/sample"
)

// loopRun is a decoder and what it has emitted.
type loopRun struct {
	*Decoder
	t      testing.TB
	events []event.Event
}

func newLoopRun(tb testing.TB, cfg Config) *loopRun {
	tb.Helper()
	if cfg.Encoding == "" {
		cfg.Signal = sample.Signal{Encoding: sample.CU8, Rate: 2.5e6, FreqHz: 5e6}
	}
	if cfg.RC4Dir == "" {
		cfg.RC4Dir = tb.TempDir()
	}
	r := &loopRun{t: tb}
	var err error
	if r.Decoder, err = New(cfg, func(e event.Event) { r.events = append(r.events, e) }); err != nil {
		tb.Fatal(err)
	}
	return r
}

func (r *loopRun) play(samples io.Reader) *loopRun {
	r.t.Helper()
	if _, err := io.Copy(r, samples); err != nil {
		r.t.Fatal(err)
	}
	return r
}

func (r *loopRun) end() *loopRun {
	r.t.Helper()
	if err := r.Close(); err != nil {
		r.t.Fatal(err)
	}
	return r
}

func (r *loopRun) remarks() string { return r.Summary().Reports[0].Remarks.String() }

func only[E event.Event](events []event.Event) (some []E) {
	for _, e := range events {
		if e, ok := e.(E); ok {
			some = append(some, e)
		}
	}
	return some
}

// expect checks that each crossing gave one passing, on time, and that there is no other.
func (r *loopRun) expect(withinS float64, crossings ...loopsim.Crossing) {
	r.t.Helper()
	got := only[*event.Passing](r.events)
	for _, c := range crossings {
		want := c.Passing()
		i := slices.IndexFunc(got, func(p *event.Passing) bool {
			return p.ID == want.ID && p.Protocol == want.Protocol && math.Abs(p.T-want.T) <= withinS
		})
		if i < 0 {
			r.t.Errorf("no passing of %s %s at %.6f", want.Protocol, want.ID, want.T)
			continue
		}
		got = slices.Delete(got, i, i+1)
	}
	for _, p := range got {
		r.t.Errorf("a passing of %s %s at %.6f, on %d frames", p.Protocol, p.ID, p.T, p.Hits)
	}
}

// pack has the cars cross within 40 ms from t on.
func pack(t float64, cars ...loopsim.Car) (crossings []loopsim.Crossing) {
	for i, car := range cars {
		crossings = append(crossings, loopsim.Crossing{Car: car, T: t + 0.04*float64(i)/float64(len(cars)), SpeedMPS: 8 + float64(7*i%17)})
	}
	return crossings
}

func field(count int, protocols ...event.Protocol) (cars []loopsim.Car) {
	for i := range count {
		cars = append(cars, loopsim.NewCar(protocols[i%len(protocols)], uint32(1_234_567+654_321*i)))
	}
	return cars
}

func scene(seconds float64, crossings []loopsim.Crossing) *loopsim.Stream {
	return loopsim.New(loopsim.Config{Schedule: loopsim.List(crossings...), Seconds: seconds, Seed: 1})
}

func TestLoopAtAnyRateAndTuning(t *testing.T) {
	for _, radio := range [][2]float64{{2.4e6, 5e6}, {2.5e6, 5.3e6}, {3.2e6, 4.5e6}, {10e6, 5e6}, {20e6, 11e6}} {
		t.Run(fmt.Sprintf("%g S/s at %g Hz", radio[0], radio[1]), func(t *testing.T) {
			crossings := pack(0.08, field(3, event.OpenStint, event.RC3)...)
			stream := loopsim.New(loopsim.Config{Schedule: loopsim.List(crossings...), Seconds: 0.2, Rate: radio[0], FreqHz: radio[1], Interference: true})
			newLoopRun(t, Config{Signal: stream.Signal()}).play(stream).end().expect(0.3e-3, crossings...)
		})
	}
}

func TestLoopCountsAPackOfHardCars(t *testing.T) {
	cars := field(10, event.OpenStint, event.RC3)
	cars[0].PeakSNRdB, cars[1].PeakSNRdB, cars[2].PeakSNRdB = 50, 46, 10 // two clip, and one is faint
	cars[3].Q, cars[3].CarrierErrorHz = 9, 30e3
	cars[4].Q, cars[4].DetuneHz = 9, -200e3
	cars[5].Old, cars[6].TiltRad, cars[8].TiltRad = true, math.Pi/2, 0.5
	crossings := pack(0.2, cars...)
	newLoopRun(t, Config{}).play(scene(0.5, crossings)).end().expect(1e-3, crossings...)
}

func TestLoopFramesTellLevelAndCarrier(t *testing.T) {
	car := loopsim.NewCar(event.RC3, 42)
	car.PeakSNRdB, car.HeightM, car.Q, car.CarrierErrorHz = 20, 0.15, 3.5, -27e3 // so high that the centre is the peak
	r := newLoopRun(t, Config{Frames: true}).play(scene(0.1, []loopsim.Crossing{{Car: car, T: 0.001, SpeedMPS: 10, StopS: 1}})).end()
	frames := only[*event.Frame](r.events)
	if len(frames) < 23 { // One comes every 3 ms, and every fourth is a status frame.
		t.Fatalf("%d frames in 0.1 s", len(frames))
	}
	for _, f := range frames[2:] {
		if f.ID != "42" || math.Abs(f.SNRdB-20) > 1 || math.Abs(f.FreqOffsetHz+27e3) > 400 {
			t.Errorf("%+v", f)
		}
	}
}

// A slow car sends enough status frames of each kind to make cars of them.
func TestRC3StatusFramesNeverBecomeCars(t *testing.T) {
	// The old transponder's number has the top byte of the new one's status frames.
	modern, old := loopsim.NewCar(event.RC3, 101), loopsim.NewCar(event.RC3, 20<<16|7)
	old.Old = true
	crossings := []loopsim.Crossing{{Car: modern, T: 0.5, SpeedMPS: 2}, {Car: old, T: 0.55, SpeedMPS: 10}}
	r := newLoopRun(t, Config{Frames: true}).play(scene(1, crossings)).end()
	r.expect(1e-3, crossings...)
	for _, f := range only[*event.Frame](r.events) {
		if f.ID != modern.ID() && f.ID != old.ID() {
			t.Fatalf("a frame names %s", f.ID)
		}
	}
}

func TestLoopListensOnlyForWhatIsAsked(t *testing.T) {
	crossings := pack(0.1, field(2, event.OpenStint, event.RC3)...)
	cfg := Config{Options: Options{Protocols: []event.Protocol{event.RC3}}}
	r := newLoopRun(t, cfg).play(scene(0.25, crossings)).end()
	r.expect(0.3e-3, crossings[1])
	if remarks := r.remarks(); !strings.Contains(remarks, "--protocol leaves out") {
		t.Errorf("remarks: %s", remarks)
	}
}

func TestTimecodesInAPack(t *testing.T) {
	cars := field(5, event.OpenStint)
	for i := range cars {
		cars[i].TimecodeEveryS = 0.03
	}
	stream := loopsim.New(loopsim.Config{Schedule: loopsim.List(pack(0.15, cars...)...), Seconds: 0.35})
	codes := only[*event.TimeSync](newLoopRun(t, Config{}).play(stream).end().events)
	senders := map[uint32]*event.TimeSync{}
	for _, code := range only[*event.TimeSync](stream.Truth()) {
		senders[code.Timecode] = code
	}
	for _, code := range codes {
		if sent := senders[code.Timecode]; sent != nil && (sent.ID != code.ID || math.Abs(sent.T-code.T) > 2e-6) {
			t.Errorf("got %+v, sent %+v", code, sent)
		}
		delete(senders, code.Timecode)
	}
	if len(codes) < 10 {
		t.Errorf("%d codes were claimed, and %d were not", len(codes), len(senders))
	}
}

func TestLoopKeepsTimeOverLostSamples(t *testing.T) {
	crossings := slices.Concat(pack(0.1, field(1, event.OpenStint)...), pack(0.7, field(1, event.OpenStint)...))
	stream := loopsim.New(loopsim.Config{Schedule: loopsim.List(crossings...), Seconds: 0.85, Rate: 2.4e6, Interference: true})
	r := newLoopRun(t, Config{Signal: stream.Signal()})
	// One gap falls within the first passing, and one between the two.
	for _, samples := range [][2]int64{{250_001, 7_777}, {500_000, 600_000}} {
		r.play(io.LimitReader(stream, 2*samples[0]))
		if _, err := io.CopyN(io.Discard, stream, 2*samples[1]); err != nil || r.Skip(samples[1]) != nil {
			t.Fatal("cannot skip", err)
		}
	}
	r.play(stream).end().expect(0.2e-3, crossings...)
}

func TestLoopSurvivesAnyFloats(t *testing.T) {
	crossings := pack(0.2, field(2, event.OpenStint, event.RC3)...)
	counts, _ := io.ReadAll(scene(0.35, crossings))
	odd := []float64{math.NaN(), math.Inf(1), math.Inf(-1), math.MaxFloat32, 1e-42}
	for _, scale := range []float64{1e-6, 1.0 / 128, 256} {
		floats := make([]byte, 0, 4*len(counts))
		for i, count := range counts {
			v := (float64(count) - 128) * scale
			if i%9973 == 0 || i > 50_000 && i < 70_000 {
				v = odd[i%len(odd)]
			}
			floats = binary.LittleEndian.AppendUint32(floats, math.Float32bits(float32(v)))
		}
		signal := sample.Signal{Encoding: sample.CF32, Rate: 2.5e6, FreqHz: 5e6}
		newLoopRun(t, Config{Signal: signal}).play(bytes.NewReader(floats)).end().expect(0.3e-3, crossings...)
	}
}

func TestLoopAllocatesNothingPerBlock(t *testing.T) {
	parked := []loopsim.Crossing{{Car: field(1, event.RC3)[0], T: 0.01, SpeedMPS: 10, StopS: 9}}
	samples, _ := io.ReadAll(loopsim.New(loopsim.Config{Schedule: loopsim.List(parked...), Seconds: 0.9, Interference: true}))
	cfg := Config{Options: Options{Protocols: []event.Protocol{event.OpenStint, event.RC3}}} // RC4 looks at its folder each second
	r := newLoopRun(t, cfg).play(bytes.NewReader(samples[:len(samples)/2]))
	rest := bytes.NewBuffer(samples[len(samples)/2:])
	const piece = 20 * 2 * BlockLen
	if allocations := testing.AllocsPerRun(rest.Len()/piece-1, func() { _, _ = r.Write(rest.Next(piece)) }); allocations > 0 {
		t.Errorf("%g allocations in 20 blocks", allocations)
	}
}

func FuzzLoop(f *testing.F) {
	frames, _ := io.ReadAll(scene(0.002, []loopsim.Crossing{{Car: field(1, event.OpenStint)[0], T: 0, SpeedMPS: 10, StopS: 1}}))
	f.Add(frames, uint8(0))
	f.Add([]byte{0, 0, 0xC0, 0x7F, 0xFF, 0xFF, 0x7F, 0x49}, uint8(3))
	dir := f.TempDir()
	f.Fuzz(func(t *testing.T, samples []byte, kind uint8) {
		cfg := Config{Frames: true, Signal: sample.Signal{
			Encoding: []sample.Encoding{sample.CU8, sample.CS8, sample.CS16, sample.CF32}[kind%4], Rate: []float64{2.5e6, 2.4e6}[kind/4%2], FreqHz: 5e6,
		}}
		cfg.RC4Dir = dir
		for _, e := range newLoopRun(t, cfg).play(bytes.NewReader(bytes.Repeat(samples, 1+30_000/(1+len(samples))))).end().events {
			if _, err := event.Marshal(e); err != nil {
				t.Errorf("%+v: %v", e, err)
			}
		}
	})
}

func BenchmarkLoop(b *testing.B) {
	const seconds = 2
	var packs []loopsim.Crossing
	for t := 0.2; t < seconds; t += 0.4 {
		packs = append(packs, pack(t, field(10, event.OpenStint, event.OpenStint, event.RC3)...)...)
	}
	for name, cfg := range map[string]loopsim.Config{
		"empty": {Interference: true}, "packs": {Schedule: loopsim.List(packs...)}, "empty at 10 MS": {Rate: 10e6},
	} {
		cfg.Seconds = seconds
		stream := loopsim.New(cfg)
		samples, _ := io.ReadAll(stream)
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				newLoopRun(b, Config{Signal: stream.Signal()}).play(bytes.NewReader(samples)).end()
			}
			b.ReportMetric(seconds*float64(b.N)/b.Elapsed().Seconds(), "x-realtime")
		})
	}
}

// A bare carrier is also RC3's codeword for number 0, and the notch takes a moment to find one.
func TestSuddenCarriersAndDropoutsMakeNoCar(t *testing.T) {
	samples, _ := io.ReadAll(scene(0.6, nil))
	for burst := range 60 {
		piece := samples[burst*50_000:][10_000:40_000]
		for i := 0; i < len(piece); i += 2 {
			sin, cos := math.Sincos(float64(i) * 0.003 * float64(burst%20-10))
			piece[i], piece[i+1] = piece[i]+byte(int(float64(burst)*cos)), piece[i+1]+byte(int(float64(burst)*sin))
			if burst%7 == 0 {
				piece[i], piece[i+1] = 128, 128
			}
		}
	}
	r := newLoopRun(t, Config{Frames: true}).play(bytes.NewReader(samples)).end()
	r.expect(0)
	if frames := only[*event.Frame](r.events); len(frames) > 1 {
		t.Errorf("%d frames, such as %+v", len(frames), frames[0])
	}
}
