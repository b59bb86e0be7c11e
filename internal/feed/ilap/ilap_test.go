package ilap

import (
	"strconv"
	"testing"
	"testing/synctest"
	"time"

	"github.com/lapwing-timing/lapwing/internal/feed"
	"github.com/lapwing-timing/lapwing/internal/feed/feedtest"
)

func TestRealLinesAreRebuilt(t *testing.T) {
	request, reply := feedtest.Vectors(t, "ilap-serial", "init")[0], feedtest.Vectors(t, "ilap-serial", "init_reply")[0]
	for _, v := range feedtest.Vectors(t, "ilap-serial", "passing") {
		synctest.Test(t, func(t *testing.T) {
			b := feedtest.New(t, Protocol, func(s *feed.Settings) { s.DecoderID = uint32(v.Int("decoder_id")) })
			client := b.Connect()
			time.Sleep(time.Minute)
			if got := client.Ask(request.Bytes); v.Int("decoder_id") == reply.Int("decoder_id") {
				feedtest.Equal(t, got, reply.Bytes)
			}
			time.Sleep(time.Duration(v.Int("time_ms")) * time.Millisecond)
			b.Pass(feedtest.Car(strconv.FormatInt(v.Int("transponder"), 10)))
			feedtest.Equal(t, client.Heard(), v.Bytes)
		})
	}
}

func TestNumbersHaveExactlySevenDigits(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := feedtest.New(t, Protocol)
		client := b.Connect()
		feedtest.Equal(t, client.Ask("\xff\x01%\r\n"), "\x01%\t204\t0\t0\r\n")
		b.Pass(feedtest.Car("42"))
		b.Pass(feedtest.Car("10000000"))
		feedtest.Equal(t, client.Heard(), "\x01@\t204\t0000042\t0.000\r\n")
	})
}

func FuzzRequests(f *testing.F) { feedtest.Fuzz(f, Protocol, "\x01%\r\n", "\x01\x01%\n\x01?\r") }
