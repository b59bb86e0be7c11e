package zeromq

import (
	"context"
	"fmt"
	"reflect"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/feed/feedtest"
	"github.com/lapwing-timing/lapwing/internal/input/follow"
	catalogue "github.com/lapwing-timing/lapwing/internal/message"
)

func TestParse(t *testing.T) {
	head := event.Header{Protocol: event.OpenStint, T: 1618706.341, ID: "1615544"}
	for line, want := range map[string]event.Event{
		"P 1618706341 OPN 1615544 -8.50 64 89113 extra": &event.Passing{Header: head, RSSIdB: -5.59, Hits: 64, SpeedMPS: 3.37},
		"P 5 AMB 007 -2.91 3":                           &event.Passing{Header: event.Header{Protocol: event.RC3, T: 0.005, ID: "7"}, Hits: 3},
		"T 1618706341 OPN 1615544 1048575":              &event.TimeSync{Header: head, Timecode: 1<<20 - 1},
		"S 0 -42.913 5.12 10 8":                         &event.Status{Header: event.Header{Protocol: event.OpenStint}, NoiseDB: -40, DCOffset: 0.04, Detected: 10, Decoded: 8},
		"S 0 -inf -nan 0 0":                             &event.Status{Header: event.Header{Protocol: event.OpenStint}, NoiseDB: -197.09},
		"L 0 DONE 42 31":                                &event.Learning{Header: event.Header{Protocol: event.RC4, ID: "42"}, State: event.LearningDone, Payloads: 31},
	} {
		if got, err := parse(line, 0.3); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s: got %+v and %v, want %+v", line, got, err, want)
		}
	}
	for _, line := range []string{"", "PT 1", "P 1 OPN 7", "P -1 OPN 7 0 1 0", "P 1 XYZ 7 0 1 0", "T 1 OPN 7 1048576", "S 1 NaN 0 0 0", "L 1 OVER"} {
		if got, err := parse(line, 0.3); err == nil {
			t.Errorf("%q: got %+v", line, got)
		}
	}
}

func FuzzLines(f *testing.F) {
	for _, line := range []string{"P 1 OPN 7 -8.50 64 89113", "T 1 OPN 7 5", "S 1 -41.0 5.08 0 0", "L 1 START -9", "L 1 DONE 7 3"} {
		f.Add(line)
	}
	f.Fuzz(func(t *testing.T, line string) {
		e, err := parse(line, 0.3)
		if err != nil {
			return
		}
		if _, err := event.Marshal(e); err != nil || sinceZero(e) < 0 {
			t.Errorf("%q gave %+v, which cannot be stored: %v", line, e, err)
		}
	})
}

func FuzzSource(f *testing.F) {
	feedtest.FuzzSource(f, &Decoder, string(hello("PUB"))+message("P 9 OPN 7 -8 64 0")+command("PING", "")+message("S 4398046511104 -40 0 0 0"))
}

// stock plays a stock decoder.
type stock struct {
	*feedtest.Decoder
	t *testing.T
}

func followStock(t *testing.T) *stock {
	s := &stock{feedtest.Follow(t, follow.Source{Protocol: &Decoder}), t}
	s.shakeHands()
	return s
}

func (s *stock) shakeHands() {
	feedtest.Equal(s.t, s.Heard(), string(hello("SUB")))
	s.Say(0, string(hello("PUB")))
	feedtest.Equal(s.t, s.Heard(), message("\x01"))
}

func (s *stock) say(after float64, line string) { s.Say(after, message(line)) }

func (s *stock) redial() {
	s.Reconnect(1)
	s.shakeHands()
}

func (s *stock) expect(passings string, restarted bool) {
	s.t.Helper()
	s.Expect(passings)
	if got := s.Has(catalogue.DecoderRestarted); got != restarted {
		s.t.Errorf("a restart is shown: %v, want %v", got, restarted)
	}
}

func TestLapsKeepTheDecodersTimesWhateverTheNetworkDoes(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := followStock(t)
		s.say(1, "P 100500 OPN 1 -8 64 0")
		s.expect("", false)
		s.say(1, "S 102000 -40 0 0 0")
		s.say(1.25, "P 103000 OPN 2 -8 64 0")
		s.expect("1@0.5 2@3 ", false)
		s.say(20, "P 104000 OPN 3 -8 64 0") // the Wi-Fi faltered
		s.say(0, "S 107000 -40 0 0 0")
		s.expect("3@4 ", false)
		s.redial()
		s.say(0, "P 50000 OPN 4 -8 64 0") // it was parked on the loop
		s.say(0.75, "S 125000 -40 0 0 0")
		s.expect("4@-50 ", false)
	})
}

func TestRestartedClockIsNoticed(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := followStock(t)
		s.say(0, "S 5000 -40 0 0 0")
		time.Sleep(20 * time.Second)
		s.redial()
		s.say(5, "P 6000 OPN 1 -8 64 0") // later than the last message, yet on a new clock
		s.say(1, "S 7250 -40 0 0 0")
		s.expect("1@25.75 ", true)
		s.say(1, "P 1800000000000 OPN 2 -8 64 0") // its system clock was set
		s.say(1, "S 1800000001000 -40 0 0 0")
		s.expect("2@28 ", true)
		s.say(1, "S 1700000000000 -40 0 0 0")
		s.say(1, "P 1700000000500 OPN 3 -8 64 0")
		s.expect("3@30.5 ", true)
	})
}

func TestDriftIsNoRestart(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := followStock(t)
		for i := range 1000 {
			s.say(25, fmt.Sprintf("S %d -40 0 0 0", (i+1)*25_005)) // 200 ppm fast
		}
		s.redial()
		s.say(0, "P 25006000 OPN 1 -8 64 0")
		s.expect("1@25005.995 ", false)
	})
}

func TestPassingsAreNotLostForWantOfAStatus(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := followStock(t)
		s.say(1, "P 1000 OPN 1 -8 64 0")
		s.say(0, "P what")
		time.Sleep(7 * time.Second)
		s.expect("1@1 ", false)
		s.redial()
		s.say(0, "P 100 OPN 2 -8 64 0")
		s.HangUp()
		s.expect("2@9 ", true)
		if !s.Has(catalogue.DecoderDamaged) {
			t.Error("the bad line is not reported")
		}
	})
}

func TestSilentDecoderIsDialledAgain(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := followStock(t)
		time.Sleep(31 * time.Second)
		if cause := s.Says(catalogue.DecoderUnreachable); !strings.Contains(cause, "said nothing for 30s") {
			t.Errorf("the cause is %v", cause)
		}
		s.redial()
	})
}

func TestFollowsLibzmqThroughARestart(t *testing.T) {
	lines := python(t, `
import zmq
address = "tcp://127.0.0.1:*"
for now, car in (900000, 1), (5000, 2):
    context = zmq.Context()
    s = context.socket(zmq.XPUB)  # a PUB that tells when somebody has subscribed
    s.RCVTIMEO = 60000
    s.bind(address)
    address = s.LAST_ENDPOINT.decode()
    print(address.removeprefix("tcp://"))
    s.recv()
    s.send_string(f"P {now - 250} OPN {car} -8.50 64 89113")
    s.send_string(f"S {now} -41.018744 5.08 70 64")
    context.destroy(linger=60000)
`)
	lines.Scan()
	var health follow.Health
	var got []string
	ctx, stop := context.WithTimeout(t.Context(), feedtest.Patience)
	defer stop()
	emit := func(e event.Event) {
		if p, ok := e.(*event.Passing); ok {
			if got = append(got, fmt.Sprint(p.ID, "@", p.T)); len(got) == 2 {
				stop()
			}
		}
	}
	station := follow.Station{Now: time.Now, Emit: emit, Report: func(h follow.Health) { health = h }}
	follow.Source{Protocol: &Decoder, Address: lines.Text()}.Follow(ctx, station)
	feedtest.Equal(t, strings.Join(got, " "), "1@899.75 2@4.75")
	if !strings.Contains(fmt.Sprint(health.Messages), "started anew") {
		t.Errorf("the restart is not among %v", health.Messages)
	}
}
