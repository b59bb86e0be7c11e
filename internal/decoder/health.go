package decoder

import (
	"math"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/signal/dsp"
)

// tally counts the converter's readings, and those of them at full scale.
type tally struct{ readings, clipped int64 }

func (t tally) clippedPctSince(earlier tally) float64 {
	return 100 * float64(t.clipped-earlier.clipped) / float64(max(1, t.readings-earlier.readings))
}

// status emits each receiver's health since the last status.
func (d *Decoder) status(latest dsp.IQ) {
	offset := math.Hypot(float64(dsp.Sum(latest.I)), float64(dsp.Sum(latest.Q))) / float64(latest.Len())
	for i := range d.listeners {
		l := &d.listeners[i]
		now := l.report()
		d.stamp(&event.Status{
			Header:     event.Header{Protocol: l.protocols[0], T: float64(d.clock) / d.signal.Rate},
			NoiseDB:    dsp.Round(now.NoiseDB, 1),
			DCOffset:   dsp.Round(offset, 4),
			ClippedPct: dsp.Round(d.total.clippedPctSince(d.atStatus), 4),
			Detected:   now.Detected - l.atStatus.Detected,
			Decoded:    now.Decoded - l.atStatus.Decoded,
		})
		l.atStatus = now
	}
	second := max(1, int64(d.signal.Rate))
	d.atStatus, d.statusDue = d.total, (d.clock/second+1)*second
}

// Summary tells how a stream has fared since its start.
type Summary struct {
	Seconds float64
	// ClippedPct is the share of the converter's readings that were at full scale.
	ClippedPct float64
	// Reports has an entry for each band. One that heard nothing ends its
	// remarks with what to try.
	Reports []Report
}

// Summary returns the totals so far.
func (d *Decoder) Summary() Summary {
	s := Summary{Seconds: d.Seconds(), ClippedPct: d.total.clippedPctSince(tally{})}
	for _, l := range d.listeners {
		r := l.report()
		r.Band = l.name
		r.Remarks.AddIf(r.Decoded == 0 && !r.Unreadable, l.silent)
		s.Reports = append(s.Reports, r)
	}
	return s
}
