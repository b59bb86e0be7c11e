package infrared

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/lapwing-timing/lapwing/event"
)

const slowSpacingS = 0.011

// allCodes sends each aRCiTimer and ERLT number twice, and says what must be heard.
func allCodes(rate float64, carrier bool, clock, stretch float64) (s *scene, want string) {
	s = newScene(rate, 147*slowSpacingS)
	var sent []string
	for i := range 2 * 73 {
		protocol, id := event.ERLT, i/2
		if id > 63 {
			protocol, id = event.ARCiTimer, id-63
		}
		runs, l := slowCode(protocol, id)
		flashes := pulses(runs, clock/l.carrierHz, stretch)
		if !carrier {
			l = chip
		}
		s.shine(l, 0.003+float64(i)*slowSpacingS, 0.1, flashes)
		sent = append(sent, fmt.Sprint(protocol, ":", id))
	}
	return s, strings.Join(sent, " ")
}

func TestAllSlowCodes(t *testing.T) {
	s, want := allCodes(192e3, true, 1, 0)
	frames := s.room(0.005).frames()
	if ids(frames) != want {
		t.Fatalf("from a photodiode: %q", ids(frames))
	}
	for i, f := range frames {
		if late := f.T - 0.003 - float64(i)*slowSpacingS; math.Abs(late) > 40e-6 || math.Abs(f.FreqOffsetHz) > 300 {
			t.Errorf("%+v is %.0f µs late, or off its carrier", f.Frame, late*1e6)
		}
	}
	for _, c := range []struct{ rate, clock, stretch float64 }{{20e3, 1, 0}, {48e3, 0.93, 0}, {48e3, 1.07, 0}, {100e3, 1, 100e-6}, {100e3, 1, -60e-6}} {
		s, _ := allCodes(c.rate, false, c.clock, c.stretch)
		s.apply(func(v float32) float32 { return min(v, 0.1) })
		if up, down := ids(s.frames()), ids(s.apply(inverted).frames()); up != want || down != want {
			t.Errorf("from a chip, %+v: %q, and inverted %q", c, up, down)
		}
	}
}

func TestSlowCodesMustRepeat(t *testing.T) {
	s := newScene(192e3, 0.4)
	for start, id := range map[float64]int{0.01: 5, 0.04: 6, 0.3: 5} {
		runs, l := slowCode(event.ERLT, id)
		s.shine(l, start, 0.1, pulses(runs, 1/l.carrierHz, 0))
	}
	if got := ids(s.frames()); got != "" {
		t.Errorf("heard %q", got)
	}
}

func TestThreeProtocolsAtOnce(t *testing.T) {
	s := newScene(2.4e6, 0.05)
	for i := range 9 {
		s.shine(genuine, 0.002+0.005*float64(i), 0.1, genuine.ilap(realPackets[0]))
	}
	for i, protocol := range []event.Protocol{event.ERLT, event.ARCiTimer, event.ERLT, event.ARCiTimer} {
		runs, l := slowCode(protocol, 7)
		s.shine(l, 0.003+0.011*float64(i), 0.1, pulses(runs, 1/l.carrierHz, 0))
	}
	s.room(0.003)
	for name, frames := range map[string][]Frame{"photodiode": s.frames(), "radio": s.radioFrames(400e3, 2)} {
		if got := ids(frames); len(frames) != 13 || strings.Count(got, "6430116") != 9 || strings.Count(got, "erlt:7") != 2 || strings.Count(got, "arcitimer:7") != 2 {
			t.Errorf("%s: heard %q", name, got)
		}
	}
}

// remoteRuns returns a key of each of four kinds of remote, in microseconds.
func remoteRuns(key uint32) [][]int {
	nec, sirc, sharp := []int{9000, 4500}, []int{2400}, []int{320}
	var rc5 []int
	for bit := range 32 {
		one := int(key >> bit & 1)
		nec = append(nec, 562, 562+1125*one)
		if bit < 12 {
			sirc = append(sirc, 600, 600+600*one)
			sharp = append(sharp, 680+1000*one, 320)
		}
		if bit < 19 {
			rc5 = append(rc5, 889+889*one)
		}
	}
	return [][]int{append(nec, 562), sirc, sharp, rc5}
}

func TestRemotesAreIgnored(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	for range 4 {
		for _, runs := range remoteRuns(random.Uint32()) {
			for rate, l := range map[float64]led{192e3: {carrierHz: 38e3, duty: 0.33}, 50e3: chip} {
				s := newScene(rate, 0.2)
				for _, start := range []float64{0.005, 0.1} {
					s.shine(l, start, 0.1, pulses(runs, 1e-6, 0))
				}
				if got := ids(s.frames()); got != "" {
					t.Errorf("%v gives %q", runs, got)
				}
			}
		}
	}
}

func TestSlowCodesUnderAFarBrighterILap(t *testing.T) {
	const packets = 12
	random := rand.New(rand.NewPCG(15, 16))
	for _, protocol := range []event.Protocol{event.ERLT, event.ARCiTimer} {
		s := newScene(2.4e6, (packets+2)*slowSpacingS)
		runs, l := slowCode(protocol, 7)
		for i := range packets {
			at := slowSpacingS * float64(i+1)
			s.shine(l, at, 0.02, pulses(runs, 1/l.carrierHz, 0))
			if p := realPackets[i%5]; i%2 == 0 {
				s.shine(genuine, at+0.003*random.Float64(), 0.25, genuine.ilap(p))
			} else {
				s.shine(coreIR, at+0.003*random.Float64(), 0.25, softwareTimed(p, random))
			}
		}
		s.room(0.003)
		for name, frames := range map[string][]Frame{"photodiode": s.frames(), "radio": s.radioFrames(400e3, 2)} {
			if got := ids(frames); len(frames) != 2*packets || strings.Count(got, fmt.Sprint(protocol, ":7")) != packets {
				t.Errorf("%s: heard %q", name, got)
			}
		}
	}
}

// Manchester data at 960 bits a second has just the two runs of aRCiTimer 7.
func TestACodeWithinLongerDataIsIgnored(t *testing.T) {
	seven := []int{1, 1, 2, 2, 2, 2, 2, 1, 1}
	for want, bursts := range map[string][][]int{
		"arcitimer:7 arcitimer:7": {seven},
		"":                        {slices.Concat([]int{2, 2}, seven), slices.Concat(seven, []int{2, 2})},
	} {
		for _, runs := range bursts {
			s := newScene(25e3, 0.1)
			s.shine(chip, 0.01, 0.1, pulses(runs, 520e-6, 0))
			s.shine(chip, 0.06, 0.1, pulses(runs, 520e-6, 0))
			if got := ids(s.frames()); got != want {
				t.Errorf("%v gives %q", runs, got)
			}
		}
	}
}
