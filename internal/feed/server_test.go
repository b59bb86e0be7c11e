package feed_test

import (
	"bufio"
	"fmt"
	"io"
	"net"
	"strconv"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/feed"
	"github.com/lapwing-timing/lapwing/internal/feed/feedtest"
)

// plain is a protocol of lines: a passing is its seq and its number.
var plain = feed.Protocol{Name: "plain", MaxNumber: 999_999, Open: func(c *feed.Client) feed.Session { return plainSession{c} }}

type plainSession struct{ client *feed.Client }

func (s plainSession) Send(e event.Event) {
	switch e := e.(type) {
	case *feed.Passing:
		s.client.Sendf("%d %d\n", e.Seq, e.Number)
	case *event.Status:
		s.client.Sendf("status %v %d\n", e.NoiseDB, e.Decoded)
	}
}

func (s plainSession) Receive(data []byte) (int, error) {
	text, used := feed.Line(data)
	switch text {
	case "ping":
		s.client.Sendf("pong\n")
	case "resend":
		for p := range s.client.Resend(0, 1<<32) {
			s.Send(p)
		}
	default:
		return used, feed.Unanswered(text)
	}
	return used, nil
}

func pass(b *feedtest.Bench, count int) {
	for range count {
		b.Pass(feedtest.Car("7"))
	}
}

// expectInOrder reads passings 1 to count.
func expectInOrder(t *testing.T, r io.Reader, count int) {
	t.Helper()
	lines := bufio.NewScanner(r)
	for seq := 1; seq <= count; seq++ {
		if !lines.Scan() || lines.Text() != strconv.Itoa(seq)+" 7" {
			t.Fatalf("passing %d: got %q, error %v", seq, lines.Text(), lines.Err())
		}
	}
}

// attach returns the far end of a client that reads only when the test does.
func attach(b *feedtest.Bench) net.Conn {
	near, far := net.Pipe()
	b.Attach("deaf", near, plain.Open)
	return far
}

func expectLog(t *testing.T, b *feedtest.Bench, text string, times int) {
	t.Helper()
	synctest.Wait()
	if log := b.Log.String(); strings.Count(log, text) != times {
		t.Errorf("want %q %d times in the log:\n%s", text, times, log)
	}
}

func TestStalledClientIsDroppedAndDelaysNobody(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := feedtest.New(t, plain)
		stalling, healthy := attach(b), b.Connect()
		pass(b, 1)
		feedtest.Equal(t, healthy.Heard(), "1 7\n")
		if _, err := stalling.Read(make([]byte, 1)); err != nil { // it stops within a write
			t.Fatal(err)
		}
		time.Sleep(feed.MaxStall - time.Second)
		expectLog(t, b, "dropped", 0)
		time.Sleep(3 * time.Second)
		expectLog(t, b, "read nothing for 30s", 1)
		pass(b, 1)
		feedtest.Equal(t, healthy.Heard(), "2 7\n")
	})
}

func TestClientBeyondItsQueueIsDropped(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := feedtest.New(t, plain)
		attach(b)
		pass(b, 1)
		synctest.Wait()
		code := &event.TimeSync{}
		for range feed.MaxQueue {
			b.Publish("", 0, code)
		}
		expectLog(t, b, "events behind", 0)
		b.Publish("", 0, code)
		expectLog(t, b, "events behind", 1)
	})
}

// slowReader takes about what a serial port at 9600 baud does.
type slowReader struct{ io.Reader }

func (s slowReader) Read(p []byte) (int, error) {
	time.Sleep(time.Second / 4)
	return s.Reader.Read(p[:min(len(p), 100)])
}

func TestSlowClientOutlastsABurstAndAResend(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const burst = 10_000
		b := feedtest.New(t, plain)
		conn := attach(b)
		pass(b, burst)
		expectInOrder(t, slowReader{conn}, burst)
		fmt.Fprintln(conn, "resend")
		expectInOrder(t, slowReader{conn}, burst)
		expectLog(t, b, "dropped", 0)
	})
}

func TestMisbehavingClientsAreDropped(t *testing.T) {
	for why, input := range map[string]string{
		"bytes a second":             strings.Repeat("ping\n", feed.MaxInputBurst/5+1000),
		"a request of more than":     strings.Repeat("x", feed.MaxRequestBytes+1) + "\n",
		"is it set to this protocol": strings.Repeat("\x00\x9c\xff\x01\x02\x03\x04\nping\n", feed.MaxRubbishBytes),
	} {
		synctest.Test(t, func(t *testing.T) {
			b := feedtest.New(t, plain)
			bad, good := b.Connect(), b.Connect()
			bad.Ask(input)
			if !bad.Dropped() {
				t.Errorf("%s: it is still connected", why)
			}
			expectLog(t, b, why, 1)
			feedtest.Equal(t, good.Ask("ping\n"), "pong\n")
		})
	}
}

func TestOddRequestsAreLoggedOnceInHexAndForgiven(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := feedtest.New(t, plain)
		client := b.Connect()
		for range feed.MaxRubbishBytes {
			time.Sleep(time.Second)
			feedtest.Equal(t, client.Ask("what\n\xff\nping\n"), "pong\n")
		}
		expectLog(t, b, `msg="unknown request" feed=plain client=test hex=776861740a`, 1)
		expectLog(t, b, "hex=ff0a", 1)
	})
}

func TestClientsBeyondTheLimitAreRefused(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := feedtest.New(t, plain)
		var clients []*feedtest.Peer
		for range feed.MaxClients {
			clients = append(clients, b.Connect())
		}
		if !b.Connect().Dropped() {
			t.Error("one client too many was let in")
		}
		expectLog(t, b, "refused a client", 1)
		clients[0].Leave()
		synctest.Wait()
		clients[0] = b.Connect()
		pass(b, 1)
		for _, c := range clients {
			feedtest.Equal(t, c.Heard(), "1 7\n")
		}
	})
}

func TestNumberTooLargeIsLoggedOnceAndLeftOut(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := feedtest.New(t, plain)
		client := b.Connect()
		glider := feedtest.Car("0000FF")
		glider.Protocol = event.FLARM
		for _, p := range []event.Passing{feedtest.Car("1000000"), feedtest.Car("0999999"), feedtest.Car("1000000"), glider} {
			b.Pass(p)
		}
		feedtest.Equal(t, client.Heard(), "2 999999\n4 255\n")
		feedtest.Equal(t, client.Ask("resend\n"), "2 999999\n4 255\n")
		expectLog(t, b, "id=1000000", 1)
	})
}

func TestFeedCarriesOnlyItsLineAndSumsItsHealth(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		beating := plain
		beating.Heartbeat = time.Second
		b := feedtest.New(t, beating, func(s *feed.Settings) { s.Carries = func(line string) bool { return line == "finish" } })
		client := b.Connect()
		for i, line := range []string{"finish", "finish", "split"} {
			p := feedtest.Car("7")
			p.Line = line
			b.Pass(p)
			b.Publish(line, 0, &event.Status{NoiseDB: float64(-40 - i), Decoded: 5})
		}
		time.Sleep(2 * time.Second)
		feedtest.Equal(t, client.Heard(), "1 7\n2 7\nstatus -41 10\nstatus -41 0\n")
		feedtest.Equal(t, client.Ask("resend\n"), "1 7\n2 7\n")
	})
}

func TestCloseDeliversWhatIsQueuedButDoesNotHang(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := feedtest.New(t, plain)
		attach(b)
		client := b.Connect()
		pass(b, 5000)
		began := time.Now()
		b.Close()
		expectInOrder(t, strings.NewReader(client.Heard()), 5000)
		if took := time.Since(began); took >= feed.MaxStall || !client.Dropped() {
			t.Errorf("closing took %v", took)
		}
	})
}
