package capture

import (
	"errors"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/lapwing-timing/lapwing/internal/signal/sample"
)

func TestWhatIsCreatedReadsBack(t *testing.T) {
	samples := []byte{0, 1, 127, 128, 200, 255}
	for enc, extensions := range map[sample.Encoding][]string{
		sample.CU8: {"cu8", "cs8", "cs16", "cf32", "wav", "sigmf", "sigmf-meta", "sigmf-data"},
		sample.CS8: {"cu8", "WAV"},
		sample.S8:  {"u8", "s16", "f32", "wav", "sigmf"},
	} {
		want := &played{Signal: sample.Signal{Encoding: enc, Rate: 2.5e6, Start: afternoon.Add(time.Millisecond)}}
		if want.Write(samples); enc.IsIQ() {
			want.FreqHz = 5e6
		}
		for _, ext := range extensions {
			path := filepath.Join(t.TempDir(), "made."+ext)
			w, err := Create(path, want.Signal)
			if err != nil {
				t.Fatal(err)
			}
			_, first := w.Write(samples[:3])
			_, second := w.Write(samples[3:])
			if err := errors.Join(first, second, w.Close()); err != nil {
				t.Fatal(err)
			}
			var opts Options
			if sample.Encoding(ext).Size() > 0 {
				opts = Options{Rate: 2.5e6, Freq: new(Hertz(want.FreqHz)), Time: Time{want.Start}}
			}
			got := playAll(Open(t.Context(), path, opts))
			if got.err != nil || got.Rate != want.Rate || got.FreqHz != want.FreqHz || got.Start != want.Start || !slices.Equal(got.readings(), want.readings()) {
				t.Errorf("%s as %s: %v of %+v, %v", enc, ext, got.readings(), got.Signal, got.err)
			}
		}
	}
}

func TestCreateRefusesAnExtensionThatCannotHoldTheSignal(t *testing.T) {
	for name, enc := range map[string]sample.Encoding{"a.bin": sample.CU8, "a.s16": sample.CU8, "a.cu8": sample.S16, "a.sr": sample.S16, "a.wav": sample.UART} {
		_, err := Create(filepath.Join(t.TempDir(), name), sample.Signal{Encoding: enc, Rate: 2e6})
		wantError(t, err, name, "must end in", string(enc))
	}
}
