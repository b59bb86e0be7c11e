//go:build linux && !nodrivers

package radio

import (
	"errors"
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
	path   string
	set    func(plugged, denied, busy int32)
	log    func() string
	choose func(product string, tuner int32)
}

// The versions of librtlsdr that its stand-in plays, and its ways of being busy.
const (
	debian12, osmocom2, blogDriver = "-DVERSION=0", "-DVERSION=1", "-DVERSION=2"
	nullDevice, noSamples          = 2, 3
	tunerR820T                     = 5
)

func compileStandIn(t *testing.T, source, header string, flags ...string) *standIn {
	t.Helper()
	if _, err := os.Stat("/usr/include/" + header); err != nil {
		testenv.Missing(t, "the header "+header)
	}
	s := &standIn{path: filepath.Join(t.TempDir(), "standin.so.0")}
	flags = append(flags, "-shared", "-fPIC", "-pthread", "-Wall", "-Werror", "-o", s.path, "testdata/"+source)
	if out, err := exec.Command(testenv.Program(t, "gcc"), flags...).CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, out)
	}
	if _, err := bind(s.path, map[string]any{"standin_set": &s.set, "standin_log": &s.log, "standin_choose?": &s.choose}); err != nil {
		t.Fatal(err)
	}
	return s
}

func useStandIn(t *testing.T, lib library, source, header string, flags ...string) *standIn {
	t.Helper()
	s := compileStandIn(t, source, header, flags...)
	t.Setenv(lib.variable, s.path)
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
	if found, _, _ := Devices(); !slices.Contains(found, want) {
		t.Errorf("%+v is not among %+v", want, found)
	}
}

func TestRTLSDR(t *testing.T) {
	s := useStandIn(t, rtlLibrary, "rtlsdr.c", "rtl-sdr.h", osmocom2)
	s.choose("Blog V4", tunerR828D)
	wantListed(t, Device{Source: Source{RTLSDR, "finish"}, Name: "RTLSDRBlog Blog V4", Library: s.path})
	s.wantCalls(t, mustNew(t, "rtlsdr", Settings{}),
		"open 0;direct 2;freq 5000000;rate 2500000;agc 0;bias 0;bias 0;close;")
	s.wantCalls(t, mustNew(t, "rtlsdr:finish", Settings{BiasTee: new(true), PPM: new(-12.4)}),
		"open 1;freq 5000000;ppm -12;rate 2500000;agc 0;bandwidth 2000000;gain 197;bias 1;bias 0;close;")
	s.wantCalls(t, mustNew(t, "rtlsdr:00000001", Settings{}, event.FLARM),
		"open 0;freq 868300000;rate 1000000;agc 0;gain 402;bias 0;bias 0;close;")
	s.wantTroubles(t, "rtlsdr", "in use")

	for busy, problem := range map[int32]string{nullDevice: "in use", noSamples: "no samples came"} {
		s.set(1, 0, busy)
		r := mustNew(t, "rtlsdr", Settings{})
		stop := start(t, r, &recorder{})
		waitForProblem(t, r, problem)
		stop()
	}
}

// settle runs a source until it receives or fails, and returns its status then.
func settle(t *testing.T, source string, settings Settings, protocols ...event.Protocol) (status Status) {
	t.Helper()
	r := mustNew(t, source, settings, protocols...)
	defer start(t, r, &recorder{})()
	waitFor(t, r, "samples or a problem", func(s Status) bool {
		status = s
		return s.State == Receiving || s.Problem != ""
	})
	return status
}

func TestEachRTLSDRModelWithEachLibrary(t *testing.T) {
	var libraries []*standIn
	for _, version := range []string{debian12, osmocom2, blogDriver} {
		libraries = append(libraries, compileStandIn(t, "rtlsdr.c", "rtl-sdr.h", version))
	}
	old, osmocom, blog := libraries[0], libraries[1], libraries[2]

	t.Run("a library that does not know the model is refused", func(t *testing.T) {
		for _, c := range []struct {
			library  *standIn
			product  string
			tuner    int32
			protocol event.Protocol
			refusal  string
		}{
			{old, "Blog V4", tunerR828D, event.OpenStint, "rtl-sdr 2.0"},
			{old, "Blog V4", tunerR828D, event.FLARM, "rtl-sdr 2.0"},
			{old, "Renamed", tunerR828D, event.OpenStint, "rtl-sdr 2.0"},
			{old, "Television stick", tunerR828D, event.FLARM, ""},
			{old, "Blog V4L", tunerR820T, event.OpenStint, "March 2026"},
			{osmocom, "Blog V4L", tunerR820T, event.FLARM, "March 2026"},
			{osmocom, "Blog V4", tunerR828D, event.OpenStint, ""},
			{blog, "Blog V4", tunerR828D, event.OpenStint, ""},
			{blog, "Blog V4L", tunerR820T, event.OpenStint, ""},
		} {
			t.Setenv(rtlLibrary.variable, c.library.path)
			c.library.choose(c.product, c.tuner)
			s := settle(t, "rtlsdr:finish", Settings{}, c.protocol)
			refused := c.refusal != ""
			if s.DriverFault != refused || (s.State == Receiving) == refused || !strings.Contains(s.Problem, c.refusal) || s.FixedGain || s.Library != c.library.path {
				t.Errorf("%+v gives %+v", c, s)
			}
			if found, _, _ := Devices(); strings.Contains(c.product, "V4") && (found[1].Problem != s.Problem || (found[1].Fault == OldDriver) != refused) {
				t.Errorf("%+v is listed as %+v", c, found[1])
			}
		}
	})

	t.Run("the copy that knows the most is chosen", func(t *testing.T) {
		t.Setenv(rtlLibrary.variable, "")
		defer func(files []string) { rtlLibrary.files["linux"] = files }(rtlLibrary.files["linux"])
		rtlLibrary.files["linux"] = []string{"absent.so", old.path, strings.TrimSuffix(blog.path, "0") + "?", osmocom.path}
		if _, drivers, _ := Devices(); drivers[0].File != blog.path || !slices.Equal(drivers[0].Knows, []string{"Blog V4", "Blog V4L"}) {
			t.Errorf("got %+v", drivers)
		}
		blog.choose("Blog V4L", tunerR820T)
		blog.log()
		blog.wantCalls(t, mustNew(t, "rtlsdr:finish", Settings{}), "open 1;freq 5000000;rate 2500000;agc 0;bandwidth 2000000;gain 197;bias 0;bias 0;close;")
	})

	t.Run("it is known whether gain works, and what to try in silence", func(t *testing.T) {
		osmocom.choose("Renamed", tunerR828D)
		for _, c := range []struct {
			library        *standIn
			source, direct string
			fixed          bool
			advice         string
		}{
			{old, "rtlsdr", "", true, "nothing connected"},
			{old, "rtlsdr", "off", false, "--direct-sampling q"},
			{old, "rtlsdr", "i", true, "--direct-sampling q"},
			{blog, "rtlsdr", "off", true, "nothing connected"}, // which overrules us
			{blog, "rtlsdr:finish", "q", true, "Remove the setting"},
			{osmocom, "rtlsdr:finish", "", false, "rtl_eeprom"},
		} {
			t.Setenv(rtlLibrary.variable, c.library.path)
			s := settle(t, c.source, Settings{Direct: c.direct})
			if s.FixedGain != c.fixed || strings.Contains(s.Device, "no effect") != c.fixed || !strings.Contains(s.IfSilent, c.advice) || s.Library != c.library.path {
				t.Errorf("%+v gives %+v", c, s)
			}
		}
	})
}

func TestALibraryThatTheSystemFindsTellsItsPath(t *testing.T) {
	var round func()
	if path, err := bind("libm.so.6", map[string]any{"round": &round}); err != nil || !filepath.IsAbs(path) || filepath.Base(path) != "libm.so.6" {
		t.Errorf("got %q, %v", path, err)
	}
}

func TestHackRF(t *testing.T) {
	s := useStandIn(t, hackrfLibrary, "hackrf.c", "libhackrf/hackrf.h")
	wantListed(t, Device{Source: Source{HackRF, "457863dc2b1f00aa"}, Name: "HackRF", Library: s.path})
	s.wantCalls(t, mustNew(t, "hackrf", Settings{}),
		"open 0;rate 2500000;filter 1750000;freq 5000000;lna 24;vga 20;amp 0;bias 0;bias 0;close;")
	far := capture.Options{Rate: 10e6, Freq: new(capture.Hertz(5.8e9))}
	s.wantCalls(t, mustNew(t, "hackrf:1F00AA", Settings{Options: far, LNA: new(8), VGA: new(2), Amp: true, BiasTee: new(true), PPM: new(10.0)}),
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
	if _, _, errs := Devices(); len(errs) < 2 || !strings.Contains(errs[1].Error(), "lacks hackrf_") {
		t.Errorf("got %v", errs)
	}
	_, _, errs := Devices()
	for i, want := range []Kind{RTLSDR, HackRF} {
		if missing, _ := errors.AsType[DriverError](errs[i]); missing.Kind != want {
			t.Errorf("%v is laid to the driver of %q", errs[i], missing.Kind)
		}
	}
}
