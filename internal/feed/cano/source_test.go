package cano

import (
	"fmt"
	"testing"
	"testing/synctest"
	"time"

	"github.com/lapwing-timing/lapwing/internal/feed/feedtest"
	"github.com/lapwing-timing/lapwing/internal/input/follow"
	"github.com/lapwing-timing/lapwing/internal/message"
)

func passing(car int, seconds float64) string {
	return fmt.Sprintf("%06X%08X\r\n", car, uint32(int64(seconds*4000)))
}

// play runs a test against a decoder whose first passing, of car 1 at 1000 s, has come at once.
func play(t *testing.T, test func(d *feedtest.Decoder)) {
	synctest.Test(t, func(t *testing.T) {
		d := feedtest.Follow(t, follow.Source{Protocol: &Decoder})
		d.Say(0, passing(1, 1000))
		d.Wait(2)
		d.Expect("1@0 ")
		test(d)
		feedtest.Equal(t, d.Heard(), "")
	})
}

func TestPublishedPassingsAreRead(t *testing.T) {
	vectors := feedtest.Vectors(t, "cano", "")
	synctest.Test(t, func(t *testing.T) {
		d := feedtest.Follow(t, follow.Source{Protocol: &Decoder})
		d.Say(0, vectors[0].Bytes)
		d.Say(10.7, vectors[1].Bytes)
		d.Say(1, "23E3550100531B-1A2B3C4D5E\r\n") // an RCHourglass in its own mode
		d.Expect("13499724@0 13499724@10 2351957@10.00025 ")
	})
}

func TestClockWraps(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		wrap := Decoder.Wrap.Seconds()
		d := feedtest.Follow(t, follow.Source{Protocol: &Decoder})
		d.Say(0, passing(1, wrap-5))
		d.Say(12.5, passing(1, 7))
		d.Say(0, passing(2, wrap-1)) // It was parked across the wrap.
		d.Wait(2)
		d.Expect("1@0 1@12 2@4 ")
		if d.Has(message.DecoderRestarted) {
			t.Error("the wrap was taken for a restart")
		}
	})
}

func TestDelaysAreNoRestart(t *testing.T) {
	play(t, func(d *feedtest.Decoder) {
		d.Say(25, passing(2, 1010)) // The link stalled.
		d.Wait(3)
		d.Say(0, passing(3, 1030))
		d.Say(5, passing(4, 800)) // It was parked on the loop for minutes.
		d.Reconnect(5)
		d.Say(4, passing(5, 1041))
		d.Wait(2)
		d.Expect("2@10 3@30 4@-200 5@41 ")
		if d.Has(message.DecoderRestarted) {
			t.Error("a delay was taken for a restart")
		}
	})
}

func TestRestartIsTimedByArrivalOnce(t *testing.T) {
	play(t, func(d *feedtest.Decoder) {
		d.Say(18, passing(1, 4))
		d.Say(10.5, passing(1, 14))
		d.Expect("1@20 1@30 ")
		if !d.Has(message.DecoderRestarted) {
			t.Error("the restart is not shown")
		}
		time.Sleep(16 * time.Minute)
		if d.Has(message.DecoderRestarted) {
			t.Error("the restart is shown for ever")
		}
	})
}

// The station takes a change in Time less T for a new run, and marks the laps across it.
func TestRestartBeginsANewCountOfT(t *testing.T) {
	play(t, func(d *feedtest.Decoder) {
		d.Say(8, passing(1, 1010))
		d.Say(10, passing(1, 4))
		d.Say(10, passing(1, 14))
		got := d.Passings()
		feedtest.Equal(t, fmt.Sprint(got[0].T, got[1].T, got[2].T), "10 0 10")
	})
}

func TestAnotherDecoderOnTheSameCableIsFollowed(t *testing.T) {
	play(t, func(d *feedtest.Decoder) {
		d.Say(8, passing(1, 500)) // This could be a parked car.
		d.Say(10, passing(2, 510))
		d.Say(10.5, passing(2, 520))
		d.Expect("1@-500 2@20 2@30 ")
	})
}

func TestOneDamagedTimeSpoilsNoOtherLap(t *testing.T) {
	for _, damaged := range []float64{10, 1100, 900_000} {
		play(t, func(d *feedtest.Decoder) {
			d.Say(8, passing(2, damaged))
			d.Wait(2)
			if len(d.Passings()) != 1 {
				t.Error("the damaged passing is lost")
			}
			d.Say(8.5, passing(1, 1020))
			d.Expect("1@20 ")
		})
	}
}

func TestDelayedFirstPassingSpoilsNoLap(t *testing.T) {
	play(t, func(d *feedtest.Decoder) {
		d.Say(3, passing(1, 1015))
		d.Say(15.25, passing(1, 1030))
		d.Expect("1@15 1@30 ")
		if !d.Has(message.DecoderAhead) {
			t.Error("times that are 10 s late are not reported")
		}
		d.Say(700, passing(1, 1730.25))
		d.Wait(2)
		if p := d.Passings()[0]; time.Since(p.Time) < time.Second || time.Since(p.Time) > 3*time.Second || d.Has(message.DecoderAhead) {
			t.Errorf("after a pause, a passing is dated %v ago", time.Since(p.Time))
		}
	})
}

func TestDriftOverNightIsNoRestart(t *testing.T) {
	play(t, func(d *feedtest.Decoder) {
		d.Say(20_004, passing(1, 21_000)) // 300 ppm slow
		d.Say(10.25, passing(1, 21_010))
		d.Expect("1@20006 1@20016 ")
		if d.Has(message.DecoderRestarted) {
			t.Error("drift was taken for a restart")
		}
	})
}

func TestDamageIsReportedAndCostsOnlyItsOwnLine(t *testing.T) {
	play(t, func(d *feedtest.Decoder) {
		d.Say(0, passing(2, 1001)[1:]+"\xff"+passing(3, 1002))
		d.Wait(2)
		d.Expect("3@2 ")
		if !d.Has(message.DecoderDamaged) {
			t.Error("the damage is not reported")
		}
	})
}

func FuzzSource(f *testing.F) {
	feedtest.FuzzSource(f, &Decoder, passing(1, 5)+passing(2, 1e6)+"\xff"+passing(3, 1), "23E35500075A06-0102030405\n")
}
