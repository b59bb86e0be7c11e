package station

import (
	"bytes"
	"fmt"
	"io"
	"net"
	"slices"
	"strings"
	"testing"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/band/loop/loopsim"
	"github.com/lapwing-timing/lapwing/internal/input/capture"
	"github.com/lapwing-timing/lapwing/internal/input/radio"
	"github.com/lapwing-timing/lapwing/internal/setupcheck"
)

func TestALineIsCheckedWhileItTimes(t *testing.T) {
	// The stream ends before the passing is out.
	crossing := loopsim.Crossing{Car: loopsim.NewCar(event.OpenStint, 7), T: 0.15, SpeedMPS: 12}
	stream := loopsim.New(loopsim.Config{Schedule: loopsim.List(crossing), Seconds: 0.3})
	source := must(radio.FromReader("loop", stream, stream.Signal(), radio.Settings{History: new(0.0)}))
	s := must(Open(Config{Name: "secret", Version: "lapwing 9", Lines: []Line{{Name: "secret", Source: source}}}))
	wantRefusal(t, second(s.CheckResult("secret")), ErrNotFound, "not been checked")
	if err := s.StartCheck("secret"); err != nil {
		t.Fatal(err)
	}
	wantRefusal(t, second(s.CheckReport("secret")), ErrConflict, "still running")

	run(t, s)
	await(t, s, "the passing and the end", func() bool { return s.LastSeq() > 0 && s.Health().Lines[0].State == Ended })
	if r := must(s.CheckResult("secret")); r.Verdict == nil || r.Verdict.Code != setupcheck.Ready {
		t.Fatalf("got %+v, %+v", r, r.Verdict)
	}
	var file bytes.Buffer
	if err := must(s.CheckReport("secret"))(&file); err != nil {
		t.Fatal(err)
	}
	if report := must(capture.FromReader(t.Context(), &file, capture.Options{})); report.Size() != 0.3*2.5e6*2 || bytes.Contains(report.Report(), []byte("secret")) ||
		!bytes.Contains(report.Report(), []byte("lapwing 9")) {
		t.Errorf("%d bytes come with %s", report.Size(), report.Report())
	}
	if err := s.StartCheck("secret"); err != nil || must(s.CheckResult("secret")).Verdict.Code != setupcheck.NoRadio {
		t.Errorf("after the end: %v", err)
	}
}

func TestASilentRTLTCPLineSuggestsTheOtherSamplingAndNoGain(t *testing.T) {
	server := must(net.Listen("tcp", "127.0.0.1:0"))
	defer server.Close()
	source := must(radio.New(radio.Source{Kind: radio.RTLTCP, Target: server.Addr().String()}, radio.Settings{}, nil, nil))
	s := must(Open(Config{Lines: []Line{{Name: "loop", Source: source}}}))
	run(t, s)
	conn := must(server.Accept())
	defer conn.Close()
	fmt.Fprint(conn, "RTL0\x00\x00\x00\x05\x00\x00\x00\x1d")
	must(io.Copy(conn, loopsim.New(loopsim.Config{Seconds: 1.2, Faults: loopsim.Faults{Deaf: true}})))
	await(t, s, "the advice", func() bool {
		h := s.Health().Lines[0]
		return strings.HasSuffix(h.Advice, "Fit an amplifier.") &&
			slices.ContainsFunc(h.Remarks, func(remark string) bool { return strings.Contains(remark, "--direct-sampling off") })
	})
}
