package infrared

import (
	"encoding/binary"
	"math"
	"slices"
	"testing"

	"github.com/lapwing-timing/lapwing/internal/signal/sample"
)

func TestGapsKeepTheClockRight(t *testing.T) {
	s := fiveReal(2e6, genuine, false).room(1e-3)
	for _, gap := range []int64{1, 3000, 1 << 33} {
		var frames []Frame
		r := s.receiver(&frames)
		r.Skip(gap)
		r.Real(s.samples[:8000]) // the first packet has just ended
		r.Skip(gap)
		r.Real(s.samples[8000:])
		r.Flush()
		for i := range frames {
			frames[i].T -= float64(min(i+1, 2)) * float64(gap) / s.rate
		}
		wantFiveReal(t, gap, frames)
	}
}

func TestAnEmptyGateIsSilentAndAllocatesNothing(t *testing.T) {
	s := newScene(1.2e6, 0.25).room(1e-3)
	var frames []Frame
	r := s.receiver(&frames)
	if allocs := testing.AllocsPerRun(3, func() { r.Real(s.samples) }); allocs > 0 || len(frames) > 0 {
		t.Errorf("%v allocations, and heard %q", allocs, ids(frames))
	}
	if got, want := r.Stats().NoiseDB, 10*math.Log10(4e-6*38400/s.rate); math.Abs(got-want) > 1 {
		t.Errorf("the noise is at %.1f dB, want %.1f", got, want)
	}
}

func TestWhatAStreamCanCarry(t *testing.T) {
	for signal, want := range map[sample.Signal]int{
		{Encoding: sample.S16, Rate: 2e6}:                3,
		{Encoding: sample.S16, Rate: 48e3}:               2,
		{Encoding: sample.S16, Rate: 8e3}:                0,
		{Encoding: sample.CS8, Rate: 200e6}:              0,
		{Encoding: sample.CU8, Rate: 2.4e6}:              3,
		{Encoding: sample.CU8, Rate: 1e6, FreqHz: 900e3}: 1,
		{Encoding: sample.CU8, Rate: 2.5e6, FreqHz: 5e6}: 0,
		{Encoding: sample.CS8, Rate: 10e6, FreqHz: 5e6}:  0,
		{Encoding: sample.CU8, Rate: 1e6}:                3,
		{Encoding: sample.UART, Rate: sample.UARTRate}:   1,
		{Encoding: sample.Hex}:                           0,
	} {
		if got, err := Heard(signal); len(got) != want || (err != nil) != (want == 0) {
			t.Errorf("%+v carries %v, %v", signal, got, err)
		}
	}
}

func TestUARTFindsPacketsAnywhere(t *testing.T) {
	var stream []byte
	for i, p := range realPackets {
		p = p.Complement()
		stream = slices.Concat(stream, p[:i+1], []byte{0xFF, 0x00}[:i%3], p[:])
	}
	var frames []Frame
	u := NewUART(func(f Frame) { frames = append(frames, f) })
	u.Skip(sample.UARTRate)
	for piece := range slices.Chunk(stream, 7) {
		u.Bytes(piece)
		u.Skip(10)
	}
	if ids(frames) != realIDs || frames[0].T != 1+1.0/sample.UARTRate {
		t.Errorf("heard %+v", frames)
	}
}

// FuzzReceiver takes runs of light, each as a length and a level, for plain bytes
// would never look like a packet.
func FuzzReceiver(f *testing.F) {
	seed := []byte{200, 0}
	for _, lit := range realPackets[0].Cells() {
		seed = append(seed, 4, map[bool]byte{true: 100}[lit])
	}
	f.Add(seed, uint32(fastRate))
	f.Add([]byte{200, 0, 10, 9, 10, 0, 10, 9, 10, 0, 10, 9, 10, 0, 10, 9, 25, 0, 25, 9, 200, 0}, uint32(38000))
	f.Add(binary.BigEndian.AppendUint64(nil, 0xFF01_01FF_0100_01FF), uint32(1e6))
	f.Fuzz(func(t *testing.T, runs []byte, rate uint32) {
		s := &scene{rate: max(minRate, float64(rate%1.1e6))}
		for ; len(runs) >= 2; runs = runs[2:] {
			s.samples = append(s.samples, slices.Repeat([]float32{float32(int8(runs[1])) / 128}, int(runs[0]))...)
		}
		s.samples = slices.Repeat(s.samples, 2)
		for _, f := range s.frames() {
			if sum := f.T + f.Middle + f.RSSIdB + f.SNRdB + f.FreqOffsetHz; math.IsNaN(sum) || math.IsInf(sum, 0) || f.T < 0 {
				t.Errorf("%+v", f)
			}
		}
	})
}

// BenchmarkReceiver reports how many times faster than real time all three
// protocols are received at 2 MS/s.
func BenchmarkReceiver(b *testing.B) {
	for name, packets := range map[string]int{"empty": 0, "hovering": 40} {
		s := newScene(2e6, 0.2)
		for i := range packets {
			s.shine(genuine, 0.001+0.005*float64(i), 0.02, genuine.ilap(realPackets[0]))
		}
		s.room(1e-3)
		b.Run(name, func(b *testing.B) {
			var frames []Frame
			r := s.receiver(&frames)
			for b.Loop() {
				frames = frames[:0]
				r.Real(s.samples)
			}
			b.ReportMetric(0.2*float64(b.N)/b.Elapsed().Seconds(), "x-realtime")
		})
	}
}
