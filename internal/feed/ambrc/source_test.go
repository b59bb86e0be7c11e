package ambrc

import (
	"strings"
	"testing"
	"testing/synctest"

	"github.com/lapwing-timing/lapwing/internal/feed/feedtest"
	"github.com/lapwing-timing/lapwing/internal/input/follow"
	catalogue "github.com/lapwing-timing/lapwing/internal/message"
)

const (
	greeting     = "AMBRC MODE\r\n\x01\r\n"
	startCommand = "\x01?,154,0,11,\r\n"
	clockCommand = "\x01?,154,0,10,\r\n"
)

func says(letter byte, count int, fields ...any) string {
	return string(line(letter, append([]any{154, count}, fields...)...))
}

func started(t *testing.T) *feedtest.Decoder {
	d := feedtest.Follow(t, follow.Source{Protocol: &Decoder})
	feedtest.Equal(t, d.Heard(), greeting+"\x01\r\n")
	d.Say(0, "AMBRC MODE ON\r\n"+says('$', 7, 0, 1, 1))
	feedtest.Equal(t, d.Heard(), startCommand)
	d.Say(0, says('$', 8, 11))
	return d
}

func TestPublishedLinesAreRead(t *testing.T) {
	reply, passing := feedtest.Vectors(t, "ambrc", "reply")[0], feedtest.Vectors(t, "ambrc", "passing")[0]
	synctest.Test(t, func(t *testing.T) {
		d := feedtest.Follow(t, follow.Source{Protocol: &Decoder})
		d.Heard()
		d.Say(0, reply.Bytes)
		feedtest.Equal(t, d.Heard(), startCommand)
		d.Say(0, says('$', 8, 11))
		d.Say(20, says('#', 9, 30))
		d.Say(18, passing.Bytes)
		got := d.Passings()
		if len(got) != 1 || got[0].ID != "1234567" || got[0].T != 37.589 || got[0].Hits != 130 || got[0].RSSIdB != -20.25 {
			t.Errorf("got %+v", got)
		}
		if troubles := d.Health().Messages; len(troubles) > 0 {
			t.Errorf("got %v", troubles)
		}
	})
}

func TestWrongChecksumIsNoPassing(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		d := started(t)
		d.Say(1, strings.Replace(says('@', 9, 42, "1.000", 100, 100, 2), "42", "43", 1))
		d.Wait(2)
		d.Expect("")
		if !d.Has(catalogue.DecoderDamaged) {
			t.Error("the damage is not reported")
		}
	})
}

func TestRunningDecoderIsNotResetAfterAnOutage(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		d := started(t)
		d.Reconnect(10)
		feedtest.Equal(t, d.Heard(), greeting+clockCommand)
		d.Say(0.5, says('$', 0, 0, 1, 1)+says('$', 1, 10, "10.250"))
		d.Say(20, says('@', 2, 42, "30.000", 100, 100, 2))
		d.Expect("42@30 ")
		feedtest.Equal(t, d.Heard(), "")
	})
}

func TestDecoderThatRestartsBehindItsCableIsStartedAgain(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		d := started(t)
		d.Say(5, says('#', 9, 30))
		d.Say(11, says('#', 0, 30))
		d.Say(0, says('$', 1, 0, 1, 1)) // It does not know the question for its clock.
		d.Wait(4)
		feedtest.Equal(t, d.Heard(), clockCommand+startCommand)
		d.Say(0, says('$', 2, 11))
		d.Say(2.5, says('@', 3, 42, "2.000", 100, 100, 2))
		d.Expect("42@22 ")
	})
}

func FuzzSource(f *testing.F) {
	feedtest.FuzzSource(f, &Decoder, "AMBRC MODE ON\r\n"+says('$', 1, 11)+says('@', 2, 42, "2.000")+says('#', 3)+says('$', 4, 10, "1.000"))
}

// FuzzFields mends the checksum, which blind changes would hardly ever get past.
func FuzzFields(f *testing.F) {
	f.Add(byte('@'), "1\t2\t42\t2.000\t9\t9")
	f.Add(byte('$'), "1\t2\t10")
	f.Fuzz(func(t *testing.T, letter byte, fields string) {
		synctest.Test(t, func(t *testing.T) { started(t).Say(0, string(line(letter, fields))) })
	})
}
