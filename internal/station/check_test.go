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
	"github.com/lapwing-timing/lapwing/internal/station/lines"
)

func TestALineIsCheckedWhileItTimes(t *testing.T) {
	// The stream ends before the passing is out.
	crossing := loopsim.Crossing{Car: loopsim.NewCar(event.OpenStint, 7), T: 0.15, SpeedMPS: 12}
	stream := loopsim.New(loopsim.Config{Schedule: loopsim.List(crossing), Seconds: 0.3})
	source := must(radio.FromReader("loop", stream, stream.Signal(), radio.Settings{History: new(0.0)}))
	s := must(Open(Config{Name: "secret", Version: "lapwing 9", Lines: []lines.Line{{Name: "secret", Source: source}}}))
	line := must(s.Lines.Decoding("secret"))
	wantRefusal(t, second(line.CheckResult()), ErrNotFound, "not been checked")
	line.StartCheck()
	wantRefusal(t, second(line.CheckReport()), ErrConflict, "still running")

	run(t, s)
	await(t, s, "the passing and the end", func() bool { return s.Recorder.LastSeq() > 0 && s.Health().Lines[0].State == lines.Ended })
	if r := must(line.CheckResult()); r.Verdict == nil || r.Verdict.Code != setupcheck.Ready {
		t.Fatalf("got %+v, %+v", r, r.Verdict)
	}
	var file bytes.Buffer
	if err := must(line.CheckReport())(&file); err != nil {
		t.Fatal(err)
	}
	if report := must(capture.FromReader(t.Context(), &file, capture.Options{})); report.Size() != 0.3*2.5e6*2 || bytes.Contains(report.Report(), []byte("secret")) ||
		!bytes.Contains(report.Report(), []byte("lapwing 9")) {
		t.Errorf("%d bytes come with %s", report.Size(), report.Report())
	}
	if line.StartCheck(); must(line.CheckResult()).Verdict.Code != setupcheck.NoRadio {
		t.Error("after the end, the check finds a radio")
	}
}

func TestASilentRTLTCPLineSuggestsTheOtherSamplingAndNoGain(t *testing.T) {
	server := must(net.Listen("tcp", "127.0.0.1:0"))
	defer server.Close()
	source := must(radio.New(radio.Source{Kind: radio.RTLTCP, Target: server.Addr().String()}, radio.Settings{}, nil, nil))
	s := must(Open(Config{Lines: []lines.Line{{Name: "loop", Source: source}}}))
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
