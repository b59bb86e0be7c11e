package dsp

import (
	"encoding/binary"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"
)

// inputs are random operands for any kernel, with room for its taps.
type inputs struct {
	a, b          IQ
	bytes, floats []byte
	soft          []int16
}

func newInputs(seed uint64, n int) inputs {
	random := rand.New(rand.NewPCG(seed, 1))
	size := 3*n + 64<<phaseBits
	in := inputs{a: MakeIQ(size), b: MakeIQ(size)}
	for i := range size {
		in.a.Set(i, complex(random.Float32()-0.5, random.Float32()-0.5))
		in.b.Set(i, complex(random.Float32()-0.5, random.Float32()-0.5))
	}
	odd := []float32{float32(math.NaN()), float32(math.Inf(1)), float32(math.Inf(-1)), 2, -2, 0.25, -1.5, 1e-3}
	for range 4 * n {
		in.bytes = append(in.bytes, []byte{0, 0x7F, 0x80, 0xFF, byte(random.Uint32()), byte(random.Uint32())}[random.IntN(6)])
		in.floats = binary.LittleEndian.AppendUint32(in.floats, math.Float32bits(odd[random.IntN(len(odd))]))
		in.soft = append(in.soft, int16(random.IntN(2*MaxSoft+1)-MaxSoft))
	}
	return in
}

// twiddles returns random ones for [quads], but for the first group's.
func (in inputs) twiddles(groups int) []float32 {
	w := slices.Clone(in.b.I[:6*groups])
	for row := 0; row < 6 && groups > 0; row++ {
		w[row*groups] = float32(1 - row%2)
	}
	return w
}

// kernels calls each kernel for as many values as dst holds. Single results go to out.
var kernels = map[string]func(dst IQ, in inputs, out []float32){
	"Unpack8":            func(dst IQ, in inputs, out []float32) { out[0] = float32(Unpack8(dst, in.bytes, true)) },
	"Unpack8Signed":      func(dst IQ, in inputs, out []float32) { out[0] = float32(Unpack8(dst, in.bytes, false)) },
	"Unpack16":           func(dst IQ, in inputs, out []float32) { out[0] = float32(Unpack16(dst, in.bytes)) },
	"UnpackReal16":       func(dst IQ, in inputs, out []float32) { out[0] = float32(UnpackReal16(dst.I, in.bytes)) },
	"UnpackFloat":        func(dst IQ, in inputs, _ []float32) { UnpackFloat(dst, in.floats, 2) },
	"Filter":             func(dst IQ, in inputs, _ []float32) { Filter(dst.I, in.a.I[1:], in.b.I[:16], 2) },
	"FilterShort":        func(dst IQ, in inputs, _ []float32) { Filter(dst.I, in.a.I, in.b.I[:3], 1) },
	"Resample":           func(dst IQ, in inputs, _ []float32) { resample(dst, in.a, in.b.I, 24, 0x1_4000_0000, 0x2_3456_789A) },
	"Dot":                func(dst IQ, in inputs, out []float32) { out[0] = Dot(in.a.I[:dst.Len()], in.b.I) },
	"Sum":                func(dst IQ, in inputs, out []float32) { out[0] = Sum(in.a.I[:dst.Len()]) },
	"Energies":           func(dst IQ, in inputs, _ []float32) { Energies(dst.I[:dst.Len()/8], in.a) },
	"Mix":                func(dst IQ, in inputs, _ []float32) { Mix(dst, in.a, in.b, 0.3-0.7i) },
	"Scale":              func(dst IQ, in inputs, _ []float32) { Scale(dst, in.a, 0.3-0.7i) },
	"AddScaled":          func(dst IQ, in inputs, _ []float32) { AddScaled(dst, in.a, 0.3-0.7i) },
	"Products":           func(dst IQ, in inputs, _ []float32) { Products(dst.I, in.a, in.b) },
	"FilterIQ":           func(dst IQ, in inputs, _ []float32) { FilterIQ(dst, in.a, in.b.I[:16], 2) },
	"Quads1":             func(dst IQ, in inputs, _ []float32) { quads(&dst, &in.a, in.twiddles(dst.Len()/4), 1) },
	"Quads4":             func(dst IQ, in inputs, _ []float32) { quads(&dst, &in.a, in.twiddles(dst.Len()/16), 4) },
	"Quads16":            func(dst IQ, in inputs, _ []float32) { quads(&dst, &in.a, in.twiddles(dst.Len()/64), 16) },
	"SumsAndDifferences": func(dst IQ, _ inputs, _ []float32) { sumsAndDifferences(dst.I, dst.Q) },
	"WeightedPower":      func(dst IQ, in inputs, _ []float32) { WeightedPower(dst.I, in.a, in.b.I) },
	"SubtractOverlapped": func(dst IQ, in inputs, _ []float32) { SubtractOverlapped(dst.I, dst.Q, in.a.I, in.b.I) },
	"Multiply":           func(dst IQ, in inputs, _ []float32) { Multiply(dst.I, in.a.I, in.b.I) },
	"SumLimited":         func(dst IQ, in inputs, out []float32) { out[0] = SumLimited(in.a.I[:dst.Len()], 0.3) },
	"Evens":              func(dst IQ, in inputs, _ []float32) { Evens(dst.I, in.a.I) },
	"Affine":             func(dst IQ, in inputs, _ []float32) { Affine(dst.I, in.a.I, 3, -1) },
	"FirstAbove":         func(dst IQ, in inputs, out []float32) { out[0] = float32(FirstAbove(in.a.I[:dst.Len()], 0.49)) },
	"MarkAbove": func(dst IQ, in inputs, _ []float32) {
		var all [2048 / MarkLen]uint64
		marks := all[:dst.Len()/MarkLen]
		MarkAbove(marks, in.a.I, in.b.I)
		for n := range 4 * len(marks) {
			dst.I[n] = float32(uint16(marks[n/4] >> (n % 4 * 16)))
		}
	},
	"KeepMarked": func(dst IQ, in inputs, _ []float32) {
		var marks [2048 / MarkLen]uint64
		for n := range marks {
			marks[n] = uint64(n+1) * 0x9E3779B97F4A7C15
		}
		KeepMarked(dst, in.a, marks[:dst.Len()/MarkLen])
	},
	"MarkPeaks": func(dst IQ, in inputs, _ []float32) {
		for n := range dst.Len() / Chunk {
			x := [Chunk + 2]float32(in.a.I[n*Chunk:])
			x[n%Chunk+1] = x[n%Chunk] // a tie
			dst.I[n] = float32(MarkPeaks(&x, in.b.I[n]))
		}
	},
	"Correlate": func(dst IQ, in inputs, out []float32) {
		sum := Correlate(in.a.Slice(0, dst.Len()), in.b)
		out[0], out[1] = real(sum), imag(sum)
	},
}

func needVector(tb testing.TB) {
	if runtime.GOARCH == "arm64" && !useVector {
		tb.Fatal("NEON was not detected")
	}
	if !useVector {
		tb.Skip("this processor runs only the plain kernels")
	}
}

func plainly(f func()) {
	defer func(was bool) { useVector = was }(useVector)
	useVector = false
	f()
}

func TestVectorKernelsMatchTheirPlainTwins(t *testing.T) {
	needVector(t)
	for _, n := range []int{0, 1, 7, 8, 9, 16, 31, 32, 40, 63, 64, 120, 121, 255, 256, 1000} {
		in := newInputs(uint64(n), n)
		for name, kernel := range kernels {
			// The samples on both sides of dst show a kernel that writes too far.
			run := func() []float32 {
				all, out := MakeIQ(n+2*lanes), make([]float32, 2)
				all.Copy(in.b)
				kernel(all.Slice(lanes-1, lanes-1+n), in, out)
				return slices.Concat(all.I, all.Q, out)
			}
			got := run()
			plainly(func() {
				for i, want := range run() {
					if !(math.Abs(float64(got[i]-want)) < 1e-4) {
						t.Fatalf("%s of %d: value %d is %v, and %v in plain Go", name, n, i, got[i], want)
					}
				}
			})
		}
	}
}

func TestVectorViterbiMatchesItsPlainTwin(t *testing.T) {
	needVector(t)
	for steps := range MaxSteps + 1 {
		soft := newInputs(uint64(steps), MaxSteps).soft[:2*steps]
		vector, plain := NewViterbi(polynomials), NewViterbi(polynomials)
		vector.Run(soft)
		plainly(func() { plain.Run(soft) })
		if vector.metrics != plain.metrics {
			t.Fatalf("the metrics differ within %d steps", steps)
		}
	}
}

func TestKernelsOnKnownValues(t *testing.T) {
	x := MakeIQ(2)
	if clipped := Unpack8(x, []byte{0, 128, 192, 255}, true); clipped != 2 || x.At(0) != -1 || x.At(1) != complex(0.5, 127.0/128) {
		t.Errorf("Unpack8 gives %v with %d clipped", x, clipped)
	}
	if clipped := Unpack16(x, []byte{0, 0x80, 0, 0x40, 0, 0, 0, 0xC0}); clipped != 1 || x.At(0) != -1+0.5i || x.At(1) != -0.5i {
		t.Errorf("Unpack16 gives %v with %d clipped", x, clipped)
	}
	if Filter(x.I, []float32{1, 2, 3, 4}, []float32{1, 10}, 2); x.I[0] != 31 || x.I[1] != 42 {
		t.Errorf("Filter gives %v", x.I)
	}
	a, b := IQ{[]float32{1}, []float32{2}}, IQ{[]float32{3}, []float32{4}}
	if got := Correlate(a, b); got != 11+2i {
		t.Errorf("Correlate gives %v", got)
	}
	if Mix(a, a, b, 1i); a.At(0) != -10-5i {
		t.Errorf("Mix gives %v", a.At(0))
	}
}

func BenchmarkKernels(b *testing.B) {
	const n = 2048
	in, dst, out, viterbi := newInputs(1, n), MakeIQ(n), make([]float32, 2), NewViterbi(polynomials)
	both := func(name string, call func()) {
		loop := func(b *testing.B) {
			for b.Loop() {
				call()
			}
		}
		b.Run(name+"/plain", func(b *testing.B) { plainly(func() { loop(b) }) })
		b.Run(name+"/vector", func(b *testing.B) { needVector(b); loop(b) })
	}
	for name, kernel := range kernels {
		both(name, func() { kernel(dst, in, out) })
	}
	both("Viterbi", func() { viterbi.Run(in.soft[:80]) })
}
