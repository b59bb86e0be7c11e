package infraredsim

import (
	"bytes"
	"encoding/binary"
	"io"
	"math"
	"math/cmplx"
	"testing"

	"github.com/lapwing-timing/lapwing/event"
)

func race(t testing.TB, cfg Config) *Gate {
	t.Helper()
	g, err := New(cfg)
	if err != nil {
		t.Fatal(err)
	}
	return g
}

func TestSameConfigGivesSameSamples(t *testing.T) {
	cfg := Config{Rate: 1.2e6, Seconds: 0.05, Seed: 3, Drones: []Drone{{Protocol: event.ERLT, ID: 5, FirstS: 0.02}}}
	first, _ := io.ReadAll(race(t, cfg))
	second, _ := io.ReadAll(race(t, cfg))
	if len(first) != 120000 || !bytes.Equal(first, second) {
		t.Errorf("%d and %d bytes, or they differ", len(first), len(second))
	}
}

func TestTruthHasEveryLap(t *testing.T) {
	g := race(t, Config{Rate: 1.2e6, Seconds: 1, Drones: []Drone{
		{Protocol: event.ILap, ID: 42863, FirstS: 0.1, LapS: 0.4},
		{Protocol: event.ARCiTimer, ID: 9, FirstS: 0.3},
	}})
	if _, err := io.Copy(io.Discard, g); err != nil {
		t.Fatal(err)
	}
	var ids string
	for _, e := range g.Truth() {
		ids += e.Head().ID + " "
	}
	if ids != "0042863 9 0042863 0042863 " {
		t.Errorf("the truth names %s", ids)
	}
}

// strongestCell returns the greatest amplitude, in counts, that iLap's carrier has in any lit cell.
func strongestCell(t *testing.T, cfg Config) (peak float64, g *Gate) {
	t.Helper()
	const cell = 52 // samples; at this rate no strong harmonic folds onto the carrier
	cfg.Rate, cfg.Seconds = cell*38400, 0.02
	g = race(t, cfg)
	raw, _ := io.ReadAll(g)
	for start := 0; start+cell < len(raw)/2; start += 3 {
		var sum complex128
		for n := start; n < start+cell; n++ {
			sum += cmplx.Rect(float64(int16(binary.LittleEndian.Uint16(raw[2*n:]))), 2*math.Pi*float64(n)*12/cell)
		}
		peak = max(peak, 2*cmplx.Abs(sum)/(cell*11.0/12))
	}
	return peak, g
}

func TestDronesAreAsBrightAsTheTruthSays(t *testing.T) {
	peak, g := strongestCell(t, Config{Drones: []Drone{{Protocol: event.ILap, FirstS: 0.01, SpeedMPS: 1, SNRdB: 55}}})
	if got, want := 20*math.Log10(peak/(1<<15)), g.Truth()[0].(*event.Passing).RSSIdB; math.Abs(got-want) > 0.25 {
		t.Errorf("the carrier is at %.2f dB, and the truth says %.1f", got, want)
	}
}

func TestPacketsHaveTheirSNR(t *testing.T) {
	peak, g := strongestCell(t, Config{Packets: []Packet{{Protocol: event.ILap, T: 0.008, SNRdB: 55}}})
	energy, density := peak*peak/2/38400, noiseRMS*noiseRMS/(g.Signal().Rate/2)
	if got := 10 * math.Log10(energy/density); math.Abs(got-55) > 0.25 {
		t.Errorf("the SNR is %.2f dB", got)
	}
}

func TestImpossibleRacesAreRefused(t *testing.T) {
	for _, cfg := range []Config{
		{Rate: 48e3},
		{Rate: 2e6, Seconds: -1},
		{Rate: 2e6, Drones: []Drone{{Protocol: event.ILap, LapS: 1, GlimpseDB: 40}}},
		{Rate: 2e6, Drones: []Drone{{Protocol: event.ILap, LapS: 9, GlimpseDB: -3}}},
		{Rate: 2e6, Drones: []Drone{{Protocol: event.RC3}}},
		{Rate: 2e6, Drones: []Drone{{Protocol: event.ILap, ID: -1}}},
		{Rate: 2e6, Drones: []Drone{{Protocol: event.ERLT, ID: 64}}},
		{Rate: 2e6, Drones: []Drone{{Protocol: event.ILap, LapS: 0.01}}},
		{Rate: 2e6, Drones: []Drone{{Protocol: event.ILap, SpeedMPS: math.NaN()}}},
	} {
		if _, err := New(cfg); err == nil {
			t.Errorf("%+v is accepted", cfg)
		}
	}
}

// BenchmarkSecond makes one second of samples an iteration.
func BenchmarkSecond(b *testing.B) {
	g := race(b, Config{Rate: 1.2e6, Drones: []Drone{{Protocol: event.ILap, LapS: 2}, {Protocol: event.ERLT, LapS: 3}}})
	for b.Loop() {
		if _, err := io.CopyN(io.Discard, g, 2*1.2e6); err != nil {
			b.Fatal(err)
		}
	}
}
