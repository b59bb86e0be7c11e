package lines

import (
	"sync"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/input/radio"
	"github.com/lapwing-timing/lapwing/internal/setupcheck"
	"github.com/lapwing-timing/lapwing/internal/signal/dsp"
	"github.com/lapwing-timing/lapwing/internal/signal/sample"
)

const (
	spectrumBins = 512
	// A glimpse is this many spectra, whose mean has about a decibel of grass.
	glimpseSpectra = 16
	glimpseLen     = glimpseSpectra * spectrumBins
	glimpsesPerS   = 4
)

const (
	// clippingHeldS keeps the advice up from one lap to the next.
	clippingHeldS = 60
	// quietRise is how fast the quiet level may rise a glimpse: 6 dB in 4 seconds,
	// so that a passing car hardly moves it.
	quietRise = 1.045
)

// Spectrum is the power in a line's band. Bin i is at LowHz + i*StepHz.
type Spectrum struct {
	LowHz  float64 `json:"low_hz"`
	StepHz float64 `json:"step_hz"`
	// DB is relative to a carrier at full scale.
	DB []float32 `json:"db"`
}

// Spectra returns the spectrum of the latest samples of each line that has some, by its name.
func (s *Set) Spectra() map[string]Spectrum {
	spectra := map[string]Spectrum{}
	for _, l := range s.lines {
		if l.decoding == nil {
			continue
		}
		if signal, glimpse := l.decoding.scope.latest(); glimpse.Len() > 0 {
			spectra[l.Name] = spectrumOf(signal, glimpse)
		}
	}
	return spectra
}

// scope keeps a glimpse of a stream a few times a second. Its spectrum is worked
// out only when asked for, and on the asker's time.
type scope struct {
	raw  []byte // the glimpse being gathered
	wait int    // bytes until the next

	mu       sync.Mutex
	signal   sample.Signal
	glimpse  dsp.IQ
	quiet    float64 // the level between passings
	clipping bool
	clippedT float64
}

func (s *scope) start(signal sample.Signal) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.signal = signal
}

func (s *scope) write(p []byte) {
	encoding := s.signal.Encoding
	if !encoding.IsIQ() && !encoding.IsReal() {
		return
	}
	passed := min(s.wait, len(p))
	s.wait, p = s.wait-passed, p[passed:]
	size := glimpseLen * encoding.Size()
	if s.raw = append(s.raw, p[:min(len(p), size-len(s.raw))]...); len(s.raw) < size {
		return
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	first := s.glimpse.Len() == 0
	if first {
		s.glimpse = dsp.MakeIQ(glimpseLen)
	}
	encoding.Unpack(s.glimpse, s.raw)
	level := setupcheck.Level(s.glimpse)
	if !first {
		level = min(level, max(s.quiet, setupcheck.TooQuiet8Bit/2)*quietRise)
	}
	s.quiet = level
	s.raw, s.wait = s.raw[:0], int(s.signal.Rate/glimpsesPerS)*encoding.Size()
}

func (s *scope) noteStatus(status *event.Status) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if status.ClippedPct >= setupcheck.ClippedPct {
		s.clipping, s.clippedT = true, status.T
	} else if status.T-s.clippedT > clippingHeldS {
		s.clipping = false
	}
}

func (s *scope) latest() (sample.Signal, dsp.IQ) {
	s.mu.Lock()
	defer s.mu.Unlock()
	glimpse := dsp.MakeIQ(s.glimpse.Len())
	glimpse.Copy(s.glimpse)
	return s.signal, glimpse
}

// levels returns the stream's kind, and how it fits the converter. The levels are zero, which asks for nothing, until there are samples.
func (s *scope) levels(source radio.Status) (sample.Signal, setupcheck.Levels) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.glimpse.Len() == 0 {
		return s.signal, setupcheck.Levels{}
	}
	return s.signal, setupcheck.Levels{Encoding: s.signal.Encoding, Quiet: s.quiet, Clipping: s.clipping, FixedGain: source.FixedGain, Gain: source.Gain}
}

func spectrumOf(signal sample.Signal, glimpse dsp.IQ) Spectrum {
	fft, taper, tapered := dsp.NewFFT(spectrumBins), dsp.MakeIQ(spectrumBins), dsp.MakeIQ(spectrumBins)
	dsp.Tone(tapered, 1.0/spectrumBins)
	dsp.Affine(taper.I, tapered.I, -0.5, 0.5) // Hann's window
	power, bins := make([]float64, spectrumBins), make([]float32, spectrumBins)
	for from := 0; from < glimpseLen; from += spectrumBins {
		dsp.Mix(tapered, glimpse.Slice(from, from+spectrumBins), taper, 1)
		fft.PowerFrom(bins, tapered, -spectrumBins/2)
		for i, p := range bins {
			power[i] += float64(p)
		}
	}
	view := Spectrum{LowHz: signal.FreqHz - signal.Rate/2, StepHz: signal.Rate / spectrumBins}
	fullScale := float64(glimpseSpectra * spectrumBins * spectrumBins / 4) // the taper halves a carrier
	if signal.Encoding.IsReal() {
		view.LowHz, power, fullScale = 0, power[spectrumBins/2:], fullScale/4
	}
	for _, p := range power {
		const floor = 1e-15 // keeps silence a number
		view.DB = append(view.DB, float32(dsp.Round(dsp.PowerDB(p/fullScale+floor), 1)))
	}
	return view
}
