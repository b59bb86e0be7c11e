package traffic

import (
	"math"
	"strings"
	"testing"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/aircraft"
	"github.com/lapwing-timing/lapwing/internal/geo"
	"github.com/lapwing-timing/lapwing/internal/message"
)

var (
	site = geo.Point{Lat: 47.9, Lon: 12.2}

	flarm = &Source{Protocol: event.FLARM, Rank: 0, AllWishes: true}
	adsl  = &Source{Protocol: event.ADSL, Rank: 1, PeriodSeconds: 15}
	ogn   = &Source{Protocol: event.OGN, Rank: 2, PeriodSeconds: 60}
)

// glider flies east from a place, which it leaves in second 0.
type glider struct {
	address  string
	from     geo.Point
	speedMPS float64
	addrType int
	wish     Wish
	// sends is its protocols, in the order in which they come.
	sends []*Source
}

func sending(address string, sources ...*Source) *glider {
	return &glider{address: address, from: site, speedMPS: 25, addrType: 2, wish: Public, sends: sources}
}

// task lies ahead of a glider, which meets the circle after 2.2 s and the line after 2.6 s.
func task() Config {
	left, right := site.Move(100, 65), site.Move(-100, 65)
	return Config{
		Lines:   []geo.Line{{Name: "start", Left: left, Right: right}, {Name: "reverse", Left: right, Right: left}},
		Circles: []geo.Circle{{Name: "turn", Centre: site.Move(0, 555), RadiusM: 500}},
	}
}

// air sends packets to a Tracker, and keeps what comes out.
type air struct {
	*testing.T
	*Tracker
	start  int64   // the Unix second at T = 0
	fast   float64 // by how much the receiver's clock is
	events []event.Event
}

func newAir(t *testing.T, cfg Config) *air {
	t.Helper()
	if cfg.Protocols == nil {
		cfg.Protocols = []event.Protocol{event.FLARM, event.ADSL, event.OGN}
	}
	a := &air{T: t, start: 1_750_000_000}
	tracker, err := New(cfg, func(e event.Event) { a.events = append(a.events, e) })
	if err != nil {
		t.Fatal(err)
	}
	a.Tracker = tracker
	return a
}

// packet returns a glider's fix of one second, which arrives so long after that second.
func (a *air) packet(source *Source, g *glider, second int64, after float64) Packet {
	t := float64(second) + after
	place := g.from.Move(0, g.speedMPS*float64(second))
	p := Packet{
		Arrival: aircraft.Arrival{T: t, Unix: float64(a.start) + t + a.fast},
		Source:  source, Address: g.address, Wish: g.wish, Second: float64(a.start + second),
		Fix: &event.Position{Lat: place.Lat, Lon: place.Lon, AltM: 1200, SpeedMPS: g.speedMPS, AddrType: g.addrType},
	}
	if source.PeriodSeconds > 0 {
		p.Second = math.Mod(p.Second, source.PeriodSeconds)
	}
	if source == adsl {
		p.Wish = NoWish
	}
	return p
}

func (a *air) hear(p Packet) {
	a.Advance(p.T)
	a.Hear(p)
}

// fly sends each second from first up to end.
func (a *air) fly(first, end int64, gliders ...*glider) {
	for second := first; second < end; second++ {
		for _, g := range gliders {
			for _, source := range g.sends {
				a.hear(a.packet(source, g, second, 0.5))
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

func (a *air) wantCounts(positions, passings int) {
	a.Helper()
	gotPositions, gotPassings := len(only[*event.Position](a)), len(only[*event.Passing](a))
	if gotPositions != positions || gotPassings != passings {
		a.Errorf("%d positions and %d passings; want %d and %d", gotPositions, gotPassings, positions, passings)
	}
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

func (a *air) wantTaskPassings() {
	a.Helper()
	got := only[*event.Passing](a)
	if len(got) != 2 || math.Abs(got[0].T-2.2) > 0.03 || math.Abs(got[1].T-2.6) > 0.03 {
		a.Errorf("got %d passings, %+v; want them at 2.2 and 2.6 s", len(got), got)
	}
}

func (a *air) wantNotice(code string) {
	a.Helper()
	notices := only[*event.Notice](a)
	if len(notices) != 1 || notices[0].Code != code {
		a.Errorf("got the notices %+v; want %s", notices, code)
	}
}

func (a *air) remarks() string { return a.Remarks(message.UnplacedForFlags).String() }

func (a *air) wantRemark(part string) {
	a.Helper()
	if !strings.Contains(a.remarks(), part) {
		a.Errorf("the remarks lack %q:\n%s", part, a.remarks())
	}
}

// wantUntold checks that some text is in no event and no remark.
func (a *air) wantUntold(secret string) {
	a.Helper()
	told := a.remarks()
	for _, e := range a.events {
		object, _ := event.Marshal(e)
		told += string(object)
	}
	if strings.Contains(told, secret) {
		a.Errorf("%s got out: %.500s", secret, told)
	}
}
