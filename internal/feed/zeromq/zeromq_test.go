package zeromq

import (
	"bufio"
	"fmt"
	"os/exec"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/feed"
	"github.com/lapwing-timing/lapwing/internal/feed/feedtest"
	"github.com/lapwing-timing/lapwing/internal/testsupport/testenv"
)

func message(text string) string { return string(frame{body: []byte(text)}.encode()) }

func command(name, body string) string { return string(frame{name, []byte(body)}.encode()) }

func subscribed(t *testing.T, b *feedtest.Bench, topic string) *feedtest.Peer {
	client := b.Connect()
	feedtest.Equal(t, client.Ask(string(hello("SUB"))+message("\x01"+topic)), string(hello("PUB")))
	return client
}

func TestVostokHasATypeOfItsOwn(t *testing.T) {
	sent := &feed.Passing{Number: 4874577}
	sent.Protocol, sent.Hits = event.Vostok, 9
	feedtest.Equal(t, format(sent, time.Time{}, 0), "P 0 VOS 4874577 -2.91 9 0")

	heard, err := parse("P 5 VOS 4874577 -2.91 3 0 21.5", 0)
	if err != nil || *heard.Head() != (event.Header{Protocol: event.Vostok, T: 0.005, ID: "4874577"}) {
		t.Errorf("read %+v, %v", heard, err)
	}
}

func TestEveryKindOfMessage(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := feedtest.New(t, Protocol)
		client := subscribed(t, b, "")
		time.Sleep(1234 * time.Millisecond)
		fast, slow := feedtest.Car("1615544"), feedtest.Car("42")
		fast.RSSIdB, fast.SpeedMPS, slow.Protocol = -5.59, 0.3/0.089113, event.RC4
		b.Pass(fast)
		b.Pass(slow)
		for _, e := range []event.Event{
			&event.TimeSync{Header: fast.Header, Timecode: 500000},
			&event.Learning{Header: slow.Header, State: event.LearningStarted, RSSIdB: -20},
			&event.Learning{Header: slow.Header, State: event.LearningInterrupted},
			&event.Learning{Header: slow.Header, State: event.LearningDone, Payloads: 31},
			&event.Learning{Header: slow.Header, State: event.LearningReset},
			&event.Frame{Header: fast.Header},
			&event.Notice{Header: fast.Header},
			&event.Status{NoiseDB: -30, Detected: 1, Decoded: 1},
			&event.Status{NoiseDB: -40, DCOffset: 0.04, Detected: 9, Decoded: 7},
		} {
			b.Publish("", 0, e)
		}
		time.Sleep(4 * time.Second)
		var want string
		for _, line := range []string{
			"P 1234 OPN 1615544 -8.50 64 89113", "P 1234 AMB 42 -12.91 64 0", "T 1234 OPN 1615544 500000",
			"L 1234 START -22.91", "L 1234 INTERRUPTED", "L 1234 DONE 42 31", "L 1234 RESET", "S 5000 -42.91 5.12 10 8",
		} {
			want += message(line)
		}
		feedtest.Equal(t, client.Heard(), want)
	})
}

func TestSubscriptionsInBothFormsAndPing(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := feedtest.New(t, Protocol)
		client := subscribed(t, b, "S")
		for _, step := range []struct {
			request string
			heard   bool
		}{
			{message("\x01T"), false}, {command("SUBSCRIBE", "P"), true}, {command("CANCEL", "P"), false},
			{message("\x01P 0 OPN"), true}, {message("\x00P 0 OPN"), false},
		} {
			client.Ask(step.request)
			b.Pass(feedtest.Car("1"))
			if got := client.Heard(); (got != "") != step.heard {
				t.Errorf("after %q: got %q", step.request, got)
			}
		}
		feedtest.Equal(t, client.Ask(command("PING", "\x00\x0aabc")), command("PONG", "abc"))
	})
}

func TestStrangersAreDroppedWithTheReason(t *testing.T) {
	greedy := string(hello("SUB"))
	for i := range maxTopics + 1 {
		greedy += message(fmt.Sprint("\x01", i))
	}
	for why, input := range map[string]string{
		"does not speak ZeroMQ": "GET / HTTP/1.1\r\n",
		"security mechanism":    strings.Replace(string(hello("SUB")), "NULL\x00", "CURVE", 1),
		`of type \"REQ\"`:       string(hello("REQ")),
		"frame of more than":    string(hello("SUB")) + "\x02\xff\xff\xff\xff\xff\xff\xff\xff",
		"more than 256 topics":  greedy,
		"did not finish":        "\xff",
	} {
		synctest.Test(t, func(t *testing.T) {
			b := feedtest.New(t, Protocol)
			client := b.Connect()
			client.Ask(input)
			time.Sleep(handshakeTime + statusEvery)
			if !client.Dropped() || !strings.Contains(b.Log.String(), why) {
				t.Errorf("want a drop for %q:\n%s", why, b.Log.String())
			}
		})
	}
}

// python runs a script that uses libzmq, and returns its lines of output.
func python(t *testing.T, script string, args ...string) *bufio.Scanner {
	for _, interpreter := range []string{"/usr/bin/python3", "python3"} { // the first is the one that Debian's packages serve
		if exec.Command(interpreter, "-c", "import zmq").Run() != nil {
			continue
		}
		cmd := exec.CommandContext(t.Context(), interpreter, append([]string{"-u", "-c", script}, args...)...)
		output, err := cmd.StdoutPipe()
		if cmd.Stderr = t.Output(); err != nil || cmd.Start() != nil {
			t.Fatal("cannot start", interpreter, err)
		}
		t.Cleanup(func() { _ = cmd.Wait() }) // the test's end kills it
		return bufio.NewScanner(output)
	}
	testenv.Missing(t, "Python with its zmq module (python3-zmq)")
	return nil
}

func TestLibzmqSubscribes(t *testing.T) {
	b := feedtest.New(t, Protocol)
	address, err := b.ListenTCP("127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	lines := python(t, `
import sys, zmq
s = zmq.Context().socket(zmq.SUB)
s.RCVTIMEO, s.HEARTBEAT_IVL, s.HEARTBEAT_TIMEOUT = 60000, 5, 60000
s.connect("tcp://" + sys.argv[1])
s.subscribe("P")
for _ in range(5): print(s.recv_string())
`, address)
	go func() { // a subscriber hears nothing from before its subscription arrived
		for ; t.Context().Err() == nil; time.Sleep(5 * time.Millisecond) {
			p := feedtest.Car("1615544")
			b.Publish("", 0, &event.TimeSync{Header: p.Header})
			b.Pass(p)
		}
	}()
	for range 5 {
		if !lines.Scan() || !strings.HasPrefix(lines.Text(), "P ") || !strings.HasSuffix(lines.Text(), " OPN 1615544 -12.91 64 0") {
			t.Fatalf("libzmq got %q", lines.Text())
		}
	}
	if log := b.Log.String(); strings.Contains(log, "WARN") {
		t.Error(log)
	}
}

func FuzzZMTP(f *testing.F) {
	sub := string(hello("SUB"))
	feedtest.Fuzz(f, Protocol, sub+message("\x01P")+command("PING", "\x00\x00x"), sub+command("CANCEL", strings.Repeat("P", 300)))
}
