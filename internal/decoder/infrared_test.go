package decoder

import (
	"bytes"
	"errors"
	"io"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/band/infrared/infraredsim"
	"github.com/lapwing-timing/lapwing/internal/signal/sample"
	"github.com/lapwing-timing/lapwing/protocol/ilap"
)

// gateRun is a decoder with what it has emitted, and when.
type gateRun struct {
	*Decoder
	passings []*event.Passing
	lateS    []float64 // of each passing, after the last frame
	notices  []*event.Notice
}

func newGateRun(t testing.TB, signal sample.Signal) *gateRun {
	t.Helper()
	r := &gateRun{}
	lastFrame := map[string]float64{}
	var err error
	r.Decoder, err = New(Config{Signal: signal, Frames: true}, func(e event.Event) {
		switch e := e.(type) {
		case *event.Frame:
			lastFrame[e.ID] = e.T
		case *event.Passing:
			r.passings, r.lateS = append(r.passings, e), append(r.lateS, r.Seconds()-lastFrame[e.ID])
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
	if len(r.passings) != 4 || slices.Max(r.lateS) > 0.3 {
		t.Fatalf("%d passings, %v s after their last frames", len(r.passings), r.lateS)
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
	if remarks := file.Summary().Reports[0].Remarks; len(file.passings) != 1 || len(remarks) != 1 || !strings.Contains(remarks[0], "no idle time") {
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
	if remarks := newGateRun(t, audio).Summary().Reports[0].Remarks; !strings.Contains(remarks[0], "too low for iLap") {
		t.Errorf("by default: %q", remarks)
	}
	if remarks := newGateRun(t, sample.Signal{Encoding: sample.S16, Rate: 500e3}).Summary().Reports[0].Remarks; !strings.Contains(remarks[0], "Under 960 kS/s") {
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
