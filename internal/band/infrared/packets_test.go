package infrared

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/protocol/ilap"
)

func wantFiveReal(t *testing.T, what any, frames []Frame) {
	t.Helper()
	if ids(frames) != realIDs {
		t.Errorf("%+v: heard %q", what, ids(frames))
		return
	}
	for i, f := range frames {
		if late := f.T - firstS - float64(i)*spacingS; math.Abs(late) > 12e-6 || f.Doubtful {
			t.Errorf("%+v: %s is %.0f µs late, or doubtful", what, f.ID, late*1e6)
		}
	}
}

func TestPhotodiodeAtAnyRate(t *testing.T) {
	for _, rate := range []float64{1e6, 1.2e6, 1843200, 2e6, 3.2e6, 10e6, 24e6} {
		s := fiveReal(rate, genuine, false)
		wantFiveReal(t, rate, s.room(s.noiseFor(0.1, 20)).frames())
	}
}

func TestTransmittersDiffer(t *testing.T) {
	for _, l := range []led{
		{carrierHz: 430e3, duty: 0.5, baud: 430e3 / 12, litShare: 11.0 / 12},
		{carrierHz: 475e3, duty: 0.5, baud: 475e3 / 12, litShare: 11.0 / 12},
		{carrierHz: 444e3, duty: 0.33, baud: 1 / 24e-6, litShare: 1},
		{carrierHz: 455e3, duty: 0.2, baud: 37000, litShare: 1},
		{carrierHz: 455e3, duty: 0.5, baud: 38400, litShare: 1, restarts: true},
		{carrierHz: 444e3, duty: 0.33, baud: 39000, litShare: 1, pauseCells: 0.4},
		{carrierHz: 460800, duty: 0.5, baud: 38400, litShare: 1, pauseCells: 2},
	} {
		s := fiveReal(2e6, l, false)
		wantFiveReal(t, l, s.room(s.noiseFor(0.1, 28)).frames())
	}
}

func TestLogicOfEitherPolarity(t *testing.T) {
	long, short := chip, chip
	long.litShare, short.litShare = 1.3, 0.7
	for l, rates := range map[led][]float64{genuine: {1e6, 2e6, 12e6}, chip: {100e3, 250e3, 1e6, 8e6}, long: {500e3}, short: {500e3}} {
		for _, rate := range rates {
			s := fiveReal(rate, l, true).apply(func(v float32) float32 { return min(v, 0.1) })
			wantFiveReal(t, fmt.Sprint(l, rate), s.frames())
			wantFiveReal(t, fmt.Sprint("inverted", l, rate), s.apply(inverted).frames())
		}
	}
}

func TestAnyScaleAndSaturation(t *testing.T) {
	for name, amplifier := range map[string]func(float32) float32{
		"counts":     func(v float32) float32 { return v * 32768 },
		"millivolts": func(v float32) float32 { return v / 1000 },
		"inverted":   inverted,
		"saturated":  func(v float32) float32 { return min(v, 0.43) },
	} {
		wantFiveReal(t, name, fiveReal(2e6, genuine, false).room(1e-3).apply(amplifier).frames())
	}
}

func TestRadio(t *testing.T) {
	s := fiveReal(4.8e6, genuine, false).room(0.01)
	for _, radio := range []struct {
		tunedHz float64
		keep    int
	}{{0, 2}, {460800, 4}, {460800, 20}, {500e3, 4}, {1e6, 2}} {
		wantFiveReal(t, radio, s.radioFrames(radio.tunedHz, radio.keep))
	}
}

func TestLevelsAndFrequency(t *testing.T) {
	l := led{carrierHz: 452800, duty: 0.5, baud: 38400, litShare: 1}
	s := fiveReal(10e6, l, false)
	frames := s.room(s.noiseFor(0.1, 30)).frames()
	wantFiveReal(t, l, frames)
	for _, f := range frames {
		if rssi := 20 * math.Log10(0.2/math.Pi); math.Abs(f.RSSIdB-rssi) > 1 || math.Abs(f.SNRdB-30) > 2 || math.Abs(f.FreqOffsetHz+8000) > 50 {
			t.Errorf("%+v, want %.1f dB, an SNR of 30 dB and -8000 Hz", f.Frame, rssi)
		}
	}
}

func TestWeakPackets(t *testing.T) {
	const packets = 150
	s, random := newScene(1.2e6, packets*3e-3+0.01), rand.New(rand.NewPCG(3, 4))
	sent := map[string]bool{}
	for i := range packets {
		id := uint32(random.IntN(1e7))
		p, _ := ilap.Encode(id)
		s.shine(genuine, 0.005+3e-3*float64(i), 0.002, genuine.ilap(p))
		sent[ILapID(id)] = true
	}
	frames := s.room(s.noiseFor(0.002, 13.5)).frames()
	for _, f := range frames {
		if !sent[f.ID] {
			t.Errorf("%s was not sent", f.ID)
		}
	}
	if len(frames) < packets*9/10 {
		t.Errorf("heard %d of %d", len(frames), packets)
	}
}

func TestPacketsThatTouchOrCollide(t *testing.T) {
	s, other := newScene(2e6, 0.02), genuine
	other.carrierHz = 452800
	s.shine(genuine, 0.002, 0.1, genuine.ilap(realPackets[0]))
	s.shine(other, 0.002+60/genuine.baud, 0.1, other.ilap(realPackets[1]))
	s.shine(genuine, 0.010, 0.02, genuine.ilap(realPackets[2]))
	s.shine(other, 0.0105, 0.1, other.ilap(realPackets[3]))
	if got := ids(s.room(1e-3).frames()); got != "6430116 1112694 5432432 3254817" {
		t.Errorf("heard %q", got)
	}
}

func TestAGateThatIsNeverFree(t *testing.T) {
	const packets, everyS = 300, 0.0017
	for l, rate := range map[led]float64{genuine: 1.2e6, chip: 200e3} {
		s := newScene(rate, (packets+1)*everyS)
		for i := range packets {
			s.shine(l, 0.0002+everyS*float64(i), 0.1, l.ilap(realPackets[i%5]))
		}
		if got := len(s.room(2e-3).frames()); got != packets {
			t.Errorf("%+v: heard %d of %d", l, got, packets)
		}
	}
}

func TestInvalidCodesAreNeverRepaired(t *testing.T) {
	for _, p := range []ilap.Packet{{0x12, 0x34, 0x56, 0x78, 0x9A, 0xBC}, {0xF6, 0xDC, 0x43, 0x01, 0x16, 0x49}} {
		for _, l := range []led{genuine, chip} {
			s := newScene(2e6, 0.02)
			s.shine(l, 0.002, 0.1, l.ilap(p))
			if got := ids(s.frames()); got != "" {
				t.Errorf("%v once gives %q", p, got)
			}
			s.shine(l, 0.012, 0.1, l.ilap(p))
			if got := ids(s.frames()); got != strings.TrimSpace(strings.Repeat(" invalid:"+p.String(), 2)) {
				t.Errorf("%v twice gives %q", p, got)
			}
		}
	}
}

// Without noise, the filters' ripple before an edge is far above the floor.
func TestCleanLogicIsReadWithoutDoubt(t *testing.T) {
	random := rand.New(rand.NewPCG(7, 8))
	for i := range 60 {
		l := led{baud: ilap.Baud * (0.95 + 0.1*random.Float64()), litShare: 0.8 + 0.4*random.Float64()}
		s := fiveReal([]float64{200e3, 250e3, 1e6, 2e6}[i%4], l, true)
		frames := s.apply(func(v float32) float32 { return min(v, 0.1) }).frames()
		wantFiveReal(t, fmt.Sprint(l, s.rate), frames)
		for _, f := range frames {
			if f.RSSIdB < -26 {
				t.Errorf("%+v: the level is %.1f dB, which is that of the edges' splatter", l, f.RSSIdB)
			}
		}
	}
}

func TestRepairTakesTheCheapestBits(t *testing.T) {
	damaged := realPackets[0]
	damaged[2] ^= 0x10
	damaged[5] ^= 0x01
	bits := []softBit{{0.5, 1, 0x80}, {1, 2, 0x10}, {2, 5, 0x01}, {2.5, 3, 0x02}}
	if p, left := new(slicer).repair(damaged, bits, 4); p != realPackets[0] || left != 1 {
		t.Errorf("a budget of 4 gives %v and leaves %v", p, left)
	}
	if p, left := new(slicer).repair(damaged, bits, 2.9); left >= 0 {
		t.Errorf("a budget of 2.9 gives %v", p)
	}
}

// softwareTimed returns a packet whose runs of k equal cells each last 24k + 4 µs,
// give or take 3, as CoreIR's do.
func softwareTimed(p ilap.Packet, random *rand.Rand) (flashes []flash) {
	cells, from, now := p.Cells(), 0.0, 0.0
	for i, lit := range cells[:ilap.PacketCells-1] {
		if now += 24e-6; lit == cells[i+1] {
			continue
		}
		if now += (1 + 6*random.Float64()) * 1e-6; lit {
			flashes = append(flashes, flash{from, now})
		}
		from = now
	}
	return flashes
}

var coreIR = led{carrierHz: 444e3, duty: 0.33}

func TestRunsTimedBySoftware(t *testing.T) {
	const packets = 100
	for _, c := range []struct {
		led                 led
		rate, height, snrDB float64
		least               int
	}{{coreIR, 1.2e6, 0.1, 40, packets}, {coreIR, 1.2e6, 0.1, 17, 92}, {chip, 250e3, 1, 40, packets}} {
		s, random := newScene(c.rate, packets*3e-3+0.01), rand.New(rand.NewPCG(11, 12))
		sent := map[string]bool{}
		for i := range packets {
			id := uint32(random.IntN(1e7))
			if i < 10 {
				id = uint32(i) * 1111111 // the longest runs, and the shortest
			}
			p, _ := ilap.Encode(id)
			s.shine(c.led, 0.005+3e-3*float64(i), c.height, softwareTimed(p, random))
			sent[ILapID(id)] = true
		}
		frames := s.room(s.noiseFor(c.height, c.snrDB)).frames()
		if len(frames) < c.least || slices.ContainsFunc(frames, func(f Frame) bool { return !sent[f.ID] }) {
			t.Errorf("%+v: heard %d of %d, or a wrong one", c, len(frames), packets)
		}
	}
}

func TestAPacketUnderABrighterOne(t *testing.T) {
	var random *rand.Rand
	betaflight := genuine
	betaflight.carrierHz, betaflight.baud = 452800, 452800/12.0
	for name, bright := range map[string]func(*scene, float64){
		"the same carrier": func(s *scene, at float64) { s.shine(genuine, at, 0.2, genuine.ilap(realPackets[0])) },
		"another carrier":  func(s *scene, at float64) { s.shine(betaflight, at, 0.2, betaflight.ilap(realPackets[0])) },
		"software's runs":  func(s *scene, at float64) { s.shine(coreIR, at, 0.2, softwareTimed(realPackets[0], random)) },
	} {
		// The pairs fall on every part of a chunk, and overlap by any amount, either way.
		const pairs, everyS = 40, 0.0061
		random = rand.New(rand.NewPCG(13, 14)) // for each case, since they come in any order
		s := newScene(2e6, (pairs+1)*everyS)
		for i := range pairs {
			at := 0.003 + everyS*float64(i)
			bright(s, at)
			s.shine(genuine, at+0.003*(random.Float64()-0.5), 0.03, genuine.ilap(realPackets[1]))
		}
		frames := s.room(s.noiseFor(0.03, 25)).frames()
		least := pairs
		if name == "software's runs" { // each of whose edges must be found under the other packet
			least = pairs * 85 / 100
		}
		if faint := strings.Count(ids(frames), "1112694"); len(frames) != pairs+faint || faint < least {
			t.Errorf("%s: %d frames, of which %d faint ones", name, len(frames), faint)
		}
		for _, f := range frames {
			if f.ID == "1112694" && math.Abs(f.SNRdB-23.5) > 3 {
				t.Errorf("%s: the faint one has an SNR of %.1f dB", name, f.SNRdB)
			}
		}
	}
}

func TestAKnownNumberNeedsNoRepeat(t *testing.T) {
	var r repeats
	var heard []Frame
	for i, id := range []string{"sure", "unknown", "sure", "unknown"} {
		f := Frame{Doubtful: i > 0, needsRepeat: i > 0}
		f.Header = event.Header{Protocol: event.ILap, ID: id, T: float64(10 * i)}
		r.add(f, func(f Frame) { heard = append(heard, f) })
	}
	if ids(heard) != "sure sure" || heard[1].Doubtful {
		t.Errorf("heard %+v", heard)
	}
}

func TestOtherWiresAreNoInvalidCode(t *testing.T) {
	junk := ilap.Packet{0x20, 0x20, 0x20, 0x20, 0x20, 0x20}
	strobe := chip
	strobe.litShare = 0.3
	for name, flashes := range map[string][]flash{
		"short strobes":         strobe.ilap(junk),
		"a byte more, later":    append(chip.ilap(junk), flash{66 / chip.baud, 67 / chip.baud}),
		"a byte before, sooner": append(chip.ilap(junk), flash{-9 / chip.baud, -8 / chip.baud}),
	} {
		s := newScene(500e3, 0.02)
		s.shine(chip, 0.002, 0.1, flashes)
		s.shine(chip, 0.012, 0.1, flashes)
		if got := ids(s.frames()); got != "" {
			t.Errorf("%s gives %q", name, got)
		}
	}
}
