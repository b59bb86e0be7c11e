package aprs

import (
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/feed/feedtest"
)

// The line is one of the Open Glider Network's examples, but for the receiver's
// name and the two figures that a position does not hold.
func TestRealLine(t *testing.T) {
	p := &event.Position{
		Header: event.Header{ID: "DD89C9"}, AddrType: 2, AircraftType: 1, FixTime: 11*3600 + 50*60 + 54,
		Lat: 45 + 43.221/60, Lon: 11 + 32.840/60, AltM: 775 + 47, CourseDeg: 260, SpeedMPS: 37, ClimbMPS: 1.006, TurnDPS: -2.4,
		SNRdB: 7, FreqOffsetHz: 700,
	}
	site := feedtest.Site
	site.GeoidM = 47.2
	feedtest.Equal(t, string(line(site, p)),
		"FLRDD89C9>OGFLR,qAS,Lapwing:/115054h4543.22N/01132.84E'260/072/A=002542 !W10! id06DD89C9 +198fpm -0.8rot 7.0dB +0.7kHz\r\n")
}

func TestSouthWestAndBelowTheSea(t *testing.T) {
	p := &event.Position{Header: event.Header{ID: "00000A"}, AircraftType: 8, Lat: -(1 + 2.349/60), Lon: -(4 + 5.678/60), AltM: 17}
	feedtest.Equal(t, string(line(feedtest.Site, p)),
		`RND00000A>OGFLR,qAS,Lapwing:/000000h0102.34S\00405.67W^360/000/A=-00098 !W98! id2000000A +000fpm +0.0rot 0e`+"\r\n")
}

func TestALineNamesItsProtocol(t *testing.T) {
	for protocol, want := range map[event.Protocol]string{event.FLARM: "OGFLR", event.OGN: "OGNTRK", event.ADSL: "OGADSL"} {
		p := &event.Position{Header: event.Header{Protocol: protocol, ID: "00000A"}}
		head, _, _ := strings.Cut(string(line(feedtest.Site, p)), ",")
		feedtest.Equal(t, head, "RND00000A>"+want)
	}
}

func TestSession(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := feedtest.New(t, Protocol)
		client := b.Connect()
		feedtest.Equal(t, client.Heard(), "# Lapwing\r\nLapwing>OGNSDR,TCPIP*,qAC,Lapwing:/000000h5054.50NI00100.87W&/A=000197\r\n")
		feedtest.Equal(t, client.Ask("user N0CALL pass -1 vers map 1.0\r\n#keepalive\n"), "# logresp N0CALL unverified, server Lapwing\r\n")
		stealthy, untracked := feedtest.TowPlane(), feedtest.TowPlane()
		stealthy.Stealth, untracked.NoTrack = true, true
		stealthy.ID, untracked.ID = "401B46", "401B47"
		for _, p := range []*event.Position{stealthy, untracked, feedtest.TowPlane()} {
			b.Publish("", 0, p)
		}
		feedtest.Equal(t, client.Heard(), string(line(feedtest.Site, feedtest.TowPlane())))
		time.Sleep(4 * time.Second)
		feedtest.Equal(t, client.Heard(), "# Lapwing 1 Jan 2000 00:00:03 GMT\r\n")
		if time.Sleep(6 * time.Minute); strings.Count(client.Heard(), ">OGNSDR,") != 1 {
			t.Error("six minutes do not bring one more beacon")
		}
	})
}

func FuzzRequests(f *testing.F) {
	feedtest.Fuzz(f, Protocol, "user N0CALL pass -1\r\n", "#keepalive\nuser\n")
}
