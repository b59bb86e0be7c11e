package gdl90

import (
	"encoding/hex"
	"fmt"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/lapwing-timing/lapwing/internal/feed"
	"github.com/lapwing-timing/lapwing/internal/feed/feedtest"
	"github.com/lapwing-timing/lapwing/internal/geo"
)

func spaced(data []byte) string { return fmt.Sprintf("% X", data) }

func TestWorkedExamples(t *testing.T) {
	feedtest.Equal(t, spaced(frame(idHeartbeat, []byte{0x81, 0x41, 0xDB, 0xD0, 0x08, 0x02})), "7E 00 81 41 DB D0 08 02 B3 8B 7E")
	example := report{
		icao: true, address: 0xAB4549, Point: geo.Point{Lat: 44.90708, Lon: -122.99488}, heightM: 1524, airborne: true,
		quality: 0xA9, speedMPS: 63.3, climbMPS: 0.325, courseDeg: 45, emitter: 1, callSign: "N825V",
	}
	feedtest.Equal(t, spaced(frame(idTraffic, example.encode())),
		"7E 14 00 AB 45 49 1F EF 15 A8 89 78 0F 09 A9 07 B0 01 20 01 4E 38 32 35 56 20 20 20 00 57 D6 7E")
}

func TestFlagsInsideAreEscaped(t *testing.T) {
	if got := spaced(frame(idTraffic, []byte{0x7E, 0x7D})); !strings.HasPrefix(got, "7E 14 7D 5E 7D 5D") {
		t.Errorf("got %s", got)
	}
}

func TestHeartbeatCarriesSeventeenBitsOfTime(t *testing.T) {
	lastSecond := time.Date(2023, 2, 5, 23, 59, 59, 0, time.UTC)
	feedtest.Equal(t, spaced(heartbeat(lastSecond, true)[1:6]), "00 81 81 7F 51")
	feedtest.Equal(t, spaced(heartbeat(lastSecond.Add(time.Second), false)[1:6]), "00 01 01 00 00")
}

func TestSinkingGlider(t *testing.T) {
	p := feedtest.TowPlane()
	p.AddrType, p.AircraftType, p.AltM, p.ClimbMPS, p.CourseDeg = 2, 1, 47+1524, -1.3, 359.9
	data := traffic(feedtest.Site, p).encode()
	feedtest.Equal(t, spaced(data[:4]), "01 40 1B 45")
	// 5000 ft above the sea, airborne; 77 kt, -256 ft/min; north; a glider.
	feedtest.Equal(t, spaced(data[10:18]), "0F 09 89 04 DF FC 00 09")
}

func TestEverySecondBringsOwnshipAndTraffic(t *testing.T) {
	for want, position := range map[string]*geo.Point{"00 0a 0b 14": feedtest.Site.Position, "00 14": nil} {
		synctest.Test(t, func(t *testing.T) {
			b := feedtest.New(t, Protocol, func(s *feed.Settings) { s.Site.Position = position })
			b.Publish("", 0, feedtest.TowPlane())
			client := b.Connect()
			time.Sleep(time.Second)
			var ids []string
			for _, message := range strings.Split(strings.Trim(client.Heard(), "\x7e"), "\x7e\x7e") {
				ids = append(ids, hex.EncodeToString([]byte(message[:1])))
				switch message[0] {
				case idOwnship: // 60 m above the sea are 200 ft to the nearest 25
					feedtest.Equal(t, spaced([]byte(message[11:13])), "03 01")
				case idOwnHeight: // 107 m above the ellipsoid are 70 times 5 ft
					feedtest.Equal(t, spaced([]byte(message[1:5])), "00 46 7F FF")
				}
			}
			feedtest.Equal(t, strings.Join(ids, " "), want)
		})
	}
}
