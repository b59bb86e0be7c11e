package capture

import (
	"math"
	"strings"
	"testing"
	"time"
)

func TestHertz(t *testing.T) {
	for want, spellings := range map[Hertz][]string{
		2500000:   {"2500000", "2.5e6", "2.5E+06", "2.5M", "2.5m", "2500k", " 2.5 MHz ", "2.5MS/s", "2.5Msps", "2_500_000", "0.0025G"},
		868300000: {"868.3M", "868300kHz"},
		4100000:   {"4.1M"},
		0:         {"0"},
	} {
		for _, text := range spellings {
			var got Hertz
			if err := got.UnmarshalText([]byte(text)); err != nil || got != want {
				t.Errorf("%q gives %f, %v", text, got, err)
			}
		}
	}
	for _, text := range []string{"", "fast", "2,5M", "-5M", "NaN", "Inf", "1e999", "1e305G", "0x10", "5MM"} {
		wantError(t, new(Hertz).UnmarshalText([]byte(text)), "not a frequency")
	}
}

func TestTime(t *testing.T) {
	for text, want := range map[string]time.Time{
		"2026-05-17T14:30:00Z":        afternoon,
		"2026-05-17 16:30:00.5+02:00": afternoon.Add(time.Second / 2),
		"2026-05-17t14:30:00z":        afternoon,
		"1779028200":                  afternoon,
		"1779028200.000001":           afternoon.Add(time.Microsecond),
	} {
		var got Time
		if err := got.UnmarshalText([]byte(text)); err != nil || got.Time != want {
			t.Errorf("%q gives %v, %v", text, got, err)
		}
	}
	var now Time
	if err := now.UnmarshalText([]byte("now")); err != nil || time.Since(now.Time).Abs() > time.Hour {
		t.Errorf("now gives %v, %v", now, err)
	}
	for _, text := range []string{"", "2026-05-17T14:30:00", "17/05/2026", "1779028200000", "-1"} {
		wantError(t, new(Time).UnmarshalText([]byte(text)), "not a time")
	}
}

func FuzzWords(f *testing.F) {
	for _, seed := range []string{" .CFile", "2.5M", "1779028200.5", "2026-05-17T14:30:00Z", "g001_868.3M_1000k.cu8", "a_2_5M_1M6.cu8", "sample_rate=500000", "gqrx_20260517_143000_5000000_2500000_fc.raw"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		var h Hertz
		_, _ = h.UnmarshalText([]byte(text)), new(Time).UnmarshalText([]byte(text))
		if format := formatNamed(text); format != "" && !strings.Contains(formatList, string(format)) {
			t.Errorf("%q gives the format %q, which no message lists", text, format)
		}
		named := factsOfName(text)
		_, _ = parsePortaPack(text)
		for _, hz := range []float64{float64(h), named.Rate, named.FreqHz} {
			if !(hz >= 0) || math.IsInf(hz, 0) {
				t.Errorf("%q gives %g", text, hz)
			}
		}
	})
}
