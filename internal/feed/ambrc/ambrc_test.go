package ambrc

import (
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/feed"
	"github.com/lapwing-timing/lapwing/internal/feed/feedtest"
)

func TestPublishedPassingIsRebuilt(t *testing.T) {
	v := feedtest.Vectors(t, "ambrc", "passing")[0]
	synctest.Test(t, func(t *testing.T) {
		quiet := Protocol
		quiet.Heartbeat = 0
		b := feedtest.New(t, quiet)
		client := b.Connect()
		client.Ask(strings.Repeat("\x01?,100,0,11,\r\n", int(v.Int("seq"))))
		time.Sleep(time.Duration(v.Int("time_ms")) * time.Millisecond)
		p := feedtest.Car("1234567")
		p.Hits, p.RSSIdB = int(v.Int("hits")), float64(v.Int("strength")-200)/4
		b.Pass(p)
		feedtest.Equal(t, client.Heard(), v.Bytes)
	})
}

func TestEmptyCommandGetsThePublishedReply(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		client := feedtest.New(t, Protocol, func(s *feed.Settings) { s.DecoderID = 154 }).Connect()
		client.Ask(strings.Repeat("\x01\r\n", 7))
		feedtest.Equal(t, client.Ask("\x01\r\n"), "\x01$\t154\t7\t0\t1\t1\txF8F9\r\n")
	})
}

func TestRealCommandsAreAnswered(t *testing.T) {
	vectors := feedtest.Vectors(t, "ambrc", "command")
	synctest.Test(t, func(t *testing.T) {
		client := feedtest.New(t, Protocol).Connect()
		feedtest.Equal(t, client.Ask(vectors[0].Bytes), string(line('$', 100, 0, 11)))
		feedtest.Equal(t, client.Ask(vectors[1].Bytes), string(line('$', 100, 1, 37, 0)))
	})
}

func TestSession(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := feedtest.New(t, Protocol)
		b.Publish("", 0, &event.Status{NoiseDB: -45})
		client := b.Connect()
		feedtest.Equal(t, client.Ask("AMBRC MODE\r\n"), "AMBRC MODE ON\r\n")
		time.Sleep(5 * time.Second)
		feedtest.Equal(t, client.Heard(), string(line('#', 100, 0, 20)))
		feedtest.Equal(t, client.Ask("\xfe\x01?\t9\t0\t11\t\n"), string(line('$', 100, 1, 11)))
		time.Sleep(2500 * time.Millisecond)
		weak := feedtest.Car("42")
		weak.Hits, weak.RSSIdB = 1, -50
		b.Pass(weak)
		feedtest.Equal(t, client.Heard(), string(line('@', 100, 2, 42, "2.500", 100, 100, 2)))
		feedtest.Equal(t, client.Ask("\x01?;1;0;10;\r\n"), string(line('$', 100, 3, 10, "2.500")))
		feedtest.Equal(t, client.Ask("\x01?;1;0;99;\r\n"), string(line('$', 100, 4, 0, 1, 1)))
		if !strings.Contains(b.Log.String(), "hex=013f3b313b303b39393b0d0a") {
			t.Errorf("the unknown command is not in the log:\n%s", b.Log.String())
		}
	})
}

func FuzzRequests(f *testing.F) {
	feedtest.Fuzz(f, Protocol, "\x01\r\n", "\x01?,202,0,11,\r\n", "x\x01?;192;0;37;0;\r\n", "AMBRC MODE\r\n")
}
