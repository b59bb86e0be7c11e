package flarmkey

import (
	"math/rand/v2"
	"testing"

	"github.com/lapwing-timing/lapwing/internal/aircraft"
	"github.com/lapwing-timing/lapwing/internal/geo"
	"github.com/lapwing-timing/lapwing/internal/message"
	"github.com/lapwing-timing/lapwing/protocol/flarm"
)

// The tests of whole flights are in package packet.

var site = geo.Point{Lat: 47.9, Lon: 12.2}

// anyPair returns the first two seconds of an epoch from a glider, heard by a clock that is so many seconds fast.
func anyPair(tb testing.TB, random *rand.Rand, epoch int64, fast float64) packetPair {
	tb.Helper()
	from := site.Move(25e3*random.NormFloat64(), 25e3*random.NormFloat64())
	fix := flarm.Fix{
		Header: flarm.Header{Version: 7, Address: flarm.Address(random.IntN(1 << 24)), AddressType: 2},
		AltM:   500 + random.IntN(2500), SpeedMPS: 25 * float64(random.IntN(3)), CourseDeg: 90, AircraftType: 1,
	}
	heard := func(second int64) Heard {
		at := from.Move(0, fix.SpeedMPS*float64(second))
		fix.Time, fix.Place = epoch*v7KeySeconds+5+second, flarm.At(at.Lat, at.Lon)
		p, err := flarm.Encode(fix)
		if err != nil {
			tb.Fatal(err)
		}
		return Heard{p, aircraft.Arrival{T: float64(second) + 0.6, Unix: float64(fix.Time) + 0.6 + fast}}
	}
	return packetPair{heard(0), heard(1)}
}

// released returns how many of a pair's packets a new search releases.
func released(pair packetPair, repaired bool) (count int) {
	s := New(&site, func(found []Found) { count += len(found) }, func(message.Message) {})
	for _, h := range []Heard{pair.earlier, pair.later} {
		h.Repaired = repaired
		s.Advance(h.T)
		s.Hear(h)
	}
	return count
}

func TestAWrongKeyThatLooksRightYieldsNoPosition(t *testing.T) {
	random, clock := rand.New(rand.NewPCG(5, 6)), keyClock{site: &site}
	if got := released(anyPair(t, random, 109_375_000, 0), false); got != 2 {
		t.Fatalf("the right key released %d packets", got)
	}
	for _, fast := range []float64{18, 3600} {
		for tried, epoch := 0, int64(109_375_000); tried < 10; epoch++ {
			pair := anyPair(t, random, epoch, fast)
			if clock.score(pair, 0).score < 12 {
				continue
			}
			if tried++; released(pair, false)+released(pair, true) > 0 {
				t.Errorf("%+v was released", pair)
			}
		}
	}
}

func BenchmarkReview(b *testing.B) {
	random, clock := rand.New(rand.NewPCG(3, 4)), keyClock{site: &site}
	var pairs []packetPair
	for range maxPairs {
		pairs = append(pairs, anyPair(b, random, 109_375_000, 0))
	}
	for b.Loop() {
		clock.rank(pairs)
	}
}
