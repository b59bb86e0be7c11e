package gate

import (
	"math"

	"github.com/lapwing-timing/lapwing/internal/dsp"
	"github.com/lapwing-timing/lapwing/internal/simulate"
)

// What the photodiode sees with no drone near, in counts of the converter.
const (
	noiseRMS = 50
	daylight = 5000
	flicker  = 2000 // of lamps on 50 Hz mains
)

// room makes the light of an empty gate.
type room struct {
	noise *simulate.Noise
	lamps []float32 // one flash of the lamps, and a block of the next
	phase int
}

func newRoom(rate float64, seed uint64) *room {
	flash := int(rate / 100)
	r := &room{noise: simulate.NewNoise(seed), lamps: make([]float32, flash+blockLen)}
	for i := range r.lamps {
		r.lamps[i] = float32(daylight + flicker*math.Abs(math.Sin(math.Pi*float64(i)/float64(flash))))
	}
	return r
}

// fill sets a block to the next samples.
func (r *room) fill(block []float32) {
	copy(block, r.lamps[r.phase:])
	r.phase = (r.phase + blockLen) % (len(r.lamps) - blockLen)
	// The two parts of complex noise are independent, and each has half its power.
	r.noise.Add(dsp.IQ{I: block[:blockLen/2], Q: block[blockLen/2:]}, noiseRMS*math.Sqrt2)
}
