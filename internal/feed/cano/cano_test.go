package cano

import (
	"strconv"
	"testing"
	"testing/synctest"
	"time"

	"github.com/lapwing-timing/lapwing/internal/feed/feedtest"
)

func TestPublishedPassingsAreRebuilt(t *testing.T) {
	for _, v := range feedtest.Vectors(t, "cano", "") {
		synctest.Test(t, func(t *testing.T) {
			b := feedtest.New(t, Protocol)
			client := b.Connect()
			time.Sleep(time.Duration(v.Int("ticks")) * time.Second / 4000)
			b.Pass(feedtest.Car(strconv.FormatInt(v.Int("transponder"), 10)))
			feedtest.Equal(t, client.Heard(), v.Bytes)
		})
	}
}

func TestSession(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := feedtest.New(t, Protocol)
		client := b.Connect()
		feedtest.Equal(t, client.Ask("CANO MODE\r\n"), "CANO MODE ON\r\n")
		time.Sleep(time.Hour)
		feedtest.Equal(t, client.Ask("x\x00"), "")
		time.Sleep(120449500 * time.Microsecond)
		b.Pass(feedtest.Car("2351957"))
		b.Pass(feedtest.Car("16777216"))
		feedtest.Equal(t, client.Heard(), "23E35500075A06\r\n")
		feedtest.Equal(t, client.Ask("get time\n"), "SUCCESS GET TIME 00075A06\r\n")
		time.Sleep(1 << 32 * tick)
		b.Pass(feedtest.Car("1"))
		feedtest.Equal(t, client.Heard(), "00000100075A06\r\n")
	})
}

func FuzzRequests(f *testing.F) {
	feedtest.Fuzz(f, Protocol, "\x00", "CANO MODE\r\nGET TIME\r\n", "GET\x00 TIME\n")
}
