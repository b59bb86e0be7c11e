package packet

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/aircraft"
	"github.com/lapwing-timing/lapwing/internal/band/air/airsim"
	"github.com/lapwing-timing/lapwing/internal/band/air/traffic"
	"github.com/lapwing-timing/lapwing/internal/geo"
	"github.com/lapwing-timing/lapwing/internal/protocols"
	"github.com/lapwing-timing/lapwing/protocol/flarm"
)

// epoch is the first second of a key of both versions.
const epoch = 1_750_000_000 &^ 63

var site = geo.Point{Lat: 47.9, Lon: 12.2}

// flight is an aircraft at a steady speed and rate of turn. Its Fix is that of second 0.
type flight struct {
	flarm.Fix
	from geo.Point
	// lie changes what is sent, but not where the aircraft is.
	lie func(*flarm.Fix)
	// sends is its protocols, in the order in which they come. By default that is FLARM alone.
	sends []event.Protocol
}

func glider(address flarm.Address) *flight {
	return &flight{from: site.Move(2000, 1000), Fix: flarm.Fix{
		Header: flarm.Header{Version: 7, Address: address, AddressType: 2},
		AltM:   1200, SpeedMPS: 25, CourseDeg: 90, AircraftType: 1, Movement: flarm.Moving,
	}}
}

func anyFlight(random *rand.Rand) *flight {
	f := glider(flarm.Address(random.IntN(1 << 24)))
	f.from = site.Move(25e3*random.NormFloat64(), 25e3*random.NormFloat64())
	f.AltM, f.CourseDeg = 500+random.IntN(2500), 360*random.Float64()
	switch random.IntN(3) {
	case 0:
		f.SpeedMPS = 0
	case 1:
		f.SpeedMPS, f.ClimbMPS = 20+40*random.Float64(), -2*random.Float64()
	default:
		f.TurnDPS, f.ClimbMPS = 40*random.Float64()-20, 3*random.Float64()
	}
	return f
}

func (f *flight) at(seconds int64) flarm.Fix {
	fix, t := f.Fix, float64(seconds)
	half := f.TurnDPS*t*math.Pi/360 + 1e-12
	way := cmplx.Rect(f.SpeedMPS*t*math.Sin(half)/half, f.CourseDeg*math.Pi/180+half)
	p := f.from.Move(real(way), imag(way))
	fix.Place = flarm.At(p.Lat, p.Lon)
	fix.AltM += int(f.ClimbMPS * t)
	fix.CourseDeg += f.TurnDPS * t
	return fix
}

// air sends flights to a Reader, and keeps what comes out.
type air struct {
	testing.TB
	*Reader
	start  int64   // the Unix second at T = 0
	fast   float64 // by how much the receiver's clock is
	events []event.Event
	sent   map[string]*flight
}

func newAir(tb testing.TB, cfg traffic.Config) *air {
	tb.Helper()
	a := &air{TB: tb, start: epoch + 5, sent: map[string]*flight{}}
	var err error
	if cfg.Protocols == nil {
		cfg.Protocols = protocols.Air.Protocols()
	}
	if a.Reader, err = NewReader(Config{Config: cfg}, func(e event.Event) { a.events = append(a.events, e) }); err != nil {
		tb.Fatal(err)
	}
	return a
}

// burst is a packet as it arrives.
type burst struct {
	protocol event.Protocol
	body     []byte
	aircraft.Arrival
}

func (a *air) hear(b burst) bool { return a.Hear(b.protocol, b.body, b.Arrival) }

// heard returns a flight's FLARM packet for a second, arriving so long after it.
func (a *air) heard(f *flight, second int64, after float64) burst {
	return a.heardOn(event.FLARM, f, second, after)
}

func (a *air) heardOn(protocol event.Protocol, f *flight, second int64, after float64) burst {
	fix := f.at(second)
	fix.Time = a.start + second
	if f.lie != nil {
		f.lie(&fix)
	}
	body, err := airsim.Body(protocol, fix)
	if err != nil {
		a.Fatal(err)
	}
	a.sent[f.Address.String()] = f
	t := float64(second) + after
	return burst{protocol, body, aircraft.Arrival{T: t, Unix: float64(a.start) + t + a.fast}}
}

// fly sends each second from first up to end: FLARM in both slots, and the others in the first.
func (a *air) fly(first, end int64, flights ...*flight) {
	for second := first; second < end; second++ {
		for slot := range 2 {
			for i, f := range flights {
				if f.sends == nil {
					f.sends = []event.Protocol{event.FLARM}
				}
				for _, protocol := range f.sends {
					if slot == 0 || protocol == event.FLARM {
						a.hear(a.heardOn(protocol, f, second, 0.4*(float64(1+slot)+(float64(i)+0.25)/float64(len(flights)))))
					}
				}
			}
		}
	}
}

func only[E event.Event](a *air) (found []E) {
	for _, e := range a.events {
		if e, ok := e.(E); ok {
			found = append(found, e)
		}
	}
	return found
}

// misplaced counts the positions that are not where their aircraft was at their T.
func (a *air) misplaced() (count int) {
	for _, p := range only[*event.Position](a) {
		want := a.sent[p.ID].at(int64(math.Floor(p.T - 0.3)))
		if aircraft.Point(DescribeFLARM(want)).Distance(aircraft.Point(p)) > 1.5 || math.Abs(float64(p.AltM-want.AltM)) > 2 {
			count++
		}
	}
	return count
}

func (a *air) wantPositions(want int) {
	a.Helper()
	if got, misplaced := len(only[*event.Position](a)), a.misplaced(); got != want || misplaced != 0 {
		a.Errorf("%d positions, %d of them wrong; want %d, all right", got, misplaced, want)
	}
}

// wantNotices takes a part of each notice's message.
func (a *air) wantNotices(parts ...string) {
	a.Helper()
	notices := only[*event.Notice](a)
	for i, n := range notices {
		if i >= len(parts) || !strings.Contains(n.Message, parts[i]) {
			a.Errorf("notice %d is %q; want %q", i, n.Message, parts)
		}
	}
	if len(notices) < len(parts) {
		a.Errorf("%d notices; want %q", len(notices), parts)
	}
}

func (a *air) wantRemark(part string) {
	a.Helper()
	if remarks := a.Remarks().String(); !strings.Contains(remarks, part) {
		a.Errorf("the remarks lack %q:\n%s", part, remarks)
	}
}
