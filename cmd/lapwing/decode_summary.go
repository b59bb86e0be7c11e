package main

import (
	"fmt"
	"io"

	"github.com/dustin/go-humanize/english"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/decoder"
	"github.com/lapwing-timing/lapwing/internal/input/capture"
	"github.com/lapwing-timing/lapwing/internal/signal/sample"
)

const (
	// clippedAdvicePct is the share of readings at full scale from which the gain
	// is too high. Frames fill little of the time, so a small share is many of theirs.
	clippedAdvicePct = 0.1
	// No converter's noise is outside these levels. Floats that are have a scale
	// that the receivers do not take, or are no floats at all.
	leastFloatNoiseDB, mostFloatNoiseDB = -125, 80
)

// heard counts events for the closing summary.
type heard struct {
	passings, approaches, positions int
	senders                         map[transponder]bool
}

func (h *heard) count(e event.Event) {
	switch e.(type) {
	case *event.Passing:
		h.passings++
	case *event.Approach:
		h.approaches++
	case *event.Position:
		h.positions++
	default:
		return
	}
	if h.senders == nil {
		h.senders = map[transponder]bool{}
	}
	h.senders[transponder{e.Head().Protocol, e.Head().ID}] = true
}

// summarise prints the totals, and then what the receivers and we have to remark.
func (h *heard) summarise(w io.Writer, source *capture.Capture, s decoder.Summary) {
	signal := source.Signal
	weaker, stronger := "lower the gain, or add an attenuator", "more gain"
	if source.FixedGain() {
		weaker, stronger = "add an attenuator", "an amplifier"
	}
	var frames, unnamed int64
	var levels, remarks []string
	for _, r := range s.Reports {
		frames, unnamed = frames+r.Decoded, unnamed+r.Unnamed
		levels = append(levels, fmt.Sprintf("%.1f dB in the %s band", r.NoiseDB, r.Band))
		remarks = append(remarks, r.Remarks.Words()...)
	}
	if sampled := signal.Encoding.IsIQ() || signal.Encoding.IsReal(); sampled {
		fmt.Fprintf(w, "Read %.3f s of %s.\n%s\n", s.Seconds, capture.Describe(signal), h.totals(frames-unnamed))
		fmt.Fprintf(w, "Noise floor %s%s.\n", english.WordSeries(levels, "and"), clipping(signal.Encoding, s.ClippedPct))
	} else {
		fmt.Fprintln(w, h.totals(frames-unnamed))
	}
	switch {
	case frames == 0:
		if noiseDB := s.Reports[0].NoiseDB; isFloat(signal.Encoding) && (noiseDB < leastFloatNoiseDB || noiseDB > mostFloatNoiseDB) {
			remarks = append(remarks, "These floats are silent, or far too small or large: check --format, or scale them so that full scale is near 1.")
		}
	case len(h.senders) == 0 && len(remarks) == 0: // a receiver that knows why has said so
		remarks = append(remarks, "No transponder was heard often enough for a passing. It may be noise, or one at the edge of range: "+
			"check --rate and --freq, then try "+stronger+", or hold a transponder close.")
	}
	if s.ClippedPct >= clippedAdvicePct {
		remarks = append(remarks, "Clipping hides weak transponders and blurs the timing of strong ones: "+weaker+".")
	}
	if unnamed > 0 {
		remarks = append(remarks, fmt.Sprintf("Not counted: %s with no transponder number, such as status frames and time codes.", english.Plural(int(unnamed), "frame", "")))
	}
	for _, remark := range remarks {
		fmt.Fprintln(w, remark)
	}
}

func (h *heard) totals(frames int64) string {
	counts := []string{english.Plural(int(frames), "frame", ""), english.Plural(h.passings, "passing", "")}
	if h.approaches > 0 {
		counts = append(counts, english.Plural(h.approaches, "approach", "approaches"))
	}
	from := ""
	if h.positions > 0 { // and the receiver's remarks count the aircraft
		counts = append(counts, english.Plural(h.positions, "position", ""))
	} else if len(h.senders) > 0 {
		from = " from " + english.Plural(len(h.senders), "transponder", "")
	}
	return fmt.Sprintf("Heard %s%s.", english.WordSeries(counts, "and"), from)
}

func isFloat(e sample.Encoding) bool { return e == sample.F32 || e == sample.CF32 }

// clipping returns the clause on clipping. Floats have no full scale, and get none.
func clipping(e sample.Encoding, pct float64) string {
	switch {
	case isFloat(e):
		return ""
	case pct == 0:
		return "; nothing clipped"
	case pct < 0.01:
		return "; under 0.01 % of the readings clipped"
	}
	return fmt.Sprintf("; %.2f %% of the readings clipped", pct)
}
