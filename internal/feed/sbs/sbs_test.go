package sbs

import (
	"strings"
	"testing"
	"testing/synctest"

	"github.com/lapwing-timing/lapwing/internal/feed"
	"github.com/lapwing-timing/lapwing/internal/feed/feedtest"
)

func TestWorkedExample(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := feedtest.New(t, Protocol)
		client := b.Connect()
		b.Pass(feedtest.Car("1"))
		b.Publish("", 0, feedtest.TowPlane())
		feedtest.Equal(t, client.Heard(),
			"MSG,3,1,1,401B45,1,2023/02/05,13:40:38.000,2023/02/05,13:40:38.000,,3822,,,50.80381,-0.91543,,,0,0,0,0\r\n"+
				"MSG,4,1,1,401B45,1,2023/02/05,13:40:38.000,2023/02/05,13:40:38.000,,,77,132,,,-118,,,,,\r\n")
	})
}

func TestAParkedGliderShowsOnAMap(t *testing.T) {
	p := feedtest.TowPlane()
	p.AddrType, p.SpeedMPS, p.ClimbMPS = 2, 0, 0
	for marked, want := range map[bool]string{false: "401B45 -1", true: "~401B45 -1"} {
		synctest.Test(t, func(t *testing.T) {
			b := feedtest.New(t, Protocol, func(s *feed.Settings) { s.MarkedIDs = marked })
			client := b.Connect()
			b.Publish("", 0, p)
			fields := strings.Split(strings.Fields(client.Heard())[0], ",")
			feedtest.Equal(t, fields[4]+" "+fields[21], want)
		})
	}
}

func FuzzRequests(f *testing.F) { feedtest.Fuzz(f, Protocol, "\r\nMSG,1\n\xff") }
