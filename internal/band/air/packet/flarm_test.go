package packet

import (
	"math"
	"math/rand/v2"
	"runtime"
	"strings"
	"testing"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/aircraft"
	"github.com/lapwing-timing/lapwing/internal/band/air/traffic"
	"github.com/lapwing-timing/lapwing/internal/geo"
	"github.com/lapwing-timing/lapwing/protocol/flarm"
)

func TestOnePositionAFixOnceTwoPacketsAgree(t *testing.T) {
	for _, version := range []int{6, 7} {
		a, g := newAir(t, traffic.Config{Site: &site, Frames: true}), glider(1)
		g.Version = version
		a.fly(0, 1, g) // the same packet twice proves nothing
		a.wantPositions(0)
		a.fly(1, 70, g)
		a.wantPositions(70)
		a.wantNotices()
		if first := only[*event.Position](a)[0]; first.FixTime != a.start || math.Abs(first.T-0.5) > 1e-9 || len(only[*event.Frame](a)) != 140 {
			t.Errorf("version %d: %d frames, and first %+v", version, len(only[*event.Frame](a)), first)
		}
	}
}

func TestASiteFarFromAllAircraftIsDoubted(t *testing.T) {
	for at, doubted := range map[geo.Point]bool{site: false, {Lat: site.Lon, Lon: site.Lat}: true} {
		a := newAir(t, traffic.Config{Site: &at})
		a.fly(0, 20, glider(1))
		if remarks := a.Remarks().String(); strings.Contains(remarks, "--position") != doubted {
			t.Errorf("at %v: %s", at, remarks)
		}
	}
}

func TestOddSendersAreShown(t *testing.T) {
	spare, mistaken, far := glider(1), glider(2), glider(3)
	spare.lie = func(f *flarm.Fix) { f.Spare = 77 }
	mistaken.lie = func(f *flarm.Fix) { f.CourseDeg = 0 }
	far.from = site.Move(150e3, -180e3)
	for _, f := range []*flight{spare, mistaken, far} {
		a := newAir(t, traffic.Config{Site: &site})
		a.fly(0, 5, f)
		a.Flush()
		a.wantPositions(5)
	}
}

func TestAStrayPacketDoesNotMoveATrack(t *testing.T) {
	a, g, stray := newAir(t, traffic.Config{Site: &site}), glider(1), glider(1)
	stray.from = site.Move(0, 9000)
	a.fly(0, 3, g)
	a.hear(a.heard(stray, 3, 0.4))
	a.fly(3, 6, g)
	a.Flush()
	a.wantPositions(6)
}

func TestTracksCrossTheSeamsOfTheGrid(t *testing.T) {
	for name, c := range map[string]struct {
		site, seam geo.Point
		course     float64
	}{
		"a whole degree, northward": {geo.Point{Lat: 47.9, Lon: 10.7}, geo.Point{Lat: 48, Lon: 11}, 0},
		"a whole degree, southward": {geo.Point{Lat: 47.9, Lon: 10.7}, geo.Point{Lat: 48, Lon: 11}, 180},
		"the antimeridian":          {geo.Point{Lat: -10, Lon: 179.9}, geo.Point{Lat: -10.1, Lon: 180}, 90},
		"the equator":               {geo.Point{Lat: 0.1, Lon: -0.1}, geo.Point{}, 45},
	} {
		t.Run(name, func(t *testing.T) {
			a, g := newAir(t, traffic.Config{Site: &c.site}), glider(1)
			g.from, g.CourseDeg = c.seam, c.course
			a.start += 5
			for second := int64(-5); second < 5; second++ {
				a.hear(a.heard(g, second, 0.5))
			}
			a.wantPositions(10)
		})
	}
}

func TestATrackDoesNotStartOnAWholeDegree(t *testing.T) {
	a, g := newAir(t, traffic.Config{Site: &geo.Point{Lat: 47.9, Lon: 10.7}}), glider(1)
	g.from = geo.Point{Lat: 48, Lon: 11}
	a.fly(0, 4, g)
	a.Flush()
	a.wantPositions(0)
}

func TestHiddenAndIgnoredAircraftAreOnlyCounted(t *testing.T) {
	var flights []*flight
	for i := range 6 {
		f := glider(0xAB0000 + flarm.Address(i))
		f.Version, f.Stealth, f.NoTrack = 6+i%2, i/2 == 0, i/2 == 1
		flights = append(flights, f)
	}
	line := geo.Line{Name: "start", Left: site.Move(2100, 1060), Right: site.Move(1900, 1060)}
	for name, c := range map[string]struct {
		site   *geo.Point
		fast   float64
		hidden string
	}{
		"all given":     {&site, 0, "no-track: 4."},
		"no position":   {nil, 0, "no-track: 4."},
		"a wrong clock": {&site, 3600, "no-track: 4."},
		"a lost clock":  {&site, 1e7, "could not be read: 2."},
	} {
		t.Run(name, func(t *testing.T) {
			a := newAir(t, traffic.Config{Site: c.site, Frames: true, Lines: []geo.Line{line}, Ignore: []string{"AB0004", "AB0005"}})
			a.fast, a.start = c.fast, epoch+14
			a.fly(0, 5, flights...)
			a.Flush()
			a.wantUntold("AB000")
			a.wantRemark(c.hidden)
			a.wantRemark("ignored aircraft: 20.")
		})
	}
}

func TestOwnersMayShowTheirAircraft(t *testing.T) {
	a, g := newAir(t, traffic.Config{Site: &site, Show: []string{"000001"}}), glider(1)
	g.NoTrack = true
	a.fly(0, 3, g)
	a.wantPositions(3)
	if !only[*event.Position](a)[0].NoTrack {
		t.Error("the position has lost its flag")
	}
}

func TestPrivacyStartsAtOnceAndLingers(t *testing.T) {
	for _, version := range []int{6, 7} {
		a, g := newAir(t, traffic.Config{Site: &site, Frames: true}), glider(1)
		g.Version = version
		a.fly(0, 3, g)
		g.Stealth = true
		a.fly(3, 4, g)
		g.Stealth = false
		a.fly(4, 36, g)
		a.wantPositions(3 + 2)
		for _, e := range a.events {
			if at := e.Head().T; at > 3.3 && at < 33.9 {
				t.Errorf("version %d: %+v got out", version, e)
			}
		}
	}
}

func TestAMissingFlagIsNamedAndTheAddressesListed(t *testing.T) {
	for flag, cfg := range map[string]traffic.Config{"--position": {}, "--time": {Site: &site}} {
		a := newAir(t, cfg)
		for second := range int64(3) {
			h := a.heard(glider(0xDD8F12), second, 0.5)
			if flag == "--time" {
				h.Unix = 0
			}
			a.hear(h)
		}
		a.Flush()
		a.wantPositions(0)
		a.wantNotices("without " + flag)
		a.wantRemark("DD8F12")
	}
}

// crowd flies 500 aircraft at a time, each for 100 s, and keeps no events.
func crowd(a *air, first, end int64) (positions int) {
	for second := first; second < end; second += 4 {
		for seat := range int64(500) {
			age := second + seat
			f := anyFlight(rand.New(rand.NewPCG(uint64(seat), uint64(age/100))))
			f.ClimbMPS = 0
			a.hear(a.heard(f, second, 0.4+float64(seat)/1000))
		}
		positions += len(only[*event.Position](a))
		a.events = a.events[:0]
		clear(a.sent)
	}
	return positions
}

func TestMemoryStaysFlatAsAircraftComeAndGo(t *testing.T) {
	heap := func() float64 {
		var m runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&m)
		return float64(m.HeapAlloc)
	}
	a := newAir(t, traffic.Config{Site: &site})
	empty := heap()
	crowd(a, 0, 200)
	early := heap() - empty
	positions := crowd(a, 200, 600)
	if late := heap() - empty; late > 1.25*early || positions < 49_500 {
		t.Errorf("the heap went from %.0f to %.0f bytes, over %d positions of 50000", early, late, positions)
	}
	runtime.KeepAlive(a)
}

func TestAFloodOfAddressesIsBounded(t *testing.T) {
	a := newAir(t, traffic.Config{Site: &site})
	for i := range 4100 {
		a.hear(a.heard(glider(flarm.Address(i)), int64(i/aircraft.MaxFollowed)*100, 0.5))
	}
	a.wantRemark("Only the first 4000")
}

func BenchmarkCrowd(b *testing.B) {
	a := newAir(b, traffic.Config{Site: &site})
	for second := int64(0); b.Loop(); second += 4 {
		crowd(a, second%3600, second%3600+4)
	}
}
