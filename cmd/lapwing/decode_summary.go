package main

import (
	"fmt"
	"io"

	"github.com/dustin/go-humanize/english"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/capture"
	"github.com/lapwing-timing/lapwing/internal/decoder"
	"github.com/lapwing-timing/lapwing/internal/sample"
)

// clippedAdvicePct is the share of readings at full scale from which the gain
// is too high. Frames fill little of the time, so a small share is many of theirs.
const clippedAdvicePct = 0.1

// heard counts events for the closing summary.
type heard struct {
	passings, positions int
	senders             map[transponder]bool
}

func (h *heard) count(e event.Event) {
	switch e.(type) {
	case *event.Passing:
		h.passings++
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

func (h *heard) summarise(w io.Writer, signal sample.Signal, s decoder.Summary) {
	sampled := signal.Encoding.IsIQ() || signal.Encoding.IsReal()
	if sampled {
		fmt.Fprintf(w, "Read %.3f s of %s.\n", s.Seconds, capture.Describe(signal))
	}
	var frames int64
	var levels, remarks []string
	for _, r := range s.Reports {
		frames += r.Decoded
		levels = append(levels, fmt.Sprintf("%.1f dB in the %s band", r.NoiseDB, r.Band))
		remarks = append(remarks, r.Remarks...)
	}
	counts := []string{english.Plural(int(frames), "frame", ""), english.Plural(h.passings, "passing", "")}
	if h.positions > 0 {
		counts = append(counts, english.Plural(h.positions, "position", ""))
	}
	from := ""
	if len(h.senders) > 0 {
		from = " from " + english.Plural(len(h.senders), "transponder", "")
	} else if frames > 0 { // a receiver that decoded nothing says itself what to try
		remarks = append(remarks, "So few frames may be noise, or a transponder at the edge of range: "+
			"check --rate and --freq, then try more gain, or hold a transponder close.")
	}
	fmt.Fprintf(w, "Heard %s%s.\n", english.WordSeries(counts, "and"), from)
	if sampled {
		fmt.Fprintf(w, "Noise floor %s; %.3g %% of the readings clipped.\n", english.WordSeries(levels, "and"), s.ClippedPct)
	}
	if s.ClippedPct >= clippedAdvicePct {
		remarks = append(remarks, "Clipping hides weak transponders and blurs the timing of strong ones: lower the gain, or add an attenuator.")
	}
	for _, remark := range remarks {
		fmt.Fprintln(w, remark)
	}
}
