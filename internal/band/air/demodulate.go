package air

import (
	"math"
	"math/cmplx"

	"github.com/lapwing-timing/lapwing/internal/signal/dsp"
)

const (
	frameLen = frameBits * samplesPerBit
	// A frame may begin at any of the first starts samples, and syncSpan of them
	// hold its sync word wherever it does.
	starts   = burstLen
	syncSpan = starts + syncBits*samplesPerBit + pulseLen
	// The pilot's phase is measured in blocks, and smoothed over phaseReach blocks
	// either way. More would hear no weaker bursts, and lose senders that drift.
	blockLen   = 8 * samplesPerBit
	blocks     = frameLen / blockLen
	phaseReach = 4
	// A bit's pulse reaches pulseLead samples into the bit before, and as far into the next.
	pulseLead = 2
	pulseLen  = samplesPerBit + 1 + 2*pulseLead
	// minSyncShare is how much of the energy in 32 bits must match syncWord. Noise
	// gets there once in 60,000 tries, and a readable burst has half or more.
	minSyncShare = 0.3
	// clickLevel is the energy round a bit, over the mean, that noise alone seldom reaches.
	clickLevel = 1.7
)

// nominalPulse is the imaginary part of a 0, from its start to its end, at
// ±50 kHz and a BT of 0.5.
var nominalPulse = [pulseLen]float32{pulseLead: 0.3, 0.93, 0.6, 0.93, 0.3}

// demodulator reads a burst from baseband samples that are within a kilohertz
// or so of its frequency.
type demodulator struct {
	sync, ones       [syncBits]float32
	pulses, matches  dsp.IQ
	energy, sum, fit []float32
	tones            *toneFinder
	frame            dsp.IQ
	data             [frameLen + pulseLen]float32 // the imaginary part, from pulseLead before the frame
	filtered, signs  [frameLen]float32
	soft             [frameBits]float32 // positive for a 0
	repairer         repairer
}

func newDemodulator() *demodulator {
	d := &demodulator{
		pulses: dsp.MakeIQ(maxBaseband), matches: dsp.MakeIQ(maxBaseband),
		energy: make([]float32, maxBaseband), sum: make([]float32, maxBaseband), fit: make([]float32, maxBaseband),
		tones: newToneFinder(), frame: dsp.MakeIQ(frameLen),
	}
	for n := range syncBits {
		d.sync[n], d.ones[n] = float32(1-2*bitAt([]byte(syncWord), n)), 1
	}
	return d
}

// read returns the burst whose frame begins at sample first of y, with t and hz
// counted from y's start and centre.
func (d *demodulator) read(y dsp.IQ, first int) (got reading) {
	frame := y.Slice(first, first+frameLen)
	pilots, late := measurePilot(frame)
	turnsPerBlock := d.tones.strongest(pilots[:])
	d.extractData(frame, &pilots, turnsPerBlock)

	// Senders differ in deviation and filter, and the bits need not start on a
	// sample. So a first reading of the bits gives the true pulse for a second.
	d.filter(&nominalPulse)
	pulse := d.measurePulse()
	d.filter(&pulse)
	d.removeOverlap(&pulse)
	got.power = d.distrustClicks(frame)

	if got.swapped = dsp.Dot(d.sync[:], d.soft[:]) < 0; got.swapped {
		dsp.Affine(d.soft[:], d.soft[:], -1, 0)
	}
	got.packet, got.unsure = d.repairer.decide((*[bodyBits]float32)(d.soft[syncBits:]))
	got.t = (float64(first)+late)/basebandRate - leadBits/bitRate
	got.hz = turnsPerBlock * basebandRate / blockLen
	return got
}

// findSync returns the sample at which syncWord fits best. The fit is a share
// of the energy there, so a stronger burst nearby does not draw it away.
func (d *demodulator) findSync(y dsp.IQ) (first int, found bool) {
	pulses := d.pulses.Slice(0, starts+syncBits*samplesPerBit)
	matches, sum, fit := d.matches.Slice(0, starts), d.sum[:starts], d.fit[:starts]
	taps := nominalPulse[pulseLead : pulseLen-pulseLead]
	dsp.Filter(pulses.I, y.I, taps, 1)
	dsp.Filter(pulses.Q, y.Q, taps, 1)
	dsp.Filter(matches.I, pulses.I, d.sync[:], samplesPerBit)
	dsp.Filter(matches.Q, pulses.Q, d.sync[:], samplesPerBit)
	dsp.Power(fit, matches)
	dsp.Power(d.energy[:pulses.Len()], pulses)
	// The energy of each byte, and then of all in the word.
	bytes := pulses.I[:starts+(syncBits-8)*samplesPerBit]
	dsp.Filter(bytes, d.energy, d.ones[:8], samplesPerBit)
	dsp.Filter(sum, bytes, d.ones[:len(syncWord)], 8*samplesPerBit)

	best := minSyncShare * float32(syncBits)
	over := excess(matches, fit, sum, best)
	for n := dsp.FirstAbove(over, 0); n < starts; n += 1 + dsp.FirstAbove(over[n+1:], 0) {
		if fit[n] > best*sum[n] {
			first, best, found = n, fit[n]/sum[n], true
		}
	}
	// A strong burst fits nearly as well a sample or two off, but is weaker there.
	for first > 0 && fit[first-1] > fit[first] {
		first--
	}
	for first+1 < starts && fit[first+1] > fit[first] {
		first++
	}
	// At either end the true peak may lie beyond. The next spectrum has that burst whole.
	return first, found && first > 0 && first < starts-1
}

// measurePilot returns the pilot's phasor in each block of a frame, and by how
// many samples the bits begin later than the frame.
func measurePilot(frame dsp.IQ) (pilots [blocks]complex64, late float64) {
	var cos, sin [blocks]complex64
	var axis complex64
	for b := range blocks {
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
	return pilots, turns * samplesPerBit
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

// extractData fills d.data with the part of a frame that is at right angles to the pilot.
func (d *demodulator) extractData(frame dsp.IQ, pilots *[blocks]complex64, turnsPerBlock float64) {
	dsp.Tone(d.frame, -turnsPerBlock/blockLen)
	for b := range pilots {
		pilots[b] *= d.frame.At(b*blockLen + blockLen/2)
	}
	dsp.Mix(d.frame, d.frame, frame, 1)
	for b := range blocks {
		var phase complex64
		for k := max(0, b-phaseReach); k < min(blocks, b+phaseReach+1); k++ {
			phase += scale(pilots[k], float32(phaseReach+1-max(k-b, b-k)))
		}
		phase = scale(phase, float32(1/math.Sqrt(float64(norm(phase))+leastPower)))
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
	for n, soft := range d.soft {
		d.signs[n*samplesPerBit] = float32(math.Copysign(1.0/frameBits, float64(soft)))
	}
	for k := range pulse {
		pulse[k] = dsp.Dot(d.signs[:], d.data[k:])
	}
	return pulse
}

// removeOverlap takes out of each soft bit what its neighbours' pulses put in.
func (d *demodulator) removeOverlap(pulse *[pulseLen]float32) {
	full := dsp.Dot(pulse[:], pulse[:]) + leastPower
	overlap := dsp.Dot(pulse[samplesPerBit:], pulse[:])
	var sure [frameBits + 2]float32
	for n, soft := range d.soft {
		sure[n+1] = min(max(2*soft/full, -1), 1)
	}
	for n := range d.soft {
		d.soft[n] -= overlap * (sure[n] + sure[n+2])
	}
}

// distrustClicks weakens the soft bits that have far more energy round them
// than the rest, as when another sender keys up. The repair then tries them
// first. It returns the frame's mean power.
func (d *demodulator) distrustClicks(frame dsp.IQ) float64 {
	const reach = samplesPerBit + 3 // from the sample before a bit to the second after
	clear(d.energy[:frameLen+reach])
	dsp.Power(d.energy[1:][:frameLen], frame)
	dsp.Filter(d.sum[:frameLen], d.energy, d.ones[:reach], 1)
	power := dsp.Sum(d.energy[1:][:frameLen]) / frameLen
	limit := clickLevel * reach * power
	for n := range d.soft {
		if energy := d.sum[n*samplesPerBit]; energy > limit {
			share := limit / energy
			d.soft[n] *= share * share * share * share
		}
	}
	return float64(power)
}
