package traffic

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/aircraft"
)

func TestEachSecondHasItsBestFix(t *testing.T) {
	a := newAir(t, task())
	a.fly(0, 8, sending("000001", ogn, adsl, flarm))
	a.fly(8, 10, sending("000001", ogn, adsl))
	a.fly(10, 12, sending("000001", ogn))
	a.Advance(12.8)
	a.fly(13, 15, sending("000001", ogn, adsl, flarm))
	a.wantProtocols("ffffffffaaooff")
	a.wantTaskPassings()
}

func TestAWaitingFixComesOutInSilence(t *testing.T) {
	a := newAir(t, Config{})
	a.fly(0, 1, sending("000001", adsl))
	a.wantCounts(0, 0)
	a.Advance(6.1)
	a.wantCounts(1, 0)
}

func TestOneAddressOfTwoTypes(t *testing.T) {
	for apartM, want := range map[float64]struct{ all, others int }{0: {12, 0}, 20e3: {20, 10}} {
		a, g, tracker := newAir(t, Config{}), sending("000001", flarm), sending("000001", ogn)
		tracker.addrType, tracker.from = 3, site.Move(apartM, 0)
		a.fly(0, 8, g, tracker)
		a.fly(8, 10, tracker)
		a.Advance(10.8)
		a.fly(11, 13, g)
		a.Flush()
		a.wantCounts(want.all, 0)
		others := slices.DeleteFunc(only[*event.Position](a), func(p *event.Position) bool { return p.AddrType == 2 })
		if len(others) != want.others {
			t.Errorf("%v m apart: %d positions are of another type", apartM, len(others))
		}
	}
}

func TestTheFirstOfTooManyAircraftGoOn(t *testing.T) {
	a := newAir(t, Config{})
	var gliders []*glider
	for i := range aircraft.MaxFollowed + 1 {
		gliders = append(gliders, sending(fmt.Sprintf("%06X", i), ogn))
	}
	a.fly(0, 3, gliders...)
	a.Flush()
	a.wantCounts(3*aircraft.MaxFollowed, 0)
	a.wantRemark("left out because 2000 other aircraft")
}

func TestWithoutAClockFixesHaveNoDate(t *testing.T) {
	for start := range int64(15) { // every error of the clock that ADS-L can show
		a, g := newAir(t, task()), sending("000001", adsl)
		a.start += start
		for second := range int64(20) {
			p := a.packet(adsl, g, second, 0.45+0.5*float64(second%2))
			p.Unix = 0
			a.hear(p)
		}
		a.wantCounts(20, 2)
		a.wantNotice("air_no_time")
		if only[*event.Position](a)[0].FixTime != 0 || math.Abs(only[*event.Passing](a)[0].T-2.2) > 1 {
			t.Errorf("got %+v", a.events)
		}
	}
}

func TestAClockThatIsHalfAPeriodOffLosesNoFix(t *testing.T) {
	for source, fast := range map[*Source]float64{adsl: 7.5, ogn: -30} {
		a, g := newAir(t, Config{}), sending("000001")
		a.fast = fast
		for second := range int64(40) {
			a.hear(a.packet(source, g, second, 0.45+0.5*float64(second%2)))
		}
		a.wantCounts(40, 0)
		a.wantNotice("air_clock_off")
		got := only[*event.Position](a)
		if span := got[39].FixTime - got[0].FixTime; span != 39 {
			t.Errorf("%s: the fixes span %d s", source.Protocol, span)
		}
	}
}

func TestATrackerOnGPSTimeDoesNotShutOutFLARM(t *testing.T) {
	a, g := newAir(t, Config{}), sending("000001", flarm)
	a.SetClock(0)
	for second := range int64(20) {
		ahead := a.packet(ogn, g, second, 0.45)
		ahead.Second += 18
		a.hear(ahead)
		a.fly(second, second+1, g)
	}
	a.wantProtocols(strings.Repeat("f", 20))
}
