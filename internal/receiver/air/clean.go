package air

import (
	"math"

	"github.com/lapwing-timing/lapwing/internal/dsp"
)

// cleaner subtracts known signals from baseband samples.
type cleaner struct {
	tones               *toneFinder
	tone, turned, model dsp.IQ
	means               []complex64
	kinds               []uint8
}

func newCleaner() *cleaner {
	return &cleaner{
		tones: newToneFinder(),
		tone:  dsp.MakeIQ(maxBaseband), turned: dsp.MakeIQ(maxBaseband), model: dsp.MakeIQ(maxBaseband),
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

// removeBurst subtracts a burst whose bits are known, and which starts t
// seconds into y at hz.
//
// A sample depends only on where in its bit it is, on that bit and on the two
// beside it. The mean of each such kind of sample is thus the burst's own
// shape, with the sender's filter and the radio's in it.
func (c *cleaner) removeBurst(y dsp.IQ, bits []byte, t, hz float64) {
	const (
		unsent = 8 - leadBits // of the first byte of bits
		// In fewer samples the means would hold too much of what is to be kept.
		shortest = 6 * blockLen
	)
	start := int(math.Round(t * basebandRate))
	lo, hi := max(start, 0), min(start+burstBits*samplesPerBit, y.Len())
	if hi-lo < shortest {
		return
	}
	y = y.Slice(lo, hi)
	tone, turned, model := c.tone.Slice(0, y.Len()), c.turned.Slice(0, y.Len()), c.model.Slice(0, y.Len())
	dsp.Tone(tone, -hz/basebandRate)
	dsp.Mix(turned, y, tone, 1)

	var shape [8 * samplesPerBit]complex64
	var counts [len(shape)]float32
	c.kinds = c.kinds[:0]
	neighbourhood := 0
	for n := range y.Len() {
		bit, place := unsent+(lo+n-start)/samplesPerBit, (lo+n-start)%samplesPerBit
		if n == 0 || place == 0 {
			neighbourhood = bitAt(bits, bit-1)<<2 | bitAt(bits, bit)<<1 | bitAt(bits, min(bit+1, 8*len(bits)-1))
		}
		kind := neighbourhood*samplesPerBit + place
		c.kinds = append(c.kinds, uint8(kind))
		shape[kind] += turned.At(n)
		counts[kind]++
	}
	for kind, count := range counts {
		shape[kind] = scale(shape[kind], 1/max(count, 1))
	}
	for n, kind := range c.kinds {
		model.Set(n, shape[kind]*conj(tone.At(n)))
	}
	// Fitting piece by piece follows a sender whose phase wanders.
	pieces := max(1, y.Len()/(10*blockLen))
	for i := range pieces {
		lo, hi := i*y.Len()/pieces, (i+1)*y.Len()/pieces
		project(y.Slice(lo, hi), model.Slice(lo, hi))
	}
}

// project subtracts from y the multiple of shape that leaves least.
func project(y, shape dsp.IQ) {
	dsp.AddScaled(y, shape, scale(dsp.Correlate(y, shape), -1/(real(dsp.Correlate(shape, shape))+leastPower)))
}
