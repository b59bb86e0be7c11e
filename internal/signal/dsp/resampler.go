package dsp

import (
	"math"
	"math/bits"
	"sync"
)

// phaseBits sets how finely a Resampler places an output between two inputs.
// 64 places leave errors below -40 dB at the band's edge, and keep the bank of
// filters in the first-level cache.
const phaseBits = 6

// Resampler low-pass filters a stream and changes its rate by any ratio.
// Output k stands for the moment k/outRate after the first input, however long
// the stream: the filter's delay is taken out, and no rounding accumulates.
type Resampler struct {
	bank    []float32 // a row of taps for each place between two inputs
	taps    int
	in, out uint64 // the rates, in millihertz
	held    IQ     // inputs that later outputs still need
	dropped uint64 // inputs before held, counting the zeros that lead the stream
	made    uint64
	result  IQ
}

// NewResampler returns a Resampler that keeps frequencies within ±passHz and
// lowers those beyond ±stopHz by about 45 dB. It takes up to maxBlock samples at a time.
func NewResampler(inRate, outRate, passHz, stopHz float64, maxBlock int) *Resampler {
	// Kaiser's estimate of the length, rounded up to whole vectors.
	taps := (int(max(2.6*inRate/(stopHz-passHz), inRate/outRate+1)) + 7) &^ 7
	return &Resampler{
		bank:   newBank(taps, (passHz+stopHz)/2/inRate),
		taps:   taps,
		in:     uint64(math.Round(inRate * 1e3)),
		out:    uint64(math.Round(outRate * 1e3)),
		held:   MakeIQ(taps+maxBlock).Slice(0, taps/2-1),
		result: MakeIQ(int(float64(maxBlock)*outRate/inRate) + 2),
	}
}

// Reset starts a new stream.
func (r *Resampler) Reset() {
	r.held = r.held.Slice(0, r.taps/2-1)
	r.held.Clear()
	r.made, r.dropped = 0, 0
}

// Resample takes the next inputs and returns the outputs that they complete.
// The result is valid until the next call.
func (r *Resampler) Resample(src IQ) IQ {
	r.Room(src.Len()).Copy(src)
	return r.Outputs()
}

// Room returns the place for the next n inputs. A caller that computes them can
// save a copy by filling it, and then calling [Resampler.Outputs].
func (r *Resampler) Room(n int) IQ {
	had := r.held.Len()
	r.held = r.held.Slice(0, had+n)
	return r.held.Slice(had, had+n)
}

// Outputs returns the outputs that the latest inputs complete. The result is
// valid until the next call.
func (r *Resampler) Outputs() IQ {
	if r.held.Len() < r.taps {
		return r.result.Slice(0, 0)
	}

	// Output k starts at input floor(k·in/out), which must leave room for all taps.
	end, rest := mulDiv(r.dropped+uint64(r.held.Len()-r.taps+1), r.out, r.in)
	if rest > 0 {
		end++
	}
	first, rest := mulDiv(r.made, r.in, r.out)
	fraction, _ := mulDiv(rest, 1<<32, r.out)
	step, _ := mulDiv(r.in, 1<<32, r.out)
	result := r.result.Slice(0, int(end-r.made))
	resample(result, r.held, r.bank, r.taps, (first-r.dropped)<<32|fraction, step)

	next, _ := mulDiv(end, r.in, r.out)
	r.held = r.held.Slice(0, r.held.Copy(r.held.Slice(int(next-r.dropped), r.held.Len())))
	r.made, r.dropped = end, next
	return result
}

// InterpolationReach is how many samples [Interpolate] needs on each side of a place.
const InterpolationReach = lanes / 2

var interpolationBank = sync.OnceValue(func() []float32 { return newBank(2*InterpolationReach, 0.5) })

// Interpolate sets dst[n] to the value of src at first + n·step. Its error is under
// -35 dB for signals within a third of the sample rate.
func Interpolate(dst, src IQ, first, step float64) {
	const one = 1 << 32
	resample(dst, src, interpolationBank(), 2*InterpolationReach, uint64((first-(InterpolationReach-1))*one), uint64(step*one))
}

// newBank returns a low-pass filter for each place between two inputs. cutoff is in cycles a sample.
func newBank(taps int, cutoff float64) []float32 {
	bank := make([]float32, taps<<phaseBits)
	for p := range 1 << phaseBits {
		LowPass(bank[p*taps:][:taps], cutoff, float64(taps/2-1)+(float64(p)+0.5)/(1<<phaseBits))
	}
	return bank
}

func mulDiv(a, b, c uint64) (quotient, remainder uint64) {
	hi, lo := bits.Mul64(a, b)
	return bits.Div64(hi, lo, c)
}

// LowPass fills taps with a Kaiser-windowed sinc of unit gain. cutoff is in
// cycles a sample, and centre is where among the taps its peak lies.
func LowPass(taps []float32, cutoff, centre float64) {
	const beta = 4 // side lobes near -45 dB, which suits 8-bit converters
	for k := range taps {
		x := float64(k) - centre
		edge := 2 * x / float64(len(taps))
		taps[k] = float32(Sinc(2*cutoff*x) * bessel(beta*math.Sqrt(max(0, 1-edge*edge))))
	}
	Affine(taps, taps, 1/Sum(taps), 0)
}

// Sinc returns sin(πx)/(πx).
func Sinc(x float64) float64 {
	if x == 0 {
		return 1
	}
	return math.Sin(math.Pi*x) / (math.Pi * x)
}

// bessel is the modified Bessel function I₀, for x up to about 8.
func bessel(x float64) float64 {
	sum, term := 1.0, 1.0
	for k := 1.0; k < 16; k++ {
		term *= x * x / (4 * k * k)
		sum += term
	}
	return sum
}
