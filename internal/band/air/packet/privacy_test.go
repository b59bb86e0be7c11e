package packet

import (
	"strings"
	"testing"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/band/air/traffic"
	"github.com/lapwing-timing/lapwing/protocol/flarm"
)

// wantUntold checks that some text is in no event and no remark.
func (a *air) wantUntold(secret string) {
	a.Helper()
	told := a.Remarks().String()
	for _, e := range a.events {
		object, _ := event.Marshal(e)
		told += string(object)
	}
	if strings.Contains(told, secret) {
		a.Errorf("%s got out: %.500s", secret, told)
	}
}

func TestAWishOnOneProtocolHidesAll(t *testing.T) {
	for name, ask := range map[string]func(a *air, g *flight) burst{
		"FLARM": func(a *air, g *flight) burst { return a.heard(g, 4, 1.1) },
		"OGN":   func(a *air, g *flight) burst { return a.heardOn(event.OGN, g, 4, 1.1) },
		"another address type": func(a *air, g *flight) burst {
			g.AddressType = 0
			return a.heard(g, 4, 1.1)
		},
		"version 6": func(a *air, g *flight) burst {
			g.Version = 6
			a.hear(a.heard(g, 3, 1.1))
			return a.heard(g, 4, 1.1)
		},
	} {
		for _, protocols := range [][]event.Protocol{nil, {event.ADSL}} {
			t.Run(name, func(t *testing.T) {
				cfg := task()
				cfg.Frames, cfg.Protocols = true, protocols
				a, g, asking := newAir(t, cfg), sending(0xAB0001, event.ADSL), glider(0xAB0001)
				asking.Stealth = true
				a.fly(0, 5, g) // ADS-L comes first, and is still heard when the other has faded
				a.wantUntold("AB0001")
				a.hear(ask(a, asking))
				a.fly(5, 50, g)
				a.fly(400, 410, g)
				a.Flush()
				a.wantUntold("AB0001")
				a.wantRemark("no-track: 1.")
			})
		}
	}
}

func TestEncryptedOGNHidesAnAddress(t *testing.T) {
	a, g := newAir(t, traffic.Config{}), sending(0xDD8F12, event.ADSL)
	a.fly(0, 2, g)
	b := a.heardOn(event.OGN, g, 2, 0.5)
	b.body[3] |= 0x40
	b.body = withOGNParity(b.body)
	a.hear(b)
	a.fly(2, 40, g)
	a.Flush()
	a.wantUntold("DD8F12")
}

// withOGNParity mends a packet's parity after bit 30 has been changed, since the code is linear.
func withOGNParity(body []byte) []byte {
	for i, change := range []byte{0x3F, 0xB1, 0xD7, 0x1F, 0x27, 0xD7} {
		body[20+i] ^= change
	}
	return body
}

func TestFlagsThatCannotBeReadHideTheOtherProtocols(t *testing.T) {
	for name, doubtful := range map[string]func(a *air, g *flight, second int64) burst{
		"version 6 with no key": func(a *air, g *flight, second int64) burst {
			g.Version, g.lie = 6, func(f *flarm.Fix) { f.Time += 1e7 }
			return a.heard(g, second, 0.9)
		},
		"a repair that is wrong but for its flag": func(a *air, g *flight, second int64) burst {
			g.NoTrack = true
			b := a.repaired(event.FLARM, g, second)
			b.body[12]++
			return b
		},
	} {
		t.Run(name, func(t *testing.T) {
			a, g := newAir(t, traffic.Config{Site: &site, Frames: true}), sending(0xAB0001, event.ADSL)
			for second := range int64(40) {
				if a.fly(second, second+1, g); second%8 == 2 {
					a.hear(doubtful(a, glider(0xAB0001), second))
				}
			}
			a.Advance(90)
			a.Flush()
			a.wantUntold("AB0001")
		})
	}
}

func TestVersion6ThatAsksForNothingHidesNothing(t *testing.T) {
	a, g := newAir(t, traffic.Config{Site: &site}), sending(1, event.ADSL, event.FLARM)
	g.Version = 6
	a.fly(0, 10, g)
	a.wantPositions(10)
}
