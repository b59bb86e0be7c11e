package loop

import (
	"cmp"
	"math"
	"slices"

	"github.com/lapwing-timing/lapwing/internal/signal/dsp"
)

// Interference is what the receiver is taking out of the band.
type Interference struct {
	// Tones are the frequencies of its narrow signals, in hertz, the strongest first.
	// There are none on a clean band.
	Tones []float64
	// Steady says that all are steady, and so are removed at no cost to the frames.
	Steady bool
	// SpacingHz is how far apart they are, if they are the harmonics of one source, or else 0.
	SpacingHz float64
}

// tone is a narrow signal, with its offset from the carrier and its power over the noise's.
type tone struct{ hz, power float64 }

const binHz = workRate / spectrumLen

// Interference returns what has been taken out in the last second or so. No samples
// may be queued: see [Receiver.CatchUp].
func (r *Receiver) Interference() Interference {
	var tones []tone
	if r.cleaner.exciser.active() {
		tones = r.cleaner.exciser.history.tones()
	}
	found := Interference{Steady: len(tones) == 0}
	for _, s := range r.cleaner.notch.spurs {
		t := tone{math.Remainder(s.turnsPerSample, 1) * workRate, norm(s.amplitude) / float64(r.noise.power)}
		// Every radio has faint spurs of its own.
		if !s.fixed && t.power > 1 && !slices.ContainsFunc(tones, func(u tone) bool { return math.Abs(u.hz-t.hz) < 5*binHz }) {
			tones = append(tones, t)
		}
	}
	found.SpacingHz = evenSpacing(tones)
	slices.SortFunc(tones, func(a, b tone) int { return cmp.Compare(b.power, a.power) })
	for _, t := range tones {
		found.Tones = append(found.Tones, carrierHz+t.hz)
	}
	return found
}

// evenSpacing returns the gap that most neighbours among the tones have, or 0.
func evenSpacing(tones []tone) float64 {
	if len(tones) < 3 {
		return 0
	}
	slices.SortFunc(tones, func(a, b tone) int { return cmp.Compare(a.hz, b.hz) })
	gaps := make([]float64, len(tones)-1)
	for i := range gaps {
		gaps[i] = tones[i+1].hz - tones[i].hz
	}
	slices.Sort(gaps)
	median := gaps[len(gaps)/2]
	var sum, count float64
	for _, gap := range gaps {
		if math.Abs(gap-median) < 2*binHz {
			sum, count = sum+gap, count+1
		}
	}
	if count < max(2, float64(len(gaps))/2) {
		return 0
	}
	return sum / count
}

// cutHistory sums what was cut from each bin lately, in one block of each batch, over the floor's power.
type cutHistory struct {
	power  [spectrumLen]float32
	blocks int
}

// historyBlocks take 0.4 s. Then the past counts half.
const historyBlocks = 512

func (h *cutHistory) add(cut *binSet, power []float32, floors *[binWords]float32) {
	for bin := range cut.all() {
		h.power[bin] += power[bin] / floors[bin/dsp.MarkLen]
	}
	if h.blocks++; h.blocks == historyBlocks {
		dsp.Affine(h.power[:], h.power[:], 0.5, 0)
		h.blocks /= 2
	}
}

// tones returns the runs of bins from which more than the floor's power was cut.
func (h *cutHistory) tones() (tones []tone) {
	const maxGap = 2 // bins within one run
	level := float32(h.blocks)
	for k := dsp.FirstAbove(h.power[:], level); k < spectrumLen; k += dsp.FirstAbove(h.power[k:], level) {
		var sum, moment float64
		for last := k; k < spectrumLen && k <= last+maxGap+1; k++ {
			if h.power[k] > level {
				last, sum, moment = k, sum+float64(h.power[k]), moment+float64(h.power[k])*float64(k-spectrumLen/2)
			}
		}
		tones = append(tones, tone{moment / sum * binHz, sum / float64(h.blocks) / spectrumLen})
	}
	return tones
}
