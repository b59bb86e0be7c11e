package airsim

import (
	"bytes"
	"io"
	"math"
	"math/cmplx"
	"testing"
	"time"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/geo"
	"github.com/lapwing-timing/lapwing/protocol/flarm"
)

func someSky() Config {
	return Config{Start: time.Unix(1_750_000_005, 4e8), Site: geo.Point{Lat: 47.9, Lon: 12.2}, Gliders: 3, Seconds: 0.2}
}

func open(tb testing.TB, cfg Config) *Sky {
	tb.Helper()
	s, err := New(cfg)
	if err != nil {
		tb.Fatal(err)
	}
	return s
}

func TestSameConfigGivesSameSamples(t *testing.T) {
	first, _ := io.ReadAll(open(t, someSky()))
	second, _ := io.ReadAll(open(t, someSky()))
	if len(first) != 200_000 || !bytes.Equal(first, second) {
		t.Errorf("%d and %d bytes, or they differ", len(first), len(second))
	}
}

// The power within a burst, against that before it, must give the Eb/N0 that was asked for.
func TestBurstsHaveTheirEbN0(t *testing.T) {
	cfg := someSky()
	cfg.Gliders, cfg.Seconds, cfg.SNRAt = 1, 0.4, func(float64) float64 { return 20 }
	s := open(t, cfg)
	raw, _ := io.ReadAll(s)
	frames := s.Frames()
	if len(frames) != 1 {
		t.Fatalf("%d bursts in one slot", len(frames))
	}
	power := func(from, to float64) (sum float64) {
		readings := raw[2*int(from*500e3) : 2*int(to*500e3)]
		for i, b := range readings {
			sum += math.Pow(float64(b)-128-[2]float64{1.2, -0.7}[i%2], 2)
		}
		return sum / float64(len(readings))
	}
	start := frames[0].T
	noise := power(start-0.02, start)
	if got := 10 * math.Log10((power(start, start+0.0048)/noise-1)*500e3/50e3); math.Abs(got-20) > 0.3 {
		t.Errorf("Eb/N0 is %.2f dB", got)
	}
}

// A plain discriminator must find the published chips of the preamble and the sync word.
func TestBurstHasTheRightChips(t *testing.T) {
	for protocol, want := range map[event.Protocol]struct {
		chips   uint64
		samples int
	}{event.FLARM: {0x5599A5A955666596, 4840}, event.ADSL: {0x559995A69A65A96A, 4520}, event.OGN: {0xAA6655A59699965A, 4840}} {
		wave := Burst(senders[protocol].framing, make([]byte, 26), 1e6, 0)
		var chips uint64
		for chip := 4; chip < 68; chip++ {
			chips <<= 1
			if cmplx.Phase(complex128(wave.At(10*chip+6)/wave.At(10*chip+4))) > 0 {
				chips++
			}
		}
		if chips != want.chips || wave.Len() != want.samples {
			t.Errorf("%s: %d samples, with the chips %X", protocol, wave.Len(), chips)
		}
	}
}

func TestGlidersFlyAsTheySay(t *testing.T) {
	g := &open(t, someSky()).gliders[0]
	circling := 0
	for at := 0.0; at < 170; at += 0.1 {
		fix := g.at(at)
		said := cmplx.Rect(fix.SpeedMPS*0.1, fix.CourseDeg*math.Pi/180)
		if moved := complex(g.point(at).Offset(g.point(at + 0.1))); cmplx.Abs(moved-said) > 0.2 {
			t.Fatalf("at %.1f s it moved %.2f m, but said %.2f", at, moved, said)
		}
		if fix.Movement == flarm.Circling {
			circling++
		}
	}
	if circling == 0 {
		t.Error("it never circled")
	}
}

func TestTruthGoesRoundTheTask(t *testing.T) {
	cfg := someSky()
	cfg.Gliders = 1
	s := open(t, cfg)
	lines, positions := "", 0
	for _, e := range s.truth(100) {
		if p, ok := e.(*event.Passing); ok {
			lines += p.Line + " "
		} else {
			positions++
		}
	}
	if lines != "start north south start north " || positions != 100 {
		t.Errorf("%d positions, and the lines %q", positions, lines)
	}
}

func TestImpossibleSkiesAreRefused(t *testing.T) {
	for i, spoil := range []func(*Config){
		func(c *Config) { c.Rate = 1e3 },
		func(c *Config) { c.FreqHz = 433.9e6 },
		func(c *Config) { c.Gliders = maxGliders + 1 },
		func(c *Config) { c.Version = 5 },
		func(c *Config) { c.Seconds = math.NaN() },
		func(c *Config) { c.Site.Lat = 90 },
		func(c *Config) { c.Start = time.Time{} },
	} {
		cfg := someSky()
		spoil(&cfg)
		if _, err := New(cfg); err == nil {
			t.Errorf("case %d was taken", i)
		}
	}
}

func BenchmarkSecond(b *testing.B) {
	cfg := someSky()
	cfg.Seconds = 0
	s := open(b, cfg)
	for b.Loop() {
		if _, err := io.CopyN(io.Discard, s, 1e6); err != nil {
			b.Fatal(err)
		}
	}
}
