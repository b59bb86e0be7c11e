package simulate

import (
	"math"
	"math/rand/v2"

	"github.com/lapwing-timing/lapwing/internal/signal/dsp"
)

// Noise is a cheap source of complex Gaussian noise. Drawing every sample anew
// would cost more than decoding it, so it adds stretches of two fixed tables,
// picked and turned at random.
type Noise struct {
	random *rand.Rand
	tables [2]dsp.IQ
}

const noiseTableLen, noiseStretchLen = 1 << 15, 1 << 10

// NewNoise returns noise that depends only on seed.
func NewNoise(seed uint64) *Noise {
	n := &Noise{random: rand.New(rand.NewPCG(seed, 0))}
	for t := range n.tables {
		n.tables[t] = dsp.MakeIQ(noiseTableLen)
		for i := range noiseTableLen {
			n.tables[t].Set(i, complex64(complex(n.random.NormFloat64()/2, n.random.NormFloat64()/2)))
		}
	}
	return n
}

// Add adds noise of the given RMS amplitude to dst.
func (n *Noise) Add(dst dsp.IQ, rms float64) {
	for lo := 0; lo < dst.Len(); lo += noiseStretchLen {
		for _, table := range n.tables {
			from := table.Slice(n.random.IntN(noiseTableLen-noiseStretchLen), noiseTableLen)
			dsp.AddScaled(dst.Slice(lo, min(lo+noiseStretchLen, dst.Len())), from, dsp.Phasor(n.random.Float64())*complex(float32(rms), 0))
		}
	}
}

// Amplitude returns the RMS amplitude at which a symbol's energy is snrDB over
// the density of complex noise.
func Amplitude(snrDB, noiseRMS, samplesPerSymbol float64) float64 {
	return noiseRMS * math.Sqrt(math.Pow(10, snrDB/10)/samplesPerSymbol)
}

// PackCU8 stores src as an 8-bit radio would: offset, rounded and clipped.
func PackCU8(dst []byte, src dsp.IQ, offset complex64) {
	count := func(v float32) byte { return byte(min(max(int32(v*128+128.5), 0), math.MaxUint8)) }
	for n, i := range src.I {
		dst[2*n], dst[2*n+1] = count(i+real(offset)), count(src.Q[n]+imag(offset))
	}
}
