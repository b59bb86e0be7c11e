package capture

import (
	"bytes"
	"context"
	"errors"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/iotest"
	"time"

	"github.com/lapwing-timing/lapwing/internal/signal/sample"
	"github.com/lapwing-timing/lapwing/internal/testsupport/testenv"
)

var (
	afternoon = time.Date(2026, 5, 17, 14, 30, 0, 0, time.UTC)
	loopTuned = Options{Rate: 2.5e6, Freq: new(Hertz(5e6))}
)

// played is all that a capture gave.
type played struct {
	sample.Signal
	bytes.Buffer
	warnings string
	gaps     [][2]int64 // after so many bytes, so many samples
	err      error
}

func (p *played) Skip(samples int64) error {
	p.gaps = append(p.gaps, [2]int64{int64(p.Len()), samples})
	return nil
}

func playAll(c *Capture, err error) *played {
	if err != nil {
		return &played{err: err}
	}
	defer c.Close()
	p := &played{Signal: c.Signal, warnings: strings.Join(c.Warnings(), "\n")}
	p.err = c.Play(context.Background(), p)
	return p
}

func playStream(data []byte, opts Options) *played {
	return playAll(FromReader(context.Background(), iotest.HalfReader(bytes.NewReader(data)), opts))
}

func playFile(t *testing.T, name string, data []byte, opts Options) *played {
	t.Helper()
	return playAll(Open(t.Context(), save(t, t.TempDir(), name, data), opts))
}

func save(t *testing.T, dir, name string, data []byte) string {
	t.Helper()
	path := filepath.Join(dir, name)
	if err := os.WriteFile(path, data, 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func wantError(t *testing.T, err error, words ...string) {
	t.Helper()
	for _, word := range words {
		if err == nil || !strings.Contains(err.Error(), word) {
			t.Errorf("got the error %v, want one with %q", err, word)
		}
	}
}

func TestFileNamesTellTheSignal(t *testing.T) {
	header := sample.Signal{Encoding: sample.CS16, Rate: 2e6, FreqHz: 868.3e6}
	dated := header
	dated.Start = afternoon
	wav := riff(format(wavPCM, 2, 16), chunk("data", make([]byte, 8)))
	for name, want := range map[string]sample.Signal{
		"g001_868.3M_1000k.cu8":                                   {Encoding: sample.CU8, Rate: 1e6, FreqHz: 868.3e6},
		"loop-5MHz-2.5Msps.CS8":                                   {Encoding: sample.CS8, Rate: 2.5e6, FreqHz: 5e6},
		"lap 5m_5M_2500k (1).complex16s":                          {Encoding: sample.CS8, Rate: 2.5e6, FreqHz: 5e6},
		"gqrx_20260517_143000_868300000_1800000_fc.raw":           {Encoding: sample.CF32, Rate: 1.8e6, FreqHz: 868.3e6, Start: afternoon},
		"SDRSharp_20260517_143000Z_868300000Hz_IQ.wav":            dated,
		"HDSDR_20260517_143000Z_868300kHz_RF.wav":                 dated,
		"baseband_868300000Hz_14-30-00_17-05-2026.wav":            header, // local time, in an unknown zone
		"RTL-SDR-20260621_140000-5MHz-2_5MSps.complex16s":         {Encoding: sample.CS8, Rate: 2.5e6, FreqHz: 5e6},
		"HackRF-20260621_140000-868_3MHz-250KSps-1MHz.complex16s": {Encoding: sample.CS8, Rate: 250e3, FreqHz: 868.3e6},
		"2026-06-21_12-00-00_1000000SPS_868300000Hz.s8":           {Encoding: sample.CS8, Rate: 1e6, FreqHz: 868.3e6},
		"2026-06-21_12-00-00_1000000SPS_868300000Hz.f32":          {Encoding: sample.CF32, Rate: 1e6, FreqHz: 868.3e6},
		"rtlsdr_868.950M_1M6_x.cu8":                               {Encoding: sample.CU8, Rate: 1.6e6, FreqHz: 868.95e6},
		"heat_2_5.0M_2500k.cu8":                                   {Encoding: sample.CU8, Rate: 2.5e6, FreqHz: 5e6},
		"heat2_5M_2500k.cu8":                                      {Encoding: sample.CU8, Rate: 2.5e6, FreqHz: 5e6},
		"2026-06-21_12-30-15_5MHz_2.5Msps.cu8":                    {Encoding: sample.CU8, Rate: 2.5e6, FreqHz: 5e6},
		"gate_460kHz_2Msps.s16":                                   {Encoding: sample.S16, Rate: 2e6, FreqHz: 460e3},
		"a WAV by its content, not its name_868.3M_.cu8":          header,
	} {
		data := make([]byte, 8)
		if want.Encoding == sample.CS16 {
			data = wav
		}
		if got := playFile(t, name, data, Options{}); got.err != nil || got.Signal != want {
			t.Errorf("%s: got %+v, %v", name, got.Signal, got.err)
		}
	}
}

func TestOptionsCountForMoreThanHeaderAndName(t *testing.T) {
	wav := riff(format(wavPCM, 2, 16), chunk("data", make([]byte, 8)))
	got := playFile(t, "SDRSharp_20200101_000000Z_100MHz_IQ.wav", wav, Options{Rate: 3e6, Freq: new(Hertz(0)), Time: Time{afternoon}})
	if want := (sample.Signal{Encoding: sample.CS16, Rate: 3e6, Start: afternoon}); got.Signal != want {
		t.Errorf("got %+v, %v", got.Signal, got.err)
	}
}

func TestWhatIsMissingNamesItsFlag(t *testing.T) {
	for _, c := range []struct {
		name string
		opts Options
		flag string
	}{
		{"race.bin", loopTuned, "--format"},
		{"race_5M.cu8", Options{}, "--rate"},
		{"race_2500k.cu8", Options{}, "--freq"},
		{"race_5M_2.5M.cu8", Options{Rate: 2.5e6}, "--freq"},
		{"race.s16", Options{}, "--rate"},
		{"loop_5MHz_2_5MSps.cu8", Options{}, "5 MS/s or 2.5 MS/s): give --rate"},
		{"loop-5MHz-2-5MSps.cu8", Options{}, "5 MS/s or 2.5 MS/s): give --rate"},
		{"loop 5MHz 2,5MSps.cu8", Options{}, "5 MS/s or 2.5 MS/s): give --rate"},
		{"g001_868_3M_1000k.cu8", Options{}, "3 MHz or 868.3 MHz): give --freq"},
		{"sky_868.3M_1,024k.cu8", Options{}, "24 kS/s or 1.024 MS/s"},
		{"sky_868M3_2M.cu8", Options{}, "--rate"},
		{"sky_2M_868M3.cu8", Options{}, "--rate"},
		{"sky_868.3M_1000k.s16", Options{}, "--format cs16"},
		{"race.s16", Options{Rate: Hertz(math.NaN())}, "--rate"},
		{"race.s16", Options{Rate: 2e6, Channel: "D0"}, "--channel"},
	} {
		err := playFile(t, c.name, make([]byte, 8), c.opts).err
		if wantError(t, err, c.name, c.flag); !errors.As(err, new(OptionError)) {
			t.Errorf("%v is not an OptionError", err)
		}
	}
}

func TestEmptyAndCutOffFiles(t *testing.T) {
	wantError(t, playFile(t, "race.cu8", nil, Options{}).err, "empty")
	wantError(t, playFile(t, "race.cs16", []byte{1, 2}, loopTuned).err, "empty")
	wantError(t, playAll(Open(t.Context(), t.TempDir(), loopTuned)).err, "directory")
	if got := playFile(t, "race.cs16", make([]byte, 4003), loopTuned); !errors.Is(got.err, ErrCutOff) || got.Len() != 4003 {
		t.Errorf("got %d bytes and %v", got.Len(), got.err)
	}
	broken := io.MultiReader(strings.NewReader("1234"), iotest.ErrReader(io.ErrClosedPipe))
	if got := playAll(FromReader(t.Context(), broken, Options{Format: "s16", Rate: 2e6})); !errors.Is(got.err, io.ErrClosedPipe) || got.Len() != 4 {
		t.Errorf("got %d bytes and %v", got.Len(), got.err)
	}
}

func TestSignednessIsChecked(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	noise := func(rms, offset float64) func(int) float64 {
		return func(int) float64 { return offset + rms*rng.NormFloat64() }
	}
	for name, c := range map[string]struct {
		reading func(int) float64
		telling bool
	}{
		"quiet":           {noise(0.7, 0), true},
		"with an offset":  {noise(3, -9), true},
		"loud":            {noise(25, 0), true},
		"clipped noise":   {noise(400, 0), false},
		"clipped carrier": {func(n int) float64 { return 1500 * math.Sin(0.37*float64(n)) }, false},
		"silence":         {noise(0, 0), false},
	} {
		signed, unsigned := make([]byte, 20000), make([]byte, 20000)
		for n := range signed {
			signed[n] = byte(int8(max(-128, min(127, math.Round(c.reading(n))))))
			unsigned[n] = signed[n] ^ 0x80
		}
		if err := errors.Join(playFile(t, "a.cs8", signed, loopTuned).err, playFile(t, "a.cu8", unsigned, loopTuned).err); err != nil {
			t.Errorf("%s: %v", name, err)
		}
		if c.telling {
			wantError(t, playFile(t, "a.cs8", unsigned, loopTuned).err, "--format cu8")
			wantError(t, playFile(t, "a.cu8", signed, loopTuned).err, "--format cs8")
		}
	}
}

func TestHexIsReadAsText(t *testing.T) {
	if got := playFile(t, "log.hex", []byte("\xff\xfeA\x00B\x00\r\x00\n\x00"), Options{}); got.String() != "AB\n" || got.err != nil {
		t.Errorf("got %q, %v", got.String(), got.err)
	}
}

func TestSigrokFromFileAndPipe(t *testing.T) {
	data, err := os.ReadFile(testenv.Vector(t, "sigrok/hello_world_8n1_38400.sr"))
	if err != nil {
		t.Fatal(err)
	}
	file, pipe := playFile(t, "a.sr", data, Options{Channel: "TX"}), playStream(data, Options{Channel: "TX"})
	if file.err != nil || file.Rate != 1e6 || file.Len() == 0 || !bytes.Equal(file.Bytes(), pipe.Bytes()) {
		t.Errorf("the file gives %d bytes at %g and %v; the pipe %d and %v", file.Len(), file.Rate, file.err, pipe.Len(), pipe.err)
	}
	if err := playStream(data, Options{Channel: "nope"}).err; !errors.As(err, new(OptionError)) {
		t.Errorf("a wrong channel gives %v", err)
	}
}

func TestASilentPipeCanBeInterrupted(t *testing.T) {
	r, w := io.Pipe()
	defer w.Close()
	ctx, stop := context.WithCancel(t.Context())
	go func() {
		_, _ = w.Write([]byte{1})
		stop()
	}()
	c, err := FromReader(ctx, r, Options{Format: "uart"})
	if err == nil {
		err = c.Play(ctx, &played{})
	}
	if !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func FuzzStream(f *testing.F) {
	f.Add(riff(format(wavPCM, 2, 24), chunk("auxi", make([]byte, 68)), chunk("data", make([]byte, 12))))
	f.Add(riff(format(wavPCM, 2, 8), chunk("auxi", []byte(`<?xml RadioCenterFreq="5000000" UTCSeconds="1"`)), chunk("data", make([]byte, 2))))
	f.Add(wavHead(sample.Signal{Encoding: sample.F32, Rate: 2e6}, 1<<33))
	var archive bytes.Buffer
	if err := gappy.WriteSigMF(&archive); err != nil {
		f.Fatal(err)
	}
	f.Add(archive.Bytes())
	f.Add(gzipped(archive.Bytes()))
	f.Fuzz(func(t *testing.T, data []byte) {
		if formatOfContent(data) == Sigrok {
			t.Skip("it has a fuzz target of its own")
		}
		got := playStream(data, Options{Freq: new(Hertz(0))})
		if got.Len() > 4*len(data) && !isGzippedTar(data) || got.Len() > 0 && !(got.Rate >= 1 && got.Encoding.Size() > 0) {
			t.Errorf("%d bytes gave %d of %+v", len(data), got.Len(), got.Signal)
		}
	})
}

func TestAFormatIsTakenAsItWasTyped(t *testing.T) {
	typed := Options{Format: "HEX"}
	if bare, err := typed.BareSignal(); bare.Encoding != sample.Hex || err != nil || playStream([]byte("#"), typed).Encoding != sample.Hex {
		t.Errorf("got %+v, %v", bare, err)
	}
	typed.Format = "hex."
	_, err := typed.BareSignal()
	wantError(t, err, "unknown format")
	wantError(t, playStream([]byte("#"), typed).err, "unknown format")
}
