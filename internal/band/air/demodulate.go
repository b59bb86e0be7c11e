package air

import (
	"math"
	"math/cmplx"

	"github.com/lapwing-timing/lapwing/internal/signal/dsp"
)

const (
	maxFrameLen = maxFrameBits * samplesPerBit
	// A frame may begin at any of the first starts samples, and syncSpan of them
	// hold its sync word wherever it does.
	starts   = burstLen
	syncSpan = starts + syncBits*samplesPerBit + pulseLen
	// The pilot's phase is measured in blocks, and smoothed over phaseReach blocks
	// either way. More would hear no weaker bursts, and lose senders that drift.
	blockLen   = 8 * samplesPerBit
	maxBlocks  = maxFrameLen / blockLen
	phaseReach = 4
	// A bit's pulse reaches pulseLead samples into the bit before, and as far into the next.
	pulseLead = 2
	pulseLen  = samplesPerBit + 1 + 2*pulseLead
	// minSyncShare is how much of the energy in 32 bits must match a sync word. Noise
	// gets there once in 60,000 tries, and a readable burst has half or more.
	minSyncShare = 0.3
	// minPilotShare is how much of a frame's power must be pilot. Noise that has passed
	// for a sync word has about 0.01, and the weakest burst that can be read 0.1.
	minPilotShare = 0.035
	// clickLevel is the energy round a bit, over the mean, that noise alone seldom reaches.
	clickLevel = 1.7
)

// nominalPulse is the imaginary part of a 0, from its start to its end, at
// ±50 kHz and a BT of 0.5.
var nominalPulse = [pulseLen]float32{pulseLead: 0.3, 0.93, 0.6, 0.93, 0.3}

// demodulator reads a burst from baseband samples that are within a kilohertz
// or so of its frequency.
type demodulator struct {
	ones             [syncBits]float32
	pulses, matches  dsp.IQ
	energy, sum, fit []float32
	tones            *toneFinder
	frame            dsp.IQ
	pilots, phases   [maxBlocks]complex64
	data             [maxFrameLen + pulseLen]float32 // the imaginary part, from pulseLead before the frame
	filtered, signs  [maxFrameLen]float32
	soft             []float32 // of the frame's bits, positive for a 0
}

func newDemodulator() *demodulator {
	d := &demodulator{
		pulses: dsp.MakeIQ(maxBaseband), matches: dsp.MakeIQ(maxBaseband),
		energy: make([]float32, maxBaseband), sum: make([]float32, maxBaseband), fit: make([]float32, maxBaseband),
		tones: newToneFinder(), frame: dsp.MakeIQ(maxFrameLen), soft: make([]float32, maxFrameBits),
	}
	dsp.Affine(d.ones[:], d.ones[:], 0, 1)
	return d
}

// read returns the burst whose frame begins at sample first of y, with t and hz
// counted from y's start and centre. Its body is left as soft bits, which are valid
// until the next call, or nil if no burst is there.
func (d *demodulator) read(y dsp.IQ, first int, protocol *decider) (got reading, soft []float32) {
	d.soft = d.soft[:syncBits+8*protocol.Len]
	frame := y.Slice(first, first+len(d.soft)*samplesPerBit)
	pilots := d.pilots[:frame.Len()/blockLen]
	late := measurePilot(pilots, frame)
	turnsPerBlock := d.tones.strongest(pilots)
	pilotPower := d.followPhase(frame.Len(), pilots, turnsPerBlock)
	if got.power = float64(dsp.Energy(frame)) / float64(frame.Len()); pilotPower <= minPilotShare*got.power {
		return got, nil
	}
	d.extractData(frame)

	// Senders differ in deviation and filter, and the bits need not start on a
	// sample. So a first reading of the bits gives the true pulse for a second.
	d.filter(&nominalPulse)
	pulse := d.measurePulse()
	d.filter(&pulse)
	d.removeOverlap(&pulse)
	d.scaleToOdds()
	d.distrustClicks(frame, float32(got.power))

	if got.swapped = dsp.Dot(protocol.sync[:], d.soft) < 0; got.swapped {
		dsp.Affine(d.soft, d.soft, -1, 0)
	}
	got.protocol = protocol
	got.t = (float64(first)+late)/basebandRate - leadBits/bitRate
	got.hz = turnsPerBlock * basebandRate / blockLen
	return got, d.soft[syncBits:]
}

// findSync returns the protocol whose sync word fits best, or nil, and the sample at
// which it does. The fit is a share of the energy there, so a stronger burst nearby
// does not draw it away.
func (d *demodulator) findSync(y dsp.IQ, protocols []*decider) (found *decider, first int) {
	pulses := d.pulses.Slice(0, starts+syncBits*samplesPerBit)
	matches, sum, fit := d.matches.Slice(0, starts), d.sum[:starts], d.fit[:starts]
	taps := nominalPulse[pulseLead : pulseLen-pulseLead]
	dsp.Filter(pulses.I, y.I, taps, 1)
	dsp.Filter(pulses.Q, y.Q, taps, 1)
	dsp.Power(d.energy[:pulses.Len()], pulses)
	// The energy of each byte, and then of all in the word.
	bytes := d.matches.I[:starts+(syncBits-8)*samplesPerBit]
	dsp.Filter(bytes, d.energy, d.ones[:8], samplesPerBit)
	dsp.Filter(sum, bytes, d.ones[:syncBits/8], 8*samplesPerBit)

	best := minSyncShare * float32(syncBits)
	for _, p := range protocols {
		dsp.Filter(matches.I, pulses.I, p.sync[:], samplesPerBit)
		dsp.Filter(matches.Q, pulses.Q, p.sync[:], samplesPerBit)
		dsp.Power(fit, matches)
		over := excess(matches, fit, sum, best)
		for n := dsp.FirstAbove(over, 0); n < starts; n += 1 + dsp.FirstAbove(over[n+1:], 0) {
			if fit[n] > best*sum[n] {
				// A strong burst fits nearly as well a sample or two off, but is weaker there.
				found, first, best = p, peakNear(fit, n), fit[n]/sum[n]
			}
		}
	}
	// At either end the true peak may lie beyond. The next spectrum has that burst whole.
	if first == 0 || first == starts-1 {
		return nil, 0
	}
	return found, first
}

// peakNear returns the top of the slope that x[n] is on.
func peakNear(x []float32, n int) int {
	for n > 0 && x[n-1] > x[n] {
		n--
	}
	for n+1 < len(x) && x[n+1] > x[n] {
		n++
	}
	return n
}

// measurePilot finds the pilot's phasor in each block of a frame, and returns by
// how many samples the bits begin later than the frame.
func measurePilot(pilots []complex64, frame dsp.IQ) (late float64) {
	var cos, sin [maxBlocks]complex64
	var axis complex64
	for b := range pilots {
		block := frame.Slice(b*blockLen, (b+1)*blockLen)
		cosI, sinI := pilotParts(block.I)
		cosQ, sinQ := pilotParts(block.Q)
		cos[b], sin[b] = complex(cosI, cosQ), complex(sinI, sinQ)
		axis += complex(norm(cos[b])-norm(sin[b]), 2*real(cos[b]*conj(sin[b])))
	}
	turns := cmplx.Phase(complex128(axis)) / (4 * math.Pi)
	delay := dsp.Phasor(turns)
	for b := range pilots {
		pilots[b] = scale(cos[b], real(delay)) + scale(sin[b], imag(delay))
	}
	return turns * samplesPerBit
}

// pilotParts correlates a block with a cosine and a sine of one period in a
// bit, which needs only sums.
func pilotParts(block []float32) (cos, sin float32) {
	for ; len(block) >= samplesPerBit; block = block[samplesPerBit:] {
		cos += block[0] - block[2]
		sin += block[1] - block[3]
	}
	return cos, sin
}

// followPhase finds the carrier of a frame: its frequency as a tone in d.frame, and
// what is left of its phase in d.phases. It returns the power of the pilot that shows them.
func (d *demodulator) followPhase(frameLen int, pilots []complex64, turnsPerBlock float64) (power float64) {
	dsp.Tone(d.frame.Slice(0, frameLen), -turnsPerBlock/blockLen)
	for b := range pilots {
		pilots[b] *= d.frame.At(b*blockLen + blockLen/2)
	}
	for b := range pilots {
		var phase complex64
		for k := max(0, b-phaseReach); k < min(len(pilots), b+phaseReach+1); k++ {
			phase += scale(pilots[k], float32(phaseReach+1-max(k-b, b-k)))
		}
		power += float64(norm(phase))
		d.phases[b] = scale(phase, float32(1/math.Sqrt(float64(norm(phase))+leastPower)))
	}
	const gain = (phaseReach + 1) * (phaseReach + 1) * blockLen / 2 // of a cosine's amplitude
	return power / (2 * gain * gain * float64(len(pilots)))
}

// extractData fills d.data with the part of a frame that is at right angles to the pilot.
func (d *demodulator) extractData(frame dsp.IQ) {
	dsp.Mix(d.frame.Slice(0, frame.Len()), d.frame, frame, 1)
	clear(d.data[pulseLead+frame.Len():])
	for b, phase := range d.phases[:frame.Len()/blockLen] {
		lo := b * blockLen
		data, i, q := d.data[pulseLead+lo:][:blockLen], d.frame.I[lo:][:blockLen], d.frame.Q[lo:][:blockLen]
		for n := range data {
			data[n] = q[n]*real(phase) - i[n]*imag(phase)
		}
	}
}

// filter fills d.soft by matching d.data with a pulse.
func (d *demodulator) filter(pulse *[pulseLen]float32) {
	dsp.Filter(d.filtered[:], d.data[:], pulse[:], 1)
	for n := range d.soft {
		d.soft[n] = d.filtered[n*samplesPerBit]
	}
}

// measurePulse returns the mean shape of a bit, taking the signs of d.soft as true.
func (d *demodulator) measurePulse() (pulse [pulseLen]float32) {
	share := 1 / float64(len(d.soft))
	for n, soft := range d.soft {
		d.signs[n*samplesPerBit] = float32(math.Copysign(share, float64(soft)))
	}
	for k := range pulse {
		pulse[k] = dsp.Dot(d.signs[:len(d.soft)*samplesPerBit], d.data[k:])
	}
	return pulse
}

// removeOverlap takes out of each soft bit what its neighbours' pulses put in.
func (d *demodulator) removeOverlap(pulse *[pulseLen]float32) {
	full := dsp.Dot(pulse[:], pulse[:]) + leastPower
	overlap := dsp.Dot(pulse[samplesPerBit:], pulse[:])
	var sure [maxFrameBits + 2]float32
	for n, soft := range d.soft {
		sure[n+1] = min(max(2*soft/full, -1), 1)
	}
	for n := range d.soft {
		d.soft[n] -= overlap * (sure[n] + sure[n+2])
	}
}

// scaleToOdds makes each soft bit the logarithm of its odds, so that those of two bursts can be added.
func (d *demodulator) scaleToOdds() {
	var mean float32
	for _, soft := range d.soft {
		mean += max(soft, -soft)
	}
	count := float32(len(d.soft))
	mean /= count
	if mean > 0 {
		dsp.Affine(d.soft, d.soft, 1/mean, 0)
		variance := max(dsp.Dot(d.soft, d.soft)/count-1, 0.01)
		dsp.Affine(d.soft, d.soft, 2/variance, 0)
	}
}

// distrustClicks weakens the soft bits that have far more energy round them
// than the rest, as when another sender keys up. The repair then tries them first.
func (d *demodulator) distrustClicks(frame dsp.IQ, power float32) {
	const reach = samplesPerBit + 3 // from the sample before a bit to the second after
	frameLen := frame.Len()
	clear(d.energy[:frameLen+reach])
	dsp.Power(d.energy[1:][:frameLen], frame)
	dsp.Filter(d.sum[:frameLen], d.energy, d.ones[:reach], 1)
	limit := clickLevel * reach * power
	for n := range d.soft {
		if energy := d.sum[n*samplesPerBit]; energy > limit {
			share := limit / energy
			d.soft[n] *= share * share * share * share
		}
	}
}
