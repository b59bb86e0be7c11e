package decoder

import (
	"bytes"
	"errors"
	"io"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/band/infrared/infraredsim"
	"github.com/lapwing-timing/lapwing/internal/signal/sample"
	"github.com/lapwing-timing/lapwing/internal/testsupport/testenv"
	"github.com/lapwing-timing/lapwing/protocol/erlt"
	"github.com/lapwing-timing/lapwing/protocol/ilap"
)

// gateRun is a decoder with what it has emitted, and when.
type gateRun struct {
	*Decoder
	passings   []*event.Passing
	delayS     []float64 // from each crossing to its event
	approaches []*event.Approach
	notices    []*event.Notice
}

func newGateRun(t testing.TB, signal sample.Signal, earlier ...event.Passing) *gateRun {
	t.Helper()
	r := &gateRun{}
	var err error
	r.Decoder, err = New(Config{Signal: signal, Earlier: earlier}, func(e event.Event) {
		switch e := e.(type) {
		case *event.Approach:
			r.approaches = append(r.approaches, e)
		case *event.Passing:
			r.passings, r.delayS = append(r.passings, e), append(r.delayS, r.Seconds()-e.T)
		case *event.Notice:
			r.notices = append(r.notices, e)
		}
	})
	if err != nil {
		t.Fatal(err)
	}
	return r
}

// feed writes bytes, and then lets time pass.
func (r *gateRun) feed(t testing.TB, p []byte, idle int) {
	t.Helper()
	_, err := r.Write(p)
	if err := errors.Join(err, r.Skip(int64(idle))); err != nil {
		t.Fatal(err)
	}
}

// fourDrones cross the beam together, and fast.
func fourDrones(t testing.TB, seconds float64) (*infraredsim.Gate, []byte) {
	t.Helper()
	cfg := infraredsim.Config{Rate: 2e6, Seconds: seconds, Seed: 1}
	for i, id := range []int{6430116, 1112694, 5432432, 42863} {
		cfg.Drones = append(cfg.Drones, infraredsim.Drone{Protocol: event.ILap, ID: id, FirstS: 0.1 + 0.01*float64(i), SpeedMPS: 10})
	}
	g, err := infraredsim.New(cfg)
	if err != nil {
		t.Fatal(err)
	}
	raw, _ := io.ReadAll(g)
	return g, raw
}

func TestGateCountsDronesThatCrossTogetherPromptly(t *testing.T) {
	g, raw := fourDrones(t, 0.6)
	r := newGateRun(t, g.Signal())
	r.feed(t, raw, 0)
	if len(r.passings) != 4 || slices.Max(r.delayS) > 0.2 {
		t.Fatalf("%d passings, %v s after their crossings", len(r.passings), r.delayS)
	}
	for _, e := range g.Truth() {
		if want := e.Head(); !slices.ContainsFunc(r.passings, func(p *event.Passing) bool { return p.ID == want.ID && math.Abs(p.T-want.T) < 3e-3 }) {
			t.Errorf("no passing is near %+v", want)
		}
	}
}

func TestGateUARTHasLapsOnlyWhenLive(t *testing.T) {
	burst := bytes.Repeat([]byte{0x09, 0x23, 0xBC, 0xFE, 0xE9, 0xB7}, 3)
	live, file := newGateRun(t, sample.Signal{Encoding: sample.UART}), newGateRun(t, sample.Signal{Encoding: sample.UART})
	for range 2 {
		file.feed(t, burst, 0)
		live.feed(t, burst, 5*sample.UARTRate-len(burst))
	}
	if len(live.passings) != 2 || math.Abs(live.passings[1].T-live.passings[0].T-5) > 1e-5 || len(live.Summary().Reports[0].Remarks) > 0 {
		t.Errorf("live: %+v, %+v", live.passings, live.Summary())
	}
	file.Close()
	if remarks := file.Summary().Reports[0].Remarks; len(file.passings) != 1 || len(remarks) != 1 || !strings.Contains(remarks[0].String(), "no idle time") {
		t.Errorf("from a file: %+v, %q", file.passings, remarks)
	}
}

func TestGateTellsOfAnInvalidCodeOnce(t *testing.T) {
	packet := make([]byte, 1000)
	for _, lit := range (ilap.Packet{0x12, 0x34, 0x56, 0x78, 0x9A, 0xBC}).Cells() {
		packet = append(packet, bytes.Repeat([]byte{map[bool]byte{true: 50}[lit]}, 10)...)
	}
	r := newGateRun(t, sample.Signal{Encoding: sample.S8, Rate: 10 * ilap.Baud})
	r.feed(t, bytes.Repeat(packet, 9), 0)
	r.Close()
	if len(r.passings) > 0 || len(r.notices) != 1 || !strings.Contains(r.notices[0].Message, "EDCBA9876543") {
		t.Errorf("passings %+v, notices %+v", r.passings, r.notices)
	}
}

func TestGateSaysWhenTheRateIsTooLowForILap(t *testing.T) {
	audio := sample.Signal{Encoding: sample.S16, Rate: 48e3}
	if remarks := newGateRun(t, audio).Summary().Reports[0].Remarks; !strings.Contains(remarks[0].String(), "too low for iLap") {
		t.Errorf("by default: %q", remarks)
	}
	if remarks := newGateRun(t, sample.Signal{Encoding: sample.S16, Rate: 500e3}).Summary().Reports[0].Remarks; !strings.Contains(remarks[0].String(), "Under 960 kS/s") {
		t.Errorf("too low for a photodiode: %q", remarks)
	}
	if _, err := New(Config{Signal: audio, Options: Options{Protocols: []event.Protocol{event.ILap}}}, nil); err == nil || !strings.Contains(err.Error(), "48000 Hz") {
		t.Errorf("for iLap alone: %v", err)
	}
}

// BenchmarkGate reports how many times faster than real time 16-bit samples at
// 2 MS/s become passings, with all three protocols on and four drones a second.
func BenchmarkGate(b *testing.B) {
	g, raw := fourDrones(b, 1)
	r := newGateRun(b, g.Signal())
	for b.Loop() {
		r.feed(b, raw, 0)
	}
	b.ReportMetric(float64(b.N)/b.Elapsed().Seconds(), "x-realtime")
}

func TestGateTellsGlimpsesFromCrossings(t *testing.T) {
	cfg := infraredsim.Config{Rate: infraredsim.MinRate, Seconds: 2.1, Seed: 2}
	for i, id := range []int{6430116, 1112694, 5432432} {
		cfg.Drones = append(cfg.Drones, infraredsim.Drone{Protocol: event.ILap, ID: id, FirstS: 0.1 + 0.1*float64(i), LapS: 1.5, SNRdB: 50, GlimpseDB: 28})
	}
	g, err := infraredsim.New(cfg)
	if err != nil {
		t.Fatal(err)
	}
	raw, _ := io.ReadAll(g)
	r := newGateRun(t, g.Signal())
	r.feed(t, raw, 0)
	if len(r.passings) != 6 || len(g.Truth()) != 6 || len(r.approaches) != 3 || slices.Max(r.delayS) > 0.2 {
		t.Fatalf("%d passings, out after %v s, and %d approaches", len(r.passings), r.delayS, len(r.approaches))
	}
	if a := r.approaches[0]; a.Why != event.Beside || len(a.Curve) < 10 || math.Abs(a.T-0.85) > 0.05 {
		t.Errorf("the first approach is %+v", a)
	}
	if remarks := r.Summary().Reports[0].Remarks; len(r.notices) != 1 || r.notices[0].Code != "gate_sees_track" || len(remarks) != 1 || !strings.Contains(remarks[0].String(), "3 times") {
		t.Errorf("notices %+v, remarks %q", r.notices, remarks)
	}

	// A restart between the crossings and the glimpses.
	var earlier []event.Passing
	for _, p := range r.passings[:3] {
		earlier = append(earlier, *p)
	}
	again := newGateRun(t, g.Signal(), earlier...)
	again.feed(t, raw[int(0.5*cfg.Rate)*2:], 0)
	if len(again.passings) != 3 || len(again.approaches) != 3 {
		t.Errorf("after a restart, %d passings and %d approaches", len(again.passings), len(again.approaches))
	}
}

func TestGateTellsOfAWrongParity(t *testing.T) {
	light := func(p erlt.Packet) []byte {
		samples := make([]byte, 800)
		for i, periods := range p.Runs() {
			samples = append(samples, bytes.Repeat([]byte{byte(50 - 50*(i%2))}, periods)...)
		}
		return bytes.Repeat(samples, 3)
	}
	good, _ := erlt.Encode(21)
	signal := sample.Signal{Encoding: sample.S8, Rate: erlt.CarrierHz}
	r := newGateRun(t, signal)
	r.feed(t, light(good^1), erlt.CarrierHz)
	if len(r.passings) > 0 || len(r.notices) != 1 || !strings.Contains(r.notices[0].Message, "number 21 with a wrong parity") {
		t.Errorf("passings %+v, notices %+v", r.passings, r.notices)
	}
	if remarks := r.Summary().Reports[0].Remarks.String(); !strings.Contains(remarks, "invalid code") || strings.Contains(remarks, "No infrared") {
		t.Errorf("the remarks are %q", remarks)
	}
	r = newGateRun(t, signal)
	r.feed(t, append(light(good), light(good^1)...), erlt.CarrierHz)
	if len(r.passings) != 1 || len(r.notices) > 0 {
		t.Errorf("damaged packets of a good transponder give passings %+v, notices %+v", r.passings, r.notices)
	}
}

func TestGateHearsNothingInARealRadioRecording(t *testing.T) {
	raw, err := os.ReadFile(testenv.Vector(t, "air/rtlsdr_868.950M_1M6_samples2.cu8"))
	if err != nil {
		t.Fatal(err)
	}
	for _, signal := range []sample.Signal{
		{Encoding: sample.CU8, Rate: 1.6e6, FreqHz: 500e3}, {Encoding: sample.CU8, Rate: 1.6e6, FreqHz: 460800},
		{Encoding: sample.CU8, Rate: 1.6e6}, {Encoding: sample.U8, Rate: 1.6e6}, {Encoding: sample.UART},
	} {
		r := newGateRun(t, signal)
		r.feed(t, raw, 0)
		if r.Close(); len(r.passings)+len(r.approaches)+len(r.notices) > 0 {
			t.Errorf("%+v gives %+v, %+v, %+v", signal, r.passings, r.approaches, r.notices)
		}
	}
}
