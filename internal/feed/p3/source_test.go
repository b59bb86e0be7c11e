package p3

import (
	"cmp"
	"fmt"
	"math"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/lapwing-timing/lapwing/internal/feed/feedtest"
	"github.com/lapwing-timing/lapwing/internal/input/follow"
	"github.com/lapwing-timing/lapwing/internal/message"
)

// epoch is what the played decoder's clock reads when a test begins.
var epoch = time.Date(2019, 3, 2, 16, 0, 0, 0, time.UTC)

func at(seconds float64) time.Time { return epoch.Add(time.Duration(seconds * float64(time.Second))) }

// passed is a passing whose transponder is the last three digits of its number.
func passed(number int64, seconds float64) string {
	return string(passingRecord(number, uint64(number%1000), at(seconds), 150, 40).from(268307).encode())
}

func clockAt(seconds float64) string { return string(timeRecord(at(seconds), at(seconds)).encode()) }

func connected(t *testing.T) *feedtest.Decoder {
	d := feedtest.Follow(t, follow.Source{Protocol: &Decoder})
	d.Say(0, clockAt(0))
	d.Heard()
	return d
}

// askedFor returns the passings that the source has asked for since it was last heard.
func askedFor(t *testing.T, d *feedtest.Decoder) (spans string) {
	for _, r := range records(t, d.Heard()) {
		if r.kind == kindResend {
			spans += fmt.Sprintf("%d-%d ", r.value(resendFirst), r.value(resendLast))
		}
	}
	return spans
}

func TestCapturedPassingsAreRead(t *testing.T) {
	for _, v := range feedtest.Vectors(t, "p3", "PASSING") {
		synctest.Test(t, func(t *testing.T) {
			clock := time.UnixMicro(v.Int("rtc_time_us") - 1_234_567)
			d := feedtest.Follow(t, follow.Source{Protocol: &Decoder})
			d.Say(0, string(timeRecord(clock, clock).encode()))
			d.Say(2, v.Bytes)
			label, _ := v.Decoded["tran_code"].(string)
			want := fmt.Sprint(cmp.Or(label, fmt.Sprint(v.Int("transponder"))), " 1.234567 ", v.Int("hits"), v.Int("strength"))
			p := d.Passings()[0]
			feedtest.Equal(t, fmt.Sprint(p.ID, " ", p.T, " ", p.Hits, 200+4*p.RSSIdB), want)
		})
	}
}

func TestOnlyTheDamagedCaptureIsReported(t *testing.T) {
	for _, v := range feedtest.Vectors(t, "p3", "") {
		synctest.Test(t, func(t *testing.T) {
			d := connected(t)
			d.Say(0, v.Bytes)
			d.Wait(2)
			if got := d.Has(message.DecoderDamaged); got != strings.Contains(v.Provenance, "damaged") {
				t.Errorf("%s: damage is reported: %v", v.Hex, got)
			}
		})
	}
}

func TestRequestIsAsDescribed(t *testing.T) {
	want := feedtest.Vectors(t, "p3", "RESEND")[0].Bytes
	synctest.Test(t, func(t *testing.T) {
		d := connected(t)
		d.Say(1, passed(12588, 1)+passed(12591, 1))
		feedtest.Equal(t, d.Heard(), want)
	})
}

func TestGapIsFilledAndNothingIsDoubled(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		d := connected(t)
		d.Say(1, passed(7, 1))
		d.Say(19, passed(10, 20))
		feedtest.Equal(t, askedFor(t, d)[:4], "8-9 ")
		d.Say(0, passed(7, 1)+passed(9, 3)+passed(10, 20))
		d.Wait(5)
		feedtest.Equal(t, askedFor(t, d), "8-8 ")
		d.Say(0, passed(8, 2)+passed(8, 2))
		d.Expect("7@1 10@20 9@3 8@2 ")
	})
}

func TestPassingThatNeverComesIsReported(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		d := connected(t)
		d.Say(1, passed(math.MaxUint32-1, 1)+passed(1, 1))
		feedtest.Equal(t, askedFor(t, d), "4294967295-4294967295 0-0 ")
		d.Say(20, string(statusRecord(40, 20, 120).encode()))
		d.Wait(15)
		if got := d.Says(message.DecoderMissed); !strings.Contains(got, ": 2 so far") {
			t.Errorf("got %q", got)
		}
	})
}

func TestOutageIsMadeUpForWithoutAnotherPassing(t *testing.T) {
	for _, answer := range []string{clockAt(101), ""} {
		synctest.Test(t, func(t *testing.T) {
			d := connected(t)
			d.Say(1, passed(7, 1))
			d.Reconnect(100)
			feedtest.Equal(t, askedFor(t, d), "8-10007 ")
			d.Say(0.5, passed(8, 20)+passed(9, 40)+answer)
			d.Wait(7)
			d.Expect("7@1 8@20 9@40 ")
			if d.Has(message.DecoderOutage) {
				t.Error("passings that came are reported as lost")
			}
		})
	}
}

func TestOutageBeforeTheFirstPassingBringsInNothingOlderThanTheSource(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		d := connected(t)
		d.Say(0, string(sessionRecord(epoch, 6).encode()))
		d.Reconnect(10)
		feedtest.Equal(t, askedFor(t, d), "7-10006 ")
		d.Say(0, passed(7, -60)+passed(8, 5)+clockAt(10))
		d.Expect("8@5 ")
	})
}

func TestRestartedDecoderCountsAnew(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		d := connected(t)
		d.Say(1, passed(1, 1)+passed(2, 1)+passed(3, 1)+passed(4, 1))
		d.Passings()
		d.Reconnect(29)
		d.Heard()
		d.Say(0, clockAt(-9000))
		d.Say(1, passed(3, -8999))
		feedtest.Equal(t, askedFor(t, d), "1-2 ")
		d.Say(0, passed(1, -9005)+passed(2, -9004))
		d.Expect("3@31 1@25 2@26 ")
	})
}

func TestResentPassingsFromBeforeARestartKeepTheOldClock(t *testing.T) {
	for _, step := range []float64{-9000, 9000} {
		synctest.Test(t, func(t *testing.T) {
			d := connected(t)
			d.Say(1, passed(7, 1))
			d.Reconnect(59)
			d.Say(0, passed(8, 10)+passed(9, 20)+passed(10, step+55)+clockAt(step+60))
			d.Expect("7@1 8@10 9@20 10@55 ")
		})
	}
}

func TestSlowAnswerIsNoRestartButASetClockIs(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		d := connected(t)
		d.Say(12, clockAt(5))
		d.Say(0, passed(1, 12))
		d.Expect("1@12 ")
		d.Say(3.5, clockAt(11.5)) // Somebody has set it back by 4 s.
		d.Say(1, passed(2, 12))
		d.Expect("2@16 ")
	})
}

func TestGatePulseIsNoCar(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		d := connected(t)
		pulse := passingRecord(1, 9992, epoch, 0, 0)
		pulse.fields = append(pulse.fields[:3], field{passingLabel, []byte("00-09992")})
		d.Say(0, string(pulse.encode())+passed(2, 0))
		d.Expect("2@0 ")
		feedtest.Equal(t, askedFor(t, d), "")
	})
}

func FuzzSource(f *testing.F) {
	feedtest.FuzzSource(f, &Decoder, clockAt(0)+passed(1, 1)+"x"+passed(5, 2)+passed(1, 1))
}

// FuzzSourceRecords builds sound frames, which blind changes would hardly ever do.
func FuzzSourceRecords(f *testing.F) {
	f.Add(uint32(1), uint64(5), uint32(9), uint64(1<<51), []byte("FL-94890"))
	f.Fuzz(func(t *testing.T, first uint32, firstMicros uint64, second uint32, secondMicros uint64, label []byte) {
		frame := func(kind uint16, n uint32, micros uint64) string {
			return request(kind, number(passingNumber, 4, uint64(n)), number(passingMicros, 8, micros),
				number(passingHits, 2, 1), field{passingLabel, label[:min(len(label), 255)]})
		}
		synctest.Test(t, func(t *testing.T) {
			d := connected(t)
			both := frame(kindPassing, first, firstMicros) + frame(kindPassing, second, secondMicros)
			d.Say(0, both)
			d.Reconnect(1)
			d.Say(0, both)
			d.Wait(7)
			if got := len(d.Passings()); got > 2 {
				t.Errorf("two passings became %d", got)
			}
		})
	})
}
