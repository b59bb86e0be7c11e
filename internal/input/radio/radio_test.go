package radio

import (
	"bytes"
	"context"
	"errors"
	"io"
	"math"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"testing/iotest"
	"testing/synctest"
	"time"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/input/capture"
	"github.com/lapwing-timing/lapwing/internal/signal/sample"
)

// received is what a consumer has been given.
type received struct {
	signal  sample.Signal
	samples []byte
	next    int64 // the place in the stream of the next sample
	skipped int64
	changes []Status
}

// recorder is a Consumer that other goroutines can watch.
type recorder struct {
	mu sync.Mutex
	received
}

func (r *recorder) Start(signal sample.Signal) error {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.signal.Encoding != "" || signal.Start.IsZero() {
		return errors.New("a second start, or one without a time")
	}
	r.signal = signal
	return nil
}

func (r *recorder) Write(p []byte) (int, error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if len(p)%r.signal.Encoding.Size() != 0 {
		return 0, errors.New("part of a sample")
	}
	r.samples, r.next = append(r.samples, p...), r.next+int64(len(p)/r.signal.Encoding.Size())
	return len(p), nil
}

func (r *recorder) Skip(samples int64) error {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.next, r.skipped = r.next+samples, r.skipped+samples
	return nil
}

func (r *recorder) Changed(s Status) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.changes = append(r.changes, s)
}

func (r *recorder) now() received {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.received
}

// start runs a radio until stop is called or the test ends.
func start(t *testing.T, r *Radio, consumer Consumer) (stop func()) {
	ctx, cancel := context.WithCancel(t.Context())
	ended := make(chan error)
	go func() { ended <- r.Run(ctx, consumer) }()
	stop = sync.OnceFunc(func() {
		cancel()
		if err := <-ended; err != nil {
			t.Errorf("Run: %v", err)
		}
	})
	t.Cleanup(stop)
	return stop
}

func mustNew(t *testing.T, source string, settings Settings, protocols ...event.Protocol) *Radio {
	t.Helper()
	parsed, err := ParseSource(source)
	if err != nil {
		t.Fatal(err)
	}
	r, err := New(parsed, settings, protocols, nil)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func waitFor(t *testing.T, r *Radio, what string, condition func(Status) bool) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); !condition(r.Status()); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("waited in vain for %s; the status is %+v", what, r.Status())
		}
	}
}

func waitForProblem(t *testing.T, r *Radio, words string) {
	t.Helper()
	waitFor(t, r, words, func(s Status) bool { return s.State == Waiting && strings.Contains(s.Problem, words) })
}

func counting(n int) []byte {
	b := make([]byte, n)
	for i := range b {
		b[i] = byte(i % 251)
	}
	return b
}

var slowSignal = sample.Signal{Encoding: sample.CS16, Rate: 10000, FreqHz: 5e6}

func TestAReaderIsPlayedInRealTime(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		data := counting(4 * 30000)
		r, _ := FromReader("demo", iotest.HalfReader(io.MultiReader(bytes.NewReader(data[:7]), bytes.NewReader(data[7:]))), slowSignal, Settings{})
		var got recorder
		began := time.Now()
		start(t, r, &got)
		time.Sleep(time.Second)
		if now := got.now(); now.next > 10000 || now.next < 9700 || !now.signal.Start.Equal(began) {
			t.Errorf("after 1 s there are %d samples of %+v", now.next, now.signal)
		}
		time.Sleep(2100 * time.Millisecond)
		if now := got.now(); !bytes.Equal(now.samples, data) || len(now.changes) != 2 || now.changes[1] != (Status{State: Ended, Hardware: Hardware{Device: "demo"}}) {
			t.Errorf("got %d bytes, and the changes %+v", len(now.samples), now.changes)
		}
	})
}

func TestAFileKeepsItsTimeAndGapsAndMayBeCutOff(t *testing.T) {
	recording := capture.Recording{Signal: slowSignal, Pieces: []capture.Piece{{Samples: counting(400)}, {Lost: 20000, Samples: counting(4000)}}}
	recording.Start = time.Unix(1779028200, 0).UTC()
	var archive bytes.Buffer
	path := filepath.Join(t.TempDir(), "a.sigmf")
	if err := errors.Join(recording.WriteSigMF(&archive), os.WriteFile(path, archive.Bytes()[:archive.Len()-2048], 0o600)); err != nil {
		t.Fatal(err)
	}
	synctest.Test(t, func(t *testing.T) {
		r := mustNew(t, "file:"+path, Settings{})
		var got recorder
		began := time.Now()
		err := r.Run(t.Context(), &got)
		if signal, _ := r.Signal(); err != nil || signal != recording.Signal || got.signal != signal || got.skipped != 20000 || time.Since(began) < 2*time.Second {
			t.Errorf("got %+v, skipping %d in %v: %v", got.signal, got.skipped, time.Since(began), err)
		}
		if s := r.Status(); s.State != Ended || s.Gaps != 1 || math.Abs(s.LostSeconds-2) > 1e-9 || !strings.Contains(s.Problem, "cut off") {
			t.Errorf("the status is %+v", s)
		}
	})
}

func TestAFileRepeatsInOneStreamUntilItIsEmptyOrOfAnotherKind(t *testing.T) {
	path := filepath.Join(t.TempDir(), "a.sigmf")
	second := counting(4 * 10000)
	write := func(t *testing.T, rate float64, samples []byte) {
		recording := capture.Recording{Signal: slowSignal, Pieces: []capture.Piece{{Samples: samples}}}
		recording.Rate = rate
		var archive bytes.Buffer
		if err := errors.Join(recording.WriteSigMF(&archive), os.WriteFile(path, archive.Bytes(), 0o600)); err != nil {
			t.Fatal(err)
		}
	}
	for rate, problem := range map[float64]string{slowSignal.Rate: "", 5000: "another format, rate or tuning"} {
		synctest.Test(t, func(t *testing.T) {
			write(t, slowSignal.Rate, second)
			r := mustNew(t, "file:"+path, Settings{Repeat: true})
			time.AfterFunc(2999*time.Millisecond, func() { write(t, rate, nil) }) // when all of it has been read
			var got recorder
			began := time.Now()
			_ = r.Run(t.Context(), &got) // its error is in the status
			if s := r.Status(); !bytes.Equal(got.samples, bytes.Repeat(second, 3)) || time.Since(began) != 3*time.Second ||
				s.Reopens != 0 || !strings.Contains(s.Problem, problem) {
				t.Errorf("got %d samples in %v, and %+v", got.next, time.Since(began), s)
			}
		})
	}
}

func TestTheGainIsKnownWhereItsFlagSetsIt(t *testing.T) {
	if got := mustNew(t, "rtltcp:pi", Settings{}).Status().Gain; got != (Gain{20, 50}) {
		t.Errorf("an RTL-SDR has %+v", got)
	}
	for want, settings := range map[Gain]Settings{{44, 102}: {}, {30, 102}: {Gain: new(30.0)}, {}: {LNA: new(8)}} {
		if got, err := settings.tune(HackRF, nil); err != nil || got.gain != want {
			t.Errorf("a HackRF has %+v, not %+v: %v", got.gain, want, err)
		}
	}
}

func TestAFileThatCannotBePlayedIsRefusedAtOnce(t *testing.T) {
	dir := t.TempDir()
	for name, cause := range map[string]string{"a.hex": "lapwing decode", "a.s16": "--rate"} {
		path := filepath.Join(dir, name)
		if err := os.WriteFile(path, []byte("1234"), 0o600); err != nil {
			t.Fatal(err)
		}
		if _, err := New(Source{File, path}, Settings{}, nil, nil); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("%s gives %v", name, err)
		}
	}
	if _, err := New(Source{File, filepath.Join(dir, "absent.wav")}, Settings{}, nil, nil); !errors.Is(err, os.ErrNotExist) {
		t.Errorf("a missing file gives %v", err)
	}
}

func TestAPipeHoldsUpNeitherNewNorTheEnd(t *testing.T) {
	pipe, feed := io.Pipe()
	defer feed.Close()
	if _, err := New(Source{Kind: Stdin}, Settings{Options: capture.Options{Format: "cu8"}}, nil, pipe); !errors.As(err, new(capture.OptionError)) {
		t.Errorf("without a rate: %v", err)
	}
	r, err := New(Source{Kind: Stdin}, Settings{Options: capture.Options{Format: "s16", Rate: 1e3}}, nil, pipe)
	if err != nil {
		t.Fatal(err)
	}
	var got recorder
	stop := start(t, r, &got)
	if _, err := feed.Write(counting(2000)); err != nil {
		t.Fatal(err)
	}
	waitFor(t, r, "a second of samples", func(Status) bool { return got.now().next == 1000 })
	stop()
}

func TestSources(t *testing.T) {
	for text, want := range map[string]string{
		"rtlsdr": "rtlsdr", " RTLSDR:Finish ": "rtlsdr:Finish", "hackrf:925f": "hackrf:925f", "-": "-",
		"rtltcp:pi:7": "rtltcp:pi:7", "rtl_tcp://pi": "rtltcp:pi:1234", "rtltcp:[::1]": "rtltcp:[::1]:1234",
		"serial:COM3": "serial:COM3", `file:C:\a b.wav`: `file:C:\a b.wav`,
	} {
		if got, err := ParseSource(text); err != nil || got.String() != want {
			t.Errorf("%q gives %v, %v", text, got, err)
		}
	}
	for text, hint := range map[string]string{
		"": "rtlsdr[:SERIAL]", "-:x": "unknown", "file:": "path", "serial": "port", "192.0.2.7:1234": "rtltcp:HOST:PORT",
		"race.cu8": "write file:race.cu8", `C:\day 1\a.wav`: `write file:C:\day 1\a.wav`, "../pipe": "write file:../pipe",
		"/dev/ttyUSB0": "write serial:/dev/ttyUSB0", "com3": "write serial:com3",
		"rtltcp": "address", "rtltcp:pi:http": "address", "rtltcp:pi:70000": "address",
	} {
		if _, err := ParseSource(text); err == nil || !strings.Contains(err.Error(), hint) {
			t.Errorf("%q gives %v", text, err)
		}
	}
}

func FuzzParseSource(f *testing.F) {
	for _, seed := range []string{"rtlsdr:1", "rtltcp:[::1]:2", "rtl_tcp://a", "file:a:b", "-", "rtltcp:////"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if source, err := ParseSource(text); err == nil {
			if again, err := ParseSource(source.String()); again != source {
				t.Errorf("%q gives %+v, and that %+v, %v", text, source, again, err)
			}
		}
	})
}

func TestImpossibleSettingsNameTheirFlag(t *testing.T) {
	for _, c := range []struct {
		kind     Kind
		settings Settings
		flag     string
	}{
		{RTLSDR, Settings{Options: capture.Options{Rate: 500e3}}, "--rate"},
		{RTLTCP, Settings{Options: capture.Options{Freq: new(capture.Hertz(5e9))}}, "--freq"},
		{RTLSDR, Settings{Gain: new(197.0)}, "--gain"},
		{RTLSDR, Settings{PPM: new(math.NaN())}, "--ppm"},
		{RTLSDR, Settings{Direct: "yes"}, "--direct-sampling"},
		{HackRF, Settings{Options: capture.Options{Rate: 1e6}}, "--rate"},
		{HackRF, Settings{Options: capture.Options{Freq: new(capture.Hertz(460e3))}}, "--freq"},
		{HackRF, Settings{LNA: new(20)}, "--lna"},
		{HackRF, Settings{VGA: new(64)}, "--vga"},
		{Serial, Settings{History: new(-1.0)}, "--history"},
		{"", Settings{}, "--source"},
	} {
		_, err := New(Source{Kind: c.kind}, c.settings, nil, nil)
		if !errors.As(err, new(capture.OptionError)) || !strings.Contains(err.Error(), c.flag) {
			t.Errorf("%s with a wrong %s gives %v", c.kind, c.flag, err)
		}
	}
	for gain := 0.0; gain <= 102; gain += 0.5 {
		if got, err := (Settings{Gain: &gain}).tune(HackRF, nil); err != nil || math.Abs(float64(got.lnaDB+got.vgaDB)-gain) >= 2 {
			t.Errorf("a HackRF shares %g dB as %d and %d: %v", gain, got.lnaDB, got.vgaDB, err)
		}
	}
}

func TestRadiosWithOneSerialAreMarked(t *testing.T) {
	found := []Device{{Source: Source{RTLSDR, "1"}}, {Source: Source{RTLSDR, "2"}}, {Source: Source{RTLSDR, "1"}}}
	if markTwins(found); !strings.Contains(found[0].Problem, "rtl_eeprom") || found[1].Problem != "" {
		t.Errorf("got %+v", found)
	}
}

func TestMessagesLoseWhatCouldNameSomebody(t *testing.T) {
	t.Setenv(rtlLibrary.variable, "/opt/Red Club/librtlsdr.so")
	for _, c := range []struct {
		source     Source
		said, want string
	}{
		{Source{File, "Red Club/heat 1.cu8"}, "Red Club/heat 1.cu8: cut off", "#: cut off"},
		{Source{RTLTCP, "pi:1234"}, "rtl_tcp at pi:1234 (lookup pi on 192.0.2.1:53, [fe80::1%eth0]:53): pipe", "rtl_tcp at # (lookup # on #:53, #:53): pipe"},
		{Source{RTLSDR, "red"}, "no RTL-SDR has the serial number red, but there is rtlsdr:blue club and rtlsdr:1", "no RTL-SDR has the serial number #, but there is #"},
		{Source{Kind: RTLSDR}, `the driver /home/red/lib/librtlsdr.so.0 (C:\Users\red\rtlsdr.dll) at 2.5 MS/s`, "the driver #librtlsdr.so.0 (#rtlsdr.dll) at 2.5 MS/s"},
	} {
		if got := strings.ReplaceAll(c.source.Redact(c.said), Redacted, "#"); got != c.want {
			t.Errorf("got %q, not %q", got, c.want)
		}
	}
	if got := (Source{}).Redact("cannot load " + filepath.FromSlash("/opt/Red Club/librtlsdr.so")); strings.Contains(got, "Club") {
		t.Errorf("got %q", got)
	}
}
