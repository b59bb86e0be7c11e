package sbs

import (
	"strings"
	"testing"
	"testing/synctest"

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

func TestAddressThatIsNotICAOsIsMarked(t *testing.T) {
	p := feedtest.TowPlane()
	p.AddrType = 2
	for plain, want := range map[bool]string{false: "~401B45", true: "401B45"} {
		feedtest.Equal(t, strings.Split(lines(feedtest.Site, p, plain), ",")[4], want)
	}
}

func FuzzRequests(f *testing.F) { feedtest.Fuzz(f, Protocol, "\r\nMSG,1\n\xff") }
