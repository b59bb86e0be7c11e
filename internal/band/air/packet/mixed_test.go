package packet

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/band/air/traffic"
	"github.com/lapwing-timing/lapwing/protocol/adsl"
	"github.com/lapwing-timing/lapwing/protocol/flarm"
)

var everyProtocol = []event.Protocol{event.FLARM, event.ADSL, event.OGN}

func sending(address flarm.Address, protocols ...event.Protocol) *flight {
	g := glider(address)
	g.sends = protocols
	return g
}

// wantProtocols takes the first letter of each position's protocol.
func (a *air) wantProtocols(want string) {
	a.Helper()
	var got strings.Builder
	for _, p := range only[*event.Position](a) {
		got.WriteByte(p.Protocol[0])
	}
	if got.String() != want {
		a.Errorf("the positions came by %s; want %s", &got, want)
	}
}

func (a *air) wantFixTimes() {
	a.Helper()
	for _, p := range only[*event.Position](a) {
		if want := a.start + int64(p.T-0.3); p.FixTime != want {
			a.Errorf("%+v is dated %+d s", p, p.FixTime-want)
		}
	}
}

func TestTrackersNeedNoSite(t *testing.T) {
	a := newAir(t, traffic.Config{})
	a.fly(0, 70, sending(1, event.ADSL), sending(2, event.OGN))
	a.wantPositions(140)
	a.wantFixTimes()
	a.wantNotices()
}

func TestFLARMRanksAboveADSLAndThatAboveOGN(t *testing.T) {
	a := newAir(t, traffic.Config{Site: &site})
	a.fly(0, 8, sending(1, event.OGN, event.ADSL, event.FLARM))
	a.fly(8, 10, sending(1, event.OGN, event.ADSL))
	a.Flush()
	a.wantPositions(10)
	a.wantProtocols("ffffffffaa")
}

func TestHeightsAreAboveTheEllipsoid(t *testing.T) {
	a := newAir(t, traffic.Config{})
	a.geoidM = 47.4
	a.fly(0, 1, sending(1, event.ADSL), sending(2, event.OGN))
	a.Flush()
	if got := only[*event.Position](a); len(got) != 2 || got[0].AltM != 1200 || got[1].AltM != 1247 {
		t.Errorf("got %+v", got)
	}
}

func TestAnUnknownHeightIsMarked(t *testing.T) {
	a, g := newAir(t, traffic.Config{}), sending(1, event.ADSL)
	a.fly(0, 1, g)
	b := a.heardOn(event.ADSL, g, 1, 0.5)
	fix, _ := adsl.Decode(append([]byte{24}, b.body...))
	fix.AltM, fix.SpeedMPS, fix.ClimbMPS = math.NaN(), math.NaN(), math.NaN()
	p, _ := adsl.Encode(fix)
	b.body = p[1:]
	a.hear(b)
	a.Flush()
	a.wantPositions(2)
	if _, err := event.Marshal(a.events[1]); err != nil || !only[*event.Position](a)[1].AltUnknown {
		t.Errorf("got %+v, %v", a.events[1], err)
	}
}

func TestFLARMsClockDatesTheOthers(t *testing.T) {
	for _, fast := range []float64{-3607, 18, 40} {
		a := newAir(t, traffic.Config{Site: &site})
		a.fast, a.start = fast, epoch+2 // so that it takes 14 s to find
		a.fly(0, 30, sending(1, event.ADSL), sending(2, event.OGN), sending(3, event.ADSL, event.FLARM))
		a.wantPositions(90)
		a.wantFixTimes()
	}
}

func (a *air) repaired(protocol event.Protocol, f *flight, second int64) burst {
	b := a.heardOn(protocol, f, second, 0.5)
	b.Repaired = true
	return b
}

func TestRepairedPacketsThatAgreeStartATrack(t *testing.T) {
	for _, protocol := range everyProtocol {
		a, g := newAir(t, traffic.Config{Site: &site, Frames: true}), glider(1)
		again := a.repaired(protocol, g, 0)
		again.T += 0.4
		again.Unix += 0.4
		if a.hear(a.repaired(protocol, g, 0)) || a.hear(again) {
			t.Errorf("%s: one repaired packet was believed", protocol)
		}
		if !a.hear(a.repaired(protocol, g, 4)) || !a.hear(a.repaired(protocol, g, 13)) {
			t.Errorf("%s: repaired packets that agree were refused", protocol)
		}
		a.Flush()
		a.wantPositions(3)
		if frames := len(only[*event.Frame](a)); frames != 4 {
			t.Errorf("%s: %d frames", protocol, frames)
		}
	}
}

func TestARepairedPacketMustContinueATrack(t *testing.T) {
	for _, protocol := range everyProtocol {
		a, g := newAir(t, traffic.Config{Site: &site}), sending(1, protocol)
		a.fly(0, 8, g)
		for name, lie := range map[string]func(*flarm.Fix){
			"address": func(f *flarm.Fix) { f.Address++ },
			"place":   func(f *flarm.Fix) { f.Lat += 1e5 },
			"height":  func(f *flarm.Fix) { f.AltM += 500 },
			"time":    func(f *flarm.Fix) { f.Time -= 6 },
		} {
			if g.lie = lie; a.hear(a.repaired(protocol, g, 8)) {
				t.Errorf("%s: a packet with the wrong %s was taken", protocol, name)
			}
		}
		if g.lie = nil; !a.hear(a.repaired(protocol, g, 8)) {
			t.Errorf("%s: a rightly repaired packet was refused", protocol)
		}
		a.wantPositions(9)
	}
}

func TestAWrongBitInARepairedFLARMPacketIsRefused(t *testing.T) {
	a, g := newAir(t, traffic.Config{Site: &site}), glider(1)
	for _, second := range []int64{0, 4} { // with one repaired packet before, and with a track
		a.hear(a.repaired(event.FLARM, g, second))
		for n := range 8 * len(flarm.Packet{}) {
			b := a.repaired(event.FLARM, g, second+1)
			if b.body[n/8] ^= 1 << (n % 8); a.hear(b) {
				t.Errorf("a packet with bit %d wrong was taken", n)
			}
		}
		flagged := glider(1)
		flagged.Stealth, flagged.NoTrack = second == 0, second != 0 // two alike would confirm each other
		if a.hear(a.repaired(event.FLARM, flagged, second+1)) {
			t.Error("a packet that differs only in its clear part was taken")
		}
		a.fly(second+2, second+4, g)
	}
}

// Repairs of noise pass their checks, so nothing else keeps them out.
func TestRepairedNoiseIsNoAircraft(t *testing.T) {
	a, random := newAir(t, traffic.Config{Site: &site, Frames: true}), rand.New(rand.NewPCG(7, 8))
	for i := range 6000 {
		f := anyFlight(random)
		f.Address, f.from = flarm.Address(i%7), site.Move(5e5*random.Float64()-25e4, 5e5*random.Float64()-25e4)
		f.AltM, f.AircraftType, f.ClimbMPS = random.IntN(12000), flarm.AircraftType(random.IntN(16)), 0
		a.hear(a.repaired(everyProtocol[i%3], f, int64(i/10)))
	}
	if a.Flush(); len(a.events) > 0 || len(a.Remarks()) > 0 {
		t.Errorf("got %d events, and %q", len(a.events), a.Remarks())
	}
}
