package gate

import (
	"math"
	"math/rand/v2"
)

// What the photodiode sees with no drone near, in counts of the converter.
const (
	noiseRMS = 50
	daylight = 5000
	flicker  = 2000 // of lamps on 50 Hz mains
)

// room makes the light of an empty gate from tables, which is many times
// cheaper than drawing a random number for each sample.
type room struct {
	random *rand.Rand
	noise  []float32
	lamps  []float32 // one flash of the lamps, and a block of the next
	phase  int
}

func newRoom(rate float64, random *rand.Rand) *room {
	flash := int(rate / 100)
	r := &room{random: random, noise: make([]float32, 16*blockLen), lamps: make([]float32, flash+blockLen)}
	for i := range r.noise {
		// Two stretches are added, so that no noise ever comes twice.
		r.noise[i] = float32(random.NormFloat64() * noiseRMS / math.Sqrt2)
	}
	for i := range r.lamps {
		r.lamps[i] = float32(daylight + flicker*math.Abs(math.Sin(math.Pi*float64(i)/float64(flash))))
	}
	return r
}

// fill sets dst to the next samples, at most blockLen of them.
func (r *room) fill(dst []float32) {
	half := len(r.noise) / 2
	a := r.noise[r.random.IntN(half-blockLen):][:len(dst)]
	b := r.noise[half+r.random.IntN(half-blockLen):][:len(dst)]
	for i, lamp := range r.lamps[r.phase:][:len(dst)] {
		dst[i] = lamp + a[i] + b[i]
	}
	r.phase = (r.phase + len(dst)) % (len(r.lamps) - blockLen)
}
