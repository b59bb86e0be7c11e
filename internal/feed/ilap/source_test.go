package ilap

import (
	"fmt"
	"testing"
	"testing/synctest"

	"github.com/lapwing-timing/lapwing/internal/feed/feedtest"
	"github.com/lapwing-timing/lapwing/internal/input/follow"
	"github.com/lapwing-timing/lapwing/internal/message"
)

const (
	startCommand = "\x01%\r\n"
	startReply   = "\x01%\t204\t0\t0\r\n"
)

func passing(seconds float64) string { return fmt.Sprintf("\x01@\t204\t0000007\t%.3f\r\n", seconds) }

func started(t *testing.T, source follow.Source) *feedtest.Decoder {
	d := feedtest.Follow(t, source)
	feedtest.Equal(t, d.Heard(), startCommand)
	d.Say(0, startReply)
	return d
}

func TestRealPassingsAreRead(t *testing.T) {
	feedtest.Equal(t, feedtest.Vectors(t, "ilap-serial", "init")[0].Bytes, startCommand)
	reply := feedtest.Vectors(t, "ilap-serial", "init_reply")[0]
	for _, v := range feedtest.Vectors(t, "ilap-serial", "passing") {
		synctest.Test(t, func(t *testing.T) {
			seconds := float64(v.Int("time_ms")) / 1000
			d := feedtest.Follow(t, follow.Source{Protocol: &Decoder})
			d.Say(0, reply.Bytes)
			d.Say(seconds+0.3, v.Bytes)
			d.Expect(fmt.Sprintf("%d@%v ", v.Int("transponder"), seconds))
		})
	}
}

func TestRunningReceiverIsNotResetAfterANetworkOutage(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		d := started(t, follow.Source{Protocol: &Decoder})
		d.Say(5.2, passing(5))
		d.Reconnect(8)
		d.Say(2.3, passing(15))
		d.Wait(60)
		d.Expect("0000007@5 0000007@15 ")
		feedtest.Equal(t, d.Heard(), "")
	})
}

func TestReceiverThatMayHaveRestartedIsStartedAgain(t *testing.T) {
	for baud, wait := range map[int]float64{0: 4, 9600: 0} {
		synctest.Test(t, func(t *testing.T) {
			d := started(t, follow.Source{Protocol: &Decoder, Baud: baud})
			d.Say(5, passing(5))
			d.Reconnect(5 - wait)
			d.Wait(wait)
			feedtest.Equal(t, d.Heard(), startCommand)
			d.Say(0, startReply)
			d.Say(3.4, passing(3))
			d.Expect("0000007@5 0000007@13 ")
			if !d.Has(message.DecoderRestarted) {
				t.Error("the inexact lap is not reported")
			}
		})
	}
}

func TestIdleReceiverIsStartedAgainAndMissedIfSilent(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		d := started(t, follow.Source{Protocol: &Decoder})
		d.Wait(121)
		feedtest.Equal(t, d.Heard(), startCommand)
		d.Wait(5)
		if !d.Has(message.DecoderNoAnswer) {
			t.Error("the silence is not reported")
		}
		d.Say(0, startReply)
		if troubles := d.Health().Messages; len(troubles) > 0 {
			t.Errorf("got %v", troubles)
		}
	})
}

func TestLineThatLostAByteIsNoGhost(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		d := started(t, follow.Source{Protocol: &Decoder})
		d.Say(1, "\x01@\t204\t000007\t1.000\r\n\x01@\t204\t0000007\t1.00\r\n\x01@\t204\t00"+passing(1))
		d.Wait(2)
		d.Expect("0000007@1 ")
		if !d.Has(message.DecoderDamaged) {
			t.Error("the damage is not reported")
		}
	})
}

func FuzzSource(f *testing.F) {
	feedtest.FuzzSource(f, &Decoder, startReply+passing(1)+"x"+passing(4e9)+startReply)
}
