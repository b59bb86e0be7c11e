package traffic

import (
	"fmt"
	"testing"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/aircraft"
)

func TestOnlyADirectPacketOfTheProtocolThatAskedTakesAWishBack(t *testing.T) {
	for name, c := range map[string]struct {
		source  *Source
		relayed bool
		shown   bool
	}{
		"the same protocol": {ogn, false, true},
		"another protocol":  {flarm, false, false},
		"a relay":           {ogn, true, false},
	} {
		t.Run(name, func(t *testing.T) {
			a, g := newAir(t, Config{}), sending("AB0001", ogn)
			g.wish = Private
			a.fly(0, 3, g)
			g.wish = Public
			for second := int64(3); second < 2*privacySeconds; second++ {
				p := a.packet(c.source, g, second, 0.5)
				p.Relayed = c.relayed
				a.hear(p)
			}
			a.Flush()
			shown := len(only[*event.Position](a)) > 0
			if shown != c.shown {
				t.Errorf("shown: %v", shown)
			}
		})
	}
}

func TestAWishOutlastsSilenceForAnHour(t *testing.T) {
	for silence, positions := range map[int64]int{departedSeconds - 60: 0, departedSeconds + 60: 10} {
		a, g := newAir(t, Config{}), sending("AB0001", flarm)
		g.wish = Private
		a.fly(0, 1, g)
		a.Advance(2 * aircraft.ForgetSeconds)
		g.sends = []*Source{adsl}
		a.fly(silence, silence+10, g)
		a.wantCounts(positions, 0)
	}
}

func TestTheWishesOfDepartedAircraftAreBounded(t *testing.T) {
	a := newAir(t, Config{})
	for i := range maxDeparted + 100 {
		g := sending(fmt.Sprintf("%06X", i), flarm)
		g.wish = Private
		second := int64(i/aircraft.MaxFollowed) * 100
		a.fly(second, second+1, g)
	}
	a.Advance(400)
	if len(a.senders) != 0 || len(a.departed) != maxDeparted {
		t.Errorf("%d aircraft are followed and %d remembered; want 0 and %d", len(a.senders), len(a.departed), maxDeparted)
	}
	a.wantRemark("Only the first 4000")
}

func TestOnlyTheProtocolsAskedForMakeEvents(t *testing.T) {
	a := newAir(t, Config{Protocols: []event.Protocol{event.OGN}})
	a.fly(0, 8, sending("000001", flarm, adsl, ogn), sending("AB0001", flarm))
	a.wantProtocols("oooooooo")
	a.wantUntold("AB0001")
}

func TestTheDeviceDatabaseIsObeyed(t *testing.T) {
	cfg := task()
	cfg.Frames, cfg.Show = true, []string{"000004"}
	cfg.Devices = func(address string) Device {
		return map[string]Device{
			"000001": {Registration: "X-0001", CompetitionNumber: "01", Model: "LS-4"},
			"AB0002": {Registration: "X-AB00", NoTrack: true},
			"AB0003": {Registration: "X-AB00", Alias: "123456"},
			"000004": {NoTrack: true, Alias: "AB0004"},
			"AB0005": {Alias: "654321"},
		}[address]
	}
	a := newAir(t, cfg)
	unplaced := a.packet(flarm, sending("AB0005"), 0, 0.4)
	unplaced.Fix = nil
	a.hear(unplaced)
	a.fly(0, 8, sending("000001", ogn), sending("AB0002", flarm, adsl, ogn), sending("AB0003", flarm, adsl, ogn), sending("000004", flarm))
	a.Flush()
	a.wantUntold("AB00")
	a.wantRemark("(654321)")
	a.wantCounts(24, 6)
	latest := map[string]*event.Position{}
	for _, p := range only[*event.Position](a) {
		latest[p.ID] = p
	}
	named, alias := latest["000001"], latest["123456"]
	if latest["000004"] == nil || named.Registration != "X-0001" || named.CompetitionNumber != "01" || named.Model != "LS-4" || alias.AddrType != 0 {
		t.Errorf("got %+v", latest)
	}
}
