//go:build linux && !nodrivers

package radio

import (
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/input/capture"
	"github.com/lapwing-timing/lapwing/internal/testsupport/testenv"
)

// standIn is a library from testdata, compiled against the real one's header.
type standIn struct {
	set func(plugged, denied, busy int32)
	log func() string
}

func useStandIn(t *testing.T, lib library, source, header string) *standIn {
	t.Helper()
	if _, err := os.Stat("/usr/include/" + header); err != nil {
		testenv.Missing(t, "the header "+header)
	}
	path := filepath.Join(t.TempDir(), "standin.so")
	compile := exec.Command(testenv.Program(t, "gcc"), "-shared", "-fPIC", "-pthread", "-Wall", "-Werror", "-o", path, "testdata/"+source)
	if out, err := compile.CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, out)
	}
	t.Setenv(lib.variable, path)
	s := new(standIn)
	if err := bind(path, map[string]any{"standin_set": &s.set, "standin_log": &s.log}); err != nil {
		t.Fatal(err)
	}
	return s
}

// wantCalls runs a radio until samples come, and checks them and all the calls.
func (s *standIn) wantCalls(t *testing.T, r *Radio, want string) {
	t.Helper()
	var got recorder
	stop := start(t, r, &got)
	waitFor(t, r, "samples", func(Status) bool { return got.now().next > 0 })
	stop()
	if calls := s.log(); calls != want {
		t.Errorf("the calls were\n%s, not\n%s", calls, want)
	}
	for i, b := range got.samples {
		if b != byte(i) {
			t.Fatalf("byte %d is %d", i, b)
		}
	}
}

// wantTroubles checks the advice for each way in which a radio fails to open, and that it comes back.
func (s *standIn) wantTroubles(t *testing.T, kind, busy string) {
	t.Helper()
	for advice, state := range map[string][3]int32{"is plugged in": {0, 0, 0}, "udev rules": {1, 1, 0}, busy: {1, 0, 1}, "but there is " + kind: {1, 0, 0}} {
		s.set(state[0], state[1], state[2])
		source := kind
		if state == [3]int32{1, 0, 0} {
			source += ":unknown"
		}
		r := mustNew(t, source, Settings{})
		stop := start(t, r, &recorder{})
		waitForProblem(t, r, advice)
		stop()
	}
	s.set(1, 0, 0)
	r := mustNew(t, kind, Settings{History: new(0.0)})
	stop := start(t, r, &recorder{})
	waitFor(t, r, "samples", func(s Status) bool { return s.State == Receiving })
	s.set(0, 0, 0)
	waitFor(t, r, "the unplugging", func(s Status) bool { return s.State == Waiting })
	s.set(1, 0, 0)
	waitFor(t, r, "the return", func(s Status) bool { return s.State == Receiving })
	stop()
	if calls, status := s.log(), r.Status(); strings.Contains(calls, "MISUSE") || strings.Count(calls, "open") != strings.Count(calls, "close") || status.Reopens == 0 || status.LostSeconds == 0 {
		t.Errorf("the calls were %s and the status is %+v", calls, status)
	}
}

func wantListed(t *testing.T, want Device) {
	t.Helper()
	if found, _ := Devices(); !slices.Contains(found, want) {
		t.Errorf("%+v is not among %+v", want, found)
	}
}

func TestRTLSDR(t *testing.T) {
	s := useStandIn(t, rtlLibrary, "rtlsdr.c", "rtl-sdr.h")
	wantListed(t, Device{Source: Source{RTLSDR, "finish"}, Name: "RTLSDRBlog Blog V4"})
	s.wantCalls(t, mustNew(t, "rtlsdr", Settings{}),
		"open 0;direct 2;freq 5000000;rate 2500000;agc 0;bias 0;bias 0;close;")
	s.wantCalls(t, mustNew(t, "rtlsdr:finish", Settings{BiasTee: true, PPM: -12.4}),
		"open 1;freq 5000000;ppm -12;rate 2500000;agc 0;bandwidth 2000000;gain 197;bias 1;bias 0;close;")
	s.wantCalls(t, mustNew(t, "rtlsdr:00000001", Settings{}, event.FLARM),
		"open 0;freq 868300000;rate 1000000;agc 0;gain 402;bias 0;bias 0;close;")
	s.wantTroubles(t, "rtlsdr", "in use")
}

func TestHackRF(t *testing.T) {
	s := useStandIn(t, hackrfLibrary, "hackrf.c", "libhackrf/hackrf.h")
	wantListed(t, Device{Source: Source{HackRF, "457863dc2b1f00aa"}, Name: "HackRF"})
	s.wantCalls(t, mustNew(t, "hackrf", Settings{}),
		"open 0;rate 2500000;filter 1750000;freq 5000000;lna 24;vga 20;amp 0;bias 0;bias 0;close;")
	far := capture.Options{Rate: 10e6, Freq: new(capture.Hertz(5.8e9))}
	s.wantCalls(t, mustNew(t, "hackrf:1F00AA", Settings{Options: far, LNA: new(8), VGA: new(2), Amp: true, BiasTee: true, PPM: 10}),
		"open 1;rate 9999900;freq 5799942001;lna 8;vga 2;amp 1;bias 1;bias 0;close;")
	s.wantTroubles(t, "hackrf", "Resource busy")
}

func TestTheRealLibrariesLoadAndFindNoSuchRadio(t *testing.T) {
	for _, kind := range []Kind{RTLSDR, HackRF} {
		r, err := New(Source{kind, "no-such-serial"}, Settings{}, nil, nil)
		if err != nil && strings.Contains(err.Error(), "No such file") {
			testenv.Missing(t, "the library for "+string(kind))
		} else if err != nil {
			t.Fatal(err)
		}
		start(t, r, &recorder{})
		waitForProblem(t, r, "no ")
	}
}

func TestAMissingLibrarySaysWhatToInstall(t *testing.T) {
	t.Setenv(rtlLibrary.variable, filepath.Join(t.TempDir(), "absent.so"))
	if _, err := New(Source{Kind: RTLSDR}, Settings{}, nil, nil); err == nil || !strings.Contains(err.Error(), "apt install rtl-sdr") {
		t.Errorf("got %v", err)
	}
	t.Setenv(hackrfLibrary.variable, "libm.so.6")
	if _, errs := Devices(); len(errs) < 2 || !strings.Contains(errs[1].Error(), "lacks hackrf_") {
		t.Errorf("got %v", errs)
	}
}
