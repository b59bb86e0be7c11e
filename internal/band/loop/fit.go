package loop

import (
	"math"

	"github.com/lapwing-timing/lapwing/internal/signal/dsp"
)

// beginsWithPreamble reports whether the preamble is about as strong as the frame's
// other symbols.
func (d *demodulator) beginsWithPreamble() bool {
	return d.preambleSum() > 0.55*preambleLen*d.amplitude
}

func (d *demodulator) preambleSum() float32 { return dsp.Dot(d.params.preamble[:], d.frame().I) }

// blindFit says how much the frame looks like BPSK, before any decoding. It is
// about 0.55 on noise, 1 on a frame at -3 dB, and 1.5 at 0 dB.
func (d *demodulator) blindFit() float32 {
	frame, preamble := d.frame(), d.preambleSum()
	return (dsp.Dot(frame.I, frame.I) + preamble*preamble/preambleLen) / (float32(frame.Len()) * d.noise)
}

// leastMetric returns the metric under which no new message could beat the noise.
func (d *demodulator) leastMetric() int {
	sum := sqrt(float32(overNoiseByChance+d.params.choices+leastSurplus) * float32(d.params.frameLen()) * d.noise)
	return int(max(0, 0.97*(sum-d.preambleSum())*d.softScale()))
}

// fit is how well a frame explains what was heard.
type fit struct {
	// surplus is the least of its leads: over noise, less what luck gives, over
	// other BPSK, and over spurs.
	surplus float64
	// metric sums the soft symbols times its ±1, and cost those that speak against it.
	metric, cost int
}

// overNoise returns the lead of the frame in sent over noise, less what luck gives.
func (d *demodulator) overNoise() float64 {
	frame := d.frame()
	sum, n := dsp.Dot(frame.I, d.sent[edgeLen:]), float32(frame.Len())
	// The noise is the floor's, unless what the frame leaves unexplained is clearly more.
	noise := max(d.noise, 0.85*(d.power-sum*sum/(n*n)))
	return float64(max(sum, 0)*sum/(n*noise)) - overNoiseByChance
}

// fit weighs the frame in sent.
func (d *demodulator) fit() (f fit) {
	d.budget.spend(fitWork)
	// Spurs that beat with each other look like BPSK whose sign seldom changes.
	const steady = 10
	var overBPSK float32
	var spurs int // the metric of the best such signal
	all, symbols := d.softSymbols(), d.messageSymbols()
	for lo := 0; lo < len(all); lo += steady {
		var sum int
		soft := all[lo:][:steady]
		for k, symbol := range symbols[lo:][:steady] {
			favour := int(soft[k]) * int(symbol)
			overBPSK += symbolGain[uint8(maxSoft+favour)]
			f.metric, f.cost, sum = f.metric+favour, f.cost-min(favour, 0), sum+int(soft[k])
		}
		spurs += max(sum, -sum)
	}
	f.surplus = min(d.overNoise(), float64(overBPSK), float64(f.metric-spurs)/metricPerNat)
	return f
}

// overLeadIn returns the lead of the frame in sent over the start of a clone's frame:
// silence, a bare carrier, and then any BPSK. The codes send a run of zeros as a bare
// carrier too, so noise before a long lead-in could pass for a round number's preamble.
func (d *demodulator) overLeadIn() float64 {
	// Each is the least lead so far, in soft units, over such a signal that is now in that state.
	var silence, plus, minus, data float32
	scale, half := d.softScale(), d.softScale()*d.amplitude/4
	lower := func(a, b float32) float32 { // min would also look for NaN
		if a < b {
			return a
		}
		return b
	}
	for k, v := range d.frame().I {
		soft := v * scale
		favour := soft * d.sent[edgeLen+k]
		gain := softPerNat * symbolGain[uint8(min(max(int32(favour+(maxSoft+0.5)), 0), 2*maxSoft))]
		data = lower(data, lower(plus, minus)) + gain
		plus, minus = lower(plus, silence)+(favour-soft)/2, lower(minus, silence)+(favour+soft)/2
		silence += favour/2 - half
	}
	return float64(lower(data, lower(plus, minus))) / softPerNat
}

// explainsEveryPart reports whether the frame in sent is as strong in each run of 16
// symbols as in the whole, as nearly as the noise allows. A receiver that slips in phase
// or timing can read another codeword, which is right on both sides of the slip and
// wrong within it. Another car's frame spoils a part too, but adds to its power.
func (d *demodulator) explainsEveryPart() bool {
	d.budget.spend(2 * fitWork)
	// unevenness is that of a true frame, from cut-out interference and from the car's movement.
	const partLen, unevenness = 2 * chunkSymbols, 0.06
	frame, sent := d.frame(), d.sent[edgeLen:]
	var all [maxSymbols]float32
	neighbours := all[:frame.Len()]
	smear := d.smear(neighbours)

	type part struct{ amplitude, power float32 }
	parts := make([]part, 0, len(d.turnedDown))
	var mean, weights, cleanPower float32
	unexplained := float32(math.MaxFloat32)
	for lo := 0; lo+chunkSymbols < frame.Len(); lo += chunkSymbols {
		if c := (edgeLen + lo) / chunkSymbols; d.turnedDown[c] || d.turnedDown[c+1] {
			continue
		}
		first := min(lo, frame.Len()-partLen)
		heard := frame.Slice(first, first+partLen)
		amplitude, power := dsp.Dot(heard.I, sent[first:])/partLen, dsp.Energy(heard)/partLen
		rest := max(power-amplitude*amplitude, d.noise)
		if rest < unexplained {
			unexplained, cleanPower = rest, power
		}
		amplitude -= smear * dsp.Dot(neighbours[first:][:partLen], sent[first:]) / partLen
		parts, mean = append(parts, part{amplitude, power}), mean+amplitude/rest
		weights += 1 / rest
	}
	mean /= weights
	for _, p := range parts {
		noise := unexplained + max(0, p.power-cleanPower)
		if mean-p.amplitude > unevenDeviations*sqrt(noise/(2*partLen)+unevenness*unevenness*mean*mean) {
			return false
		}
	}
	return true
}

// smear returns how much of its two neighbours in sent each symbol holds, by least
// squares. It fills neighbours with their sums.
func (d *demodulator) smear(neighbours []float32) float32 {
	heard, n := d.frame().I, float32(len(neighbours))
	d.sent[edgeLen-1], d.sent[edgeLen+len(heard)] = 0, 0
	dsp.Filter(neighbours, d.sent[edgeLen-1:], []float32{1, 1}, 2)
	sent := d.sent[edgeLen:]
	alike := dsp.Dot(neighbours, sent) / n
	return (dsp.Dot(neighbours, heard) - alike*dsp.Dot(heard, sent)) / (dsp.Dot(neighbours, neighbours) - alike*alike*n)
}

// symbolGain is the log of twice the chance that a symbol was sent, given a soft
// value in its favour. No symbol is ever quite ruled out, for the sake of sparks
// and overlaps.
var symbolGain = func() (table [256]float32) {
	const outliers = 0.015
	for i := range table {
		chance := 1 / (1 + math.Exp(float64(maxSoft-i)/softPerNat))
		table[i] = float32(math.Log(2 * (outliers + (1-2*outliers)*chance)))
	}
	return table
}()

// likelyCost is what a soft symbol of each size costs the true message, on average.
var likelyCost = func() (table [256]float32) {
	for size := range table {
		table[size] = float32(float64(size) / (1 + math.Exp(float64(size)/softPerNat)))
	}
	return table
}()
