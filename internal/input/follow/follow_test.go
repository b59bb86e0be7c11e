package follow_test

import (
	"io"
	"math/rand/v2"
	"net"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/lapwing-timing/lapwing/internal/feed"
	"github.com/lapwing-timing/lapwing/internal/feed/ambrc"
	"github.com/lapwing-timing/lapwing/internal/feed/cano"
	"github.com/lapwing-timing/lapwing/internal/feed/feedtest"
	"github.com/lapwing-timing/lapwing/internal/feed/ilap"
	"github.com/lapwing-timing/lapwing/internal/feed/p3"
	"github.com/lapwing-timing/lapwing/internal/feed/zeromq"
	"github.com/lapwing-timing/lapwing/internal/input/follow"
	"github.com/lapwing-timing/lapwing/internal/message"
)

var pairs = []struct {
	feed       feed.Protocol
	source     *follow.Protocol
	resolution time.Duration
}{
	{p3.Protocol, &p3.Decoder, time.Microsecond},
	{ambrc.Protocol, &ambrc.Decoder, time.Millisecond},
	{cano.Protocol, &cano.Decoder, time.Millisecond / 4},
	{ilap.Protocol, &ilap.Decoder, time.Millisecond},
	{zeromq.Protocol, &zeromq.Decoder, time.Millisecond},
}

// badLink joins a feed to a source. It splits what it carries, delays each piece, and stalls now and then.
type badLink struct {
	ends [2]net.Conn
	// dropNext makes it lose the next message to the source.
	dropNext atomic.Bool
	// stalls is off around the greeting, whose delay no source can know.
	stalls atomic.Bool
}

func connect(b *feedtest.Bench, protocol feed.Protocol, d *feedtest.Decoder, seed uint64) *badLink {
	feedEnd, left := net.Pipe()
	right, sourceEnd := net.Pipe()
	l := &badLink{ends: [2]net.Conn{left, right}}
	d.Offer(sourceEnd)
	b.Attach("link", feedEnd, protocol.Open)
	go l.carry(right, left, rand.New(rand.NewPCG(seed, 1)), &l.dropNext)
	go l.carry(left, right, rand.New(rand.NewPCG(seed, 2)), new(atomic.Bool))
	return l
}

func (l *badLink) carry(to io.Writer, from io.Reader, random *rand.Rand, drop *atomic.Bool) {
	type piece struct {
		data []byte
		due  time.Time
	}
	queue := make(chan piece, 10_000)
	defer close(queue)
	go func() {
		for p := range queue {
			time.Sleep(time.Until(p.due))
			_, _ = to.Write(p.data)
		}
	}()
	for {
		data := make([]byte, 4096)
		n, err := from.Read(data)
		if err != nil {
			return
		}
		if drop.Swap(false) {
			continue
		}
		for data = data[:n]; len(data) > 0; {
			size := 1 + random.IntN(len(data))
			delay := time.Duration(random.IntN(400_000)) * time.Microsecond
			queue <- piece{data[:size], time.Now().Add(delay)}
			data = data[size:]
		}
		if l.stalls.Load() && random.IntN(40) == 0 {
			queue <- piece{nil, time.Now().Add(7 * time.Second)}
		}
	}
}

func (l *badLink) cut() {
	l.ends[0].Close()
	l.ends[1].Close()
}

func TestLapsFromOurOwnFeedsSurviveABadLink(t *testing.T) {
	for _, pair := range pairs {
		for seed := range uint64(5) {
			t.Run(pair.source.Name, func(t *testing.T) {
				synctest.Test(t, func(t *testing.T) {
					b := feedtest.New(t, pair.feed)
					d := feedtest.FollowUnconnected(t, follow.Source{Protocol: pair.source})
					truth := race(b, pair.feed, d, seed)
					got := d.Passings()
					if len(got) < len(truth)*3/4 || (pair.source == &p3.Decoder && len(got) != len(truth)) {
						t.Fatalf("%d of %d passings came", len(got), len(truth))
					}
					offset := got[0].Time.Sub(truth[got[0].ID])
					for _, p := range got {
						if lapError := p.Time.Sub(truth[p.ID]) - offset; lapError.Abs() > pair.resolution {
							t.Fatalf("seed %d: passing %s is off by %v, or doubled", seed, p.ID, lapError)
						}
						delete(truth, p.ID)
					}
					if offset.Abs() > 500*time.Millisecond || d.Has(message.DecoderRestarted) {
						t.Errorf("the clock is off by %v, with %v", offset, d.Health())
					}
				})
			})
		}
	}
}

// race sends 200 passings through a link that fails three times, and returns their times.
func race(b *feedtest.Bench, protocol feed.Protocol, d *feedtest.Decoder, seed uint64) map[string]time.Time {
	random := rand.New(rand.NewPCG(seed, 0))
	truth := map[string]time.Time{}
	link := connect(b, protocol, d, seed)
	time.Sleep(7 * time.Second)
	for i := range 200 {
		time.Sleep(time.Duration(random.IntN(3_000_000)) * time.Microsecond)
		switch i % 60 {
		case 10:
			link.stalls.Store(true)
		case 20:
			link.dropNext.Store(true)
		case 40:
			link.stalls.Store(false)
		case 50:
			link.cut()
		case 55:
			link = connect(b, protocol, d, seed+uint64(i))
		}
		p := feedtest.Car(strconv.Itoa(1_000_000 + i))
		truth[p.ID] = p.Time
		b.Pass(p)
	}
	link.stalls.Store(false)
	time.Sleep(30 * time.Second)
	link.cut()
	time.Sleep(10 * time.Second)
	return truth
}

func TestEachSourceNamesEachOtherProtocol(t *testing.T) {
	samples := map[string]string{
		"p3":        "\x8e\x02\x1f\x00\x4d\x7c\x00\x00\x02\x00\x01\x02\x27\x00\x07\x02\x16\x00\x0c\x01\x76\x06\x01\x00\x81\x04\x13\x18\x04\x00\x8f",
		"ambrc":     "\x01@\t100\t10\t1234567\t37.589\t130\t119\t2\txEB94\r\n",
		"cano":      "23E35500075A06\r\n",
		"ilap":      "\x01@\t210\t7116502\t19.873\r\n",
		"openstint": "\xff\x00\x00\x00\x00\x00\x00\x00\x01\x7f",
		"tranx":     "$6900111145018551552D9C00\r\n",
		"zround":    "%L621DA4,3039&",
		"http":      "HTTP/1.1 400 Bad Request\r\n",
	}
	for _, pair := range pairs {
		for name, sample := range samples {
			if name == pair.source.Name {
				continue
			}
			synctest.Test(t, func(t *testing.T) {
				d := feedtest.Follow(t, follow.Source{Protocol: pair.source})
				d.Say(0, sample)
				d.Wait(2)
				d.Expect("")
				if got := d.Says(message.DecoderWrongProtocol); !strings.Contains(strings.ToLower(got), "speak "+name+",") {
					t.Errorf("%s took %s for %q: %v", pair.source.Name, name, got, d.Health())
				}
			})
		}
	}
}

// misread returns what a UART at one speed makes of bytes that were sent at another.
func misread(text string, sentBaud, readBaud float64) string {
	var bits []bool
	for _, b := range []byte(text) {
		for i := range 10 {
			bits = append(bits, (int(b)<<1|1<<9)>>i&1 == 1)
		}
	}
	level := func(t float64) bool { return int(t) >= len(bits) || bits[int(t)] }
	step := sentBaud / readBaud
	var read []byte
	for t := 0.0; t < float64(len(bits)); t += min(step, 1) / 16 {
		if level(t) {
			continue
		}
		var b byte
		for i := range 8 {
			if level(t + (1.5+float64(i))*step) {
				b |= 1 << i
			}
		}
		read = append(read, b)
		t += 9.5 * step
	}
	return string(read)
}

func TestWrongBaudRateIsNamedUntilAMessageIsRead(t *testing.T) {
	const line = "\x01@\t100\t10\t1234567\t37.589\t130\t119\t2\txEB94\r\n"
	for sent, read := range map[int]int{9600: 115200, 115200: 9600} {
		synctest.Test(t, func(t *testing.T) {
			d := feedtest.Follow(t, follow.Source{Protocol: &ambrc.Decoder, Baud: read})
			for range 3 {
				d.Say(2, misread(line, float64(sent), float64(read)))
			}
			d.Wait(2)
			if got := d.Says(message.DecoderWrongBaud); !strings.Contains(got, "baud="+strconv.Itoa(sent)) {
				t.Errorf("sent at %d: got %v", sent, d.Health())
			}
			if d.Has(message.DecoderNoAnswer) {
				t.Error("a vaguer alarm hides the cause")
			}
			d.Say(0, line)
			if d.Has(message.DecoderWrongBaud) {
				t.Error("the notice stays")
			}
		})
	}
}

func TestOutageIsShownUntilItEnds(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		d := feedtest.Follow(t, follow.Source{Protocol: &cano.Decoder})
		d.Reconnect(1)
		if health := d.Health(); health.Connected || !strings.Contains(d.Says(message.DecoderUnreachable), "closed the connection") {
			t.Errorf("a connection that has not lasted gives %v", health)
		}
		d.Wait(2)
		if health := d.Health(); !health.Connected || len(health.Messages) > 0 {
			t.Errorf("got %v", health)
		}
	})
}

func TestOutageThatMayHaveCostLapsLeavesANotice(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		d := feedtest.Follow(t, follow.Source{Protocol: &cano.Decoder})
		d.Say(0, "23E35500075A06\r\n")
		d.Reconnect(20 * 60)
		d.Wait(2)
		if !d.Has(message.DecoderOutage) {
			t.Errorf("nothing tells of the lost passings: %v", d.Health())
		}
		d.Wait(16 * 60)
		if d.Has(message.DecoderOutage) {
			t.Error("the notice stays for ever")
		}
	})
}

func TestSecondOutageIsToldAnew(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		d := feedtest.Follow(t, follow.Source{Protocol: &cano.Decoder})
		d.Say(0, "23E35500075A06\r\n")
		d.Reconnect(10)
		d.Wait(2)
		d.Reconnect(10)
		if d.Has(message.DecoderOutage) {
			t.Error("the old notice says that the connection is back, and would hide the new one")
		}
		d.Wait(2)
		if !d.Has(message.DecoderOutage) {
			t.Errorf("got %v", d.Health())
		}
	})
}

func TestDecoderThatAcceptsButSaysNothingStaysUnreachable(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		d := feedtest.Follow(t, follow.Source{Protocol: &p3.Decoder})
		d.Wait(31)
		d.Reconnect(0)
		d.Wait(10)
		if d.Health().Connected || !d.Has(message.DecoderUnreachable) {
			t.Errorf("got %v", d.Health())
		}
	})
}

func TestAnotherProtocolIsNotTakenForSilence(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		d := feedtest.Follow(t, follow.Source{Protocol: &p3.Decoder})
		for range 10 {
			d.Say(5, "23E35500075A06\r\n")
		}
		if !d.Has(message.DecoderWrongProtocol) || d.Has(message.DecoderUnreachable) {
			t.Errorf("got %v", d.Health())
		}
	})
}

func TestEndlessMessageIsDropped(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		d := feedtest.Follow(t, follow.Source{Protocol: &cano.Decoder})
		d.Say(0, strings.Repeat("A", 1<<16))
		d.Wait(2)
		if !d.Has(message.DecoderDamaged) {
			t.Error("the damage is not reported")
		}
	})
}

func TestAddresses(t *testing.T) {
	for protocol, cases := range map[*follow.Protocol]map[string]string{
		&zeromq.Decoder: {"pi.local": "pi.local:5556", "tcp://[::1]:7": "[::1]:7", "": "", ":5556": "", "pi:zmq": "", "com1": "com1:5556", "serial:7": "serial:7"},
		&p3.Decoder:     {"10.0.0.5": "10.0.0.5:5403", "/dev/ttyUSB0": "", "pi:1,baud=9600": ""},
		&ambrc.Decoder: {
			"COM3": "COM3", "/dev/ttyUSB0, Baud = 115200": "/dev/ttyUSB0,baud=115200", "/dev/x,baud=9600": "/dev/x", "Serial:CNCA0": "serial:CNCA0",
			"pi:4001": "pi:4001", "pi": "", "serial:": "", "COM3,baud=0": "", "COM3,9600": "",
		},
	} {
		for text, want := range cases {
			source, err := protocol.Parse(text)
			if (err != nil) != (want == "") || (err == nil && source.String() != protocol.Name+":"+want) {
				t.Errorf("%s:%s: got %v and %v, want %q", protocol.Name, text, source, err, want)
			}
		}
	}
}
