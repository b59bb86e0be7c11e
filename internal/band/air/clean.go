package air

import (
	"math"

	"github.com/lapwing-timing/lapwing/internal/signal/dsp"
)

// bitKinds counts the values of a bit and the two beside it.
const bitKinds = 8

// cleaner subtracts known signals from baseband samples.
type cleaner struct {
	tones       *toneFinder
	tone, model dsp.IQ
	means       []complex64
	bits        []byte
}

func newCleaner() *cleaner {
	return &cleaner{
		tones: newToneFinder(),
		tone:  dsp.MakeIQ(maxBaseband), model: dsp.MakeIQ(burstLen),
	}
}

// removeCarrier subtracts the steady carrier that is within a kilohertz or so of hz.
func (c *cleaner) removeCarrier(y dsp.IQ, hz float64) {
	const step = 2 * blockLen
	tone := c.tone.Slice(0, y.Len())
	dsp.Tone(tone, hz/basebandRate)
	c.means = c.means[:0]
	for lo := 0; lo+step <= y.Len(); lo += step {
		c.means = append(c.means, dsp.Correlate(y.Slice(lo, lo+step), tone.Slice(lo, lo+step)))
	}
	dsp.Tone(tone, hz/basebandRate+c.tones.strongest(c.means)/step)
	project(y, tone)
}

// removeBurst subtracts a burst that has been read from y, which begins at moment
// t and is centred on hz.
//
// A sample depends only on where in its bit it is, on that bit and on the two
// beside it. The mean of each such kind of sample is thus the burst's own
// shape, with the sender's filter and the radio's in it.
func (c *cleaner) removeBurst(y dsp.IQ, k *reading, t, hz float64) {
	// In fewer samples the means would hold too much of what is to be kept.
	const shortest = 6 * blockLen
	start := int(math.Round((k.t - t) * basebandRate))
	// The bits from first up to end are wholly in y.
	first, end := max(samplesPerBit-1-start, 0)/samplesPerBit, min((y.Len()-start)/samplesPerBit, k.protocol.Bits())
	if (end-first)*samplesPerBit < shortest {
		return
	}
	y = y.Slice(start+first*samplesPerBit, start+end*samplesPerBit)
	tone, model := c.tone.Slice(0, y.Len()), c.model.Slice(0, y.Len())
	dsp.Tone(tone, (hz-k.hz)/basebandRate)
	dsp.Mix(model, y, tone, 1)
	c.bits = k.protocol.AppendBurst(c.bits[:0], k.body[:])
	kinds := kindsOf(c.bits)
	average(model.I, kinds[first:end])
	average(model.Q, kinds[first:end])
	dsp.Affine(tone.Q, tone.Q, -1, 0) // to turn it back
	dsp.Mix(model, model, tone, 1)

	// Fitting piece by piece follows a sender whose phase wanders.
	pieces := max(1, y.Len()/(10*blockLen))
	for i := range pieces {
		lo, hi := i*y.Len()/pieces, (i+1)*y.Len()/pieces
		project(y.Slice(lo, hi), model.Slice(lo, hi))
	}
}

// kindsOf returns each bit of a burst with the two beside it.
func kindsOf(bits []byte) (kinds [burstBits]uint8) {
	kind := bits[0]<<1 | bits[0]
	for n := range bits {
		kind = (kind<<1 | bits[min(n+1, len(bits)-1)]) & (bitKinds - 1)
		kinds[n] = kind
	}
	return kinds
}

// average replaces the samples of each bit with the mean of all bits of its kind.
func average(burst []float32, kinds []uint8) {
	var counts [bitKinds]float32
	var shapes [bitKinds][samplesPerBit]float32
	for n, kind := range kinds {
		shape, bit := &shapes[kind], (*[samplesPerBit]float32)(burst[n*samplesPerBit:])
		shape[0], shape[1], shape[2], shape[3] = shape[0]+bit[0], shape[1]+bit[1], shape[2]+bit[2], shape[3]+bit[3]
		counts[kind]++
	}
	for kind, count := range counts {
		for place := range samplesPerBit {
			shapes[kind][place] /= max(count, 1)
		}
	}
	for n, kind := range kinds {
		*(*[samplesPerBit]float32)(burst[n*samplesPerBit:]) = shapes[kind]
	}
}

// project subtracts from y the multiple of shape that leaves least.
func project(y, shape dsp.IQ) {
	dsp.AddScaled(y, shape, scale(dsp.Correlate(y, shape), -1/(real(dsp.Correlate(shape, shape))+leastPower)))
}
