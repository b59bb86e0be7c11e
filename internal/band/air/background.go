package air

import (
	"cmp"
	"math"
	"slices"

	"github.com/lapwing-timing/lapwing/internal/signal/dsp"
)

const (
	// leastPower keeps digital silence from being divided by. It is far below the
	// rounding noise of a 16-bit converter.
	leastPower = 1e-24
	// For the first settlingScans every spectrum is learned from, in shrinking
	// steps; after that only one in learnEvery, to save time.
	settlingScans, learnEvery = 64, 8
	// carrierLevel is how many times the noise a bin must steadily hold for a
	// carrier there to be worth subtracting.
	carrierLevel = 5
	maxCarriers  = 4 // subtracted from one burst
)

// background follows the median power of each bin, which bursts hardly move.
// It knows the noise, and the steady carriers that radios and power supplies make.
type background struct {
	firstHz, binHz float64
	mean           []float32 // per hertz, of noise that has that median
	inverse        dsp.IQ    // 1/mean, and zeros, as the vector kernel takes it
	scans          int64
	noisePerHz     float64
	carriers       []carrier // strongest first
	near           []float64
}

type carrier struct {
	hz    float64
	power float32
}

func newBackground(bins int, firstHz, binHz float64) *background {
	return &background{firstHz: firstHz, binHz: binHz, mean: make([]float32, bins), inverse: dsp.MakeIQ(bins), noisePerHz: leastPower}
}

// whiten sets level to power over the background, and learns from power.
func (b *background) whiten(level, power []float32) {
	if b.scans == 0 {
		start := max(slices.Sorted(slices.Values(power))[len(power)/2]/math.Ln2, leastPower)
		dsp.Affine(b.mean, b.mean, 0, start)
		dsp.Affine(b.inverse.I, b.mean, 0, 1/start)
	}
	dsp.Products(level, dsp.IQ{I: power, Q: power}, b.inverse)
	if b.scans < settlingScans || b.scans%learnEvery == 0 {
		b.learn(level)
	}
	if b.scans < settlingScans/4 || b.scans%(4*learnEvery) == 0 {
		b.survey()
	}
	b.scans++
}

// learn moves each bin a step towards its median.
func (b *background) learn(level []float32) {
	step := 1 + 6/float32(min(b.scans, 2*settlingScans)+6)
	factors := [2]float32{1 / step, step}
	means, inverse := b.mean[:len(level)], b.inverse.I[:len(level)]
	for bin, v := range level {
		// The sign is an index, because a branch would be mispredicted half the time.
		mean := means[bin] * factors[math.Float32bits(math.Ln2-v)>>31]
		if mean < leastPower {
			mean = leastPower
		}
		means[bin], inverse[bin] = mean, 1/mean
	}
}

// survey finds the noise and the carriers.
func (b *background) survey() {
	// A median passes over the carriers, and over the edges of the radio's filter.
	var some [63]float32
	for i := range some {
		some[i] = b.mean[i*len(b.mean)/len(some)]
	}
	slices.Sort(some[:])
	b.noisePerHz = float64(some[len(some)/2])

	const skirt = 4 // bins from a peak, at which the taper has brought a carrier far down
	b.carriers = b.carriers[:0]
	for bin := skirt; bin < len(b.mean)-skirt; bin++ {
		peak := b.mean[bin]
		if peak > carrierLevel*float32(b.noisePerHz) && peak > b.mean[bin-1] && peak >= b.mean[bin+1] &&
			peak > carrierLevel*min(b.mean[bin-skirt], b.mean[bin+skirt]) {
			b.carriers = append(b.carriers, carrier{hz: b.peakHz(b.mean, bin), power: peak})
		}
	}
	slices.SortFunc(b.carriers, func(x, y carrier) int { return cmp.Compare(y.power, x.power) })
}

// carriersNear returns the strongest carriers that get through to a burst at
// hz. The result is valid until the next call.
func (b *background) carriersNear(hz float64) []float64 {
	b.near = b.near[:0]
	for _, c := range b.carriers {
		if math.Abs(c.hz-hz) < stopHz && len(b.near) < maxCarriers {
			b.near = append(b.near, c.hz)
		}
	}
	return b.near
}

// peakHz returns the frequency of a tone that peaks near a bin.
func (b *background) peakHz(power []float32, bin int) float64 {
	size := func(bin int) float32 { return float32(math.Sqrt(float64(power[bin]))) }
	return b.firstHz + (float64(bin)+vertex(size(bin-1), size(bin), size(bin+1)))*b.binHz
}
