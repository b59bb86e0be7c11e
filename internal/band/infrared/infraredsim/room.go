package infraredsim

import (
	"math"

	"github.com/lapwing-timing/lapwing/internal/signal/dsp"
	"github.com/lapwing-timing/lapwing/internal/signal/simulate"
	"github.com/lapwing-timing/lapwing/protocol/ilap"
)

// What the photodiode sees with no drone near, in counts of the converter.
const (
	noiseRMS = 50
	daylight = 5000
	flicker  = 2000 // of lamps on 50 Hz mains
)

// amplitude returns the peak amplitude, in counts, of a carrier whose energy in
// one iLap cell is snrDB over the noise's density. Of a real carrier, half the
// amplitude is at the positive frequency.
func amplitude(snrDB, rate float64) float64 {
	return 2 * simulate.Amplitude(snrDB, noiseRMS, rate/ilap.Baud)
}

// room makes the light of an empty gate.
type room struct {
	noise *simulate.Noise
	lamps []float32 // one flash of the lamps, and a block of the next
	phase int
}

func newRoom(rate float64, seed uint64) *room {
	flash := int(rate / 100)
	r := &room{noise: simulate.NewNoise(seed), lamps: make([]float32, flash+simulate.BlockLen)}
	for i := range r.lamps {
		r.lamps[i] = float32(daylight + flicker*math.Abs(math.Sin(math.Pi*float64(i)/float64(flash))))
	}
	return r
}

// fill sets a block to the next samples.
func (r *room) fill(block []float32) {
	copy(block, r.lamps[r.phase:])
	r.phase = (r.phase + simulate.BlockLen) % (len(r.lamps) - simulate.BlockLen)
	// The two parts of complex noise are independent, and each has half its power.
	r.noise.Add(dsp.IQ{I: block[:len(block)/2], Q: block[len(block)/2:]}, noiseRMS*math.Sqrt2)
}
