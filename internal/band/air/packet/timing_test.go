package packet

import (
	"math"
	"testing"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/band/air/traffic"
	"github.com/lapwing-timing/lapwing/internal/geo"
	"github.com/lapwing-timing/lapwing/protocol/adsl"
)

// task lies ahead of a glider, which meets the circle after 2.2 s and the line after 2.6 s.
func task() traffic.Config {
	from := glider(1).from
	left, right := from.Move(100, 65), from.Move(-100, 65)
	return traffic.Config{
		Site:    &site,
		Lines:   []geo.Line{{Name: "start", Left: left, Right: right}, {Name: "reverse", Left: right, Right: left}},
		Circles: []geo.Circle{{Name: "turn", Centre: from.Move(0, 555), RadiusM: 500}},
	}
}

func TestPassingsAllowForTheClockAndTheVersion(t *testing.T) {
	for name, c := range map[string]struct {
		version    int
		fast, late float64
	}{
		"version 7":                   {7, 0, 0},
		"with a wrong clock":          {7, 3600, 0},
		"version 6, which runs ahead": {6, 0, 2},
	} {
		a, g := newAir(t, task()), glider(1)
		a.fast, a.start, g.Version = c.fast, epoch+12, c.version
		a.fly(0, 8, g)
		got := only[*event.Passing](a)
		if len(got) != 2 {
			t.Fatalf("%s: %d passings", name, len(got))
		}
		for i, want := range []event.Passing{{Line: "turn", Header: event.Header{T: 2.2}}, {Line: "start", Header: event.Header{T: 2.6}}} {
			if p := got[i]; p.Line != want.Line || math.Abs(p.T-c.late-want.T) > 0.03 || p.SpeedMPS != 25 || p.ID != "000001" {
				t.Errorf("%s: got %+v; want %s at %v", name, p, want.Line, want.T)
			}
		}
	}
}

func TestARelayedPacketIsMarked(t *testing.T) {
	a := newAir(t, traffic.Config{})
	b := a.heardOn(event.ADSL, glider(1), 0, 0.45)
	fix, _ := adsl.Decode(append([]byte{24}, b.body...))
	fix.Relayed = true
	p, _ := adsl.Encode(fix)
	b.body = p[1:]
	a.hear(b)
	a.Flush()
	if got := only[*event.Position](a); len(got) != 1 || !got[0].Relayed {
		t.Errorf("got %+v", got)
	}
}
