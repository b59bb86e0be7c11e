package zround

import (
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/lapwing-timing/lapwing/internal/feed/feedtest"
)

func TestVendorsExchange(t *testing.T) {
	message := func(name string) string { return feedtest.Vectors(t, "zround", name)[0].Bytes }
	connect, ack, start, lap, clock, stop := message("connect"), message("ack"), message("start"), message("lap"), message("clock"), message("stop")
	synctest.Test(t, func(t *testing.T) {
		b := feedtest.New(t, Protocol)
		client := b.Connect()
		feedtest.Equal(t, client.Ask(connect), ack)
		b.Pass(feedtest.Car("1"))
		time.Sleep(time.Minute)
		feedtest.Equal(t, client.Heard()+client.Ask(start), "")
		time.Sleep(12345 * time.Millisecond)
		client.Heard()
		b.Pass(feedtest.Car("6430116"))
		feedtest.Equal(t, client.Heard(), lap)
		time.Sleep(48 * time.Second)
		if heard := client.Heard(); !strings.HasSuffix(heard, clock) {
			t.Errorf("got %q, want it to end in %q", heard, clock)
		}
		client.Ask(stop)
		b.Pass(feedtest.Car("1"))
		time.Sleep(time.Minute)
		feedtest.Equal(t, client.Heard(), "")
	})
}

func TestCarThatCrossedBeforeTheStartIsNoLap(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := feedtest.New(t, Protocol)
		client := b.Connect()
		early := feedtest.Car("1")
		time.Sleep(100 * time.Millisecond)
		client.Ask("\r\n%I%I&")
		b.Pass(early)
		b.Pass(feedtest.Car("2"))
		feedtest.Equal(t, client.Heard(), "%L2,0&")
	})
}

func TestRaceSurvivesAReconnectionAndASecondProgram(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := feedtest.New(t, Protocol)
		first := b.Connect()
		time.Sleep(time.Minute + time.Millisecond)
		first.Ask("%I&")
		first.Leave()
		time.Sleep(255 * time.Millisecond)
		again, other := b.Connect(), b.Connect()
		other.Ask("%I&%F&")
		b.Pass(feedtest.Car("10"))
		feedtest.Equal(t, again.Heard(), "%LA,FF&")
		feedtest.Equal(t, other.Heard(), "")
	})
}

func FuzzRequests(f *testing.F) { feedtest.Fuzz(f, Protocol, "%C&%I&%F&", "&%%C&\r\n%X&") }
