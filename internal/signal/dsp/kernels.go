package dsp

//go:generate go run -C avx2 . -out ../vector_amd64.s

// Each function here checks its bounds, gives the whole vectors to assembly if
// the processor has them, and gives the rest to the plain twin.

// lanes is the number of values that the assembly takes at a time.
const lanes = 8

// vectored returns how many of n values go to assembly.
func vectored(n int) int {
	if !useVector {
		return 0
	}
	return n &^ (lanes - 1)
}

// Unpack8 fills dst from pairs of bytes, with full scale at 1, and returns how
// many bytes were at either limit.
func Unpack8(dst IQ, src []byte, unsigned bool) (clipped int) {
	var flip byte
	if unsigned {
		flip = 0x80
	}
	n := vectored(dst.Len())
	if n > 0 {
		clipped = unpack8Vector(dst.I[:n], dst.Q[:n], src[:2*n], flip)
	}
	return clipped + unpack8Plain(dst.I[n:], dst.Q[n:], src[2*n:], flip)
}

// Unpack16 is [Unpack8] for little-endian signed 16-bit values.
func Unpack16(dst IQ, src []byte) (clipped int) {
	n := vectored(dst.Len())
	if n > 0 {
		clipped = unpack16Vector(dst.I[:n], dst.Q[:n], src[:4*n])
	}
	return clipped + unpack16Plain(dst.I[n:], dst.Q[n:], src[4*n:])
}

// UnpackReal16 is [Unpack16] for real samples.
func UnpackReal16(dst []float32, src []byte) (clipped int) {
	n := vectored(len(dst)) &^ (2*lanes - 1)
	if n > 0 {
		clipped = unpackReal16Vector(dst[:n], src[:2*n])
	}
	return clipped + unpackReal16Plain(dst[n:], src[2*n:])
}

// UnpackFloat fills dst from pairs of little-endian floats. Any that is not
// strictly between -limit and limit becomes 0.
func UnpackFloat(dst IQ, src []byte, limit float32) {
	n := vectored(dst.Len())
	if n > 0 {
		unpackFloatVector(dst.I[:n], dst.Q[:n], src[:8*n], limit)
	}
	unpackFloatPlain(dst.I[n:], dst.Q[n:], src[8*n:], limit)
}

// Filter sets dst[n] = Σ taps[k]·src[n+k·spacing]. It is a correlation: the
// taps are not reversed. dst must not overlap src.
func Filter(dst, src, taps []float32, spacing int) {
	n := vectored(len(dst))
	if n == 0 || len(taps) == 0 {
		filterPlain(dst, src, taps, spacing)
		return
	}
	src = src[:len(dst)+(len(taps)-1)*spacing]
	filterVector(dst[:n], src, taps, spacing)
	if last := len(dst) - lanes; n < len(dst) {
		filterVector(dst[last:], src[last:], taps, spacing) // some outputs twice, but no scalar loop
	}
}

// FilterIQ is [Filter] for both parts of a signal. On short runs it is faster than two calls.
func FilterIQ(dst, src IQ, taps []float32, spacing int) {
	n := vectored(dst.Len())
	if n == 0 || len(taps) == 0 {
		filterPlain(dst.I, src.I, taps, spacing)
		filterPlain(dst.Q, src.Q, taps, spacing)
		return
	}
	end := dst.Len() + (len(taps)-1)*spacing
	filterIQVector(dst.I[:n], dst.Q[:dst.Len()], src.I[:end], src.Q[:end], taps, spacing)
	if n < dst.Len() {
		last := dst.Len() - lanes
		filterIQVector(dst.I[last:], dst.Q[last:], src.I[last:], src.Q[last:], taps, spacing)
	}
}

// Dot returns Σ a[n]·b[n] over the length of a.
func Dot(a, b []float32) (sum float32) {
	n := vectored(len(a))
	if n > 0 {
		if sum = dotVector(a[:n], b[:n]); n == len(a) {
			return sum
		}
	}
	return sum + dotPlain(a[n:], b[n:])
}

// Sum returns Σ x[n].
func Sum(x []float32) (sum float32) {
	n := vectored(len(x))
	if n > 0 {
		sum = sumVector(x[:n])
	}
	return sum + sumPlain(x[n:])
}

// SumLimited returns Σ min(x[n], limit).
func SumLimited(x []float32, limit float32) (sum float32) {
	n := vectored(len(x))
	if n > 0 {
		sum = sumLimitedVector(x[:n], limit)
	}
	return sum + sumLimitedPlain(x[n:], limit)
}

// Energy returns Σ |x[n]|².
func Energy(x IQ) float32 { return Dot(x.I, x.I) + Dot(x.Q, x.Q) }

// Chunk is the number of samples that [Energies] sums at a time.
const Chunk = 16

// Energies sets dst[n] to the energy of the n-th [Chunk] of x.
func Energies(dst []float32, x IQ) {
	n := vectored(len(dst))
	if n == 0 {
		energiesPlain(dst, x.I, x.Q)
		return
	}
	xi, xq := x.I[:len(dst)*Chunk], x.Q[:len(dst)*Chunk]
	energiesVector(dst[:n], xi, xq)
	if last := len(dst) - lanes; n < len(dst) {
		energiesVector(dst[last:], xi[last*Chunk:], xq[last*Chunk:])
	}
}

// Correlate returns Σ a[n]·conj(b[n]) over the length of a.
func Correlate(a, b IQ) (sum complex64) {
	n := vectored(a.Len())
	if n > 0 {
		sum = complex(correlateVector(a.I[:n], a.Q[:n], b.I[:n], b.Q[:n]))
	}
	return sum + complex(correlatePlain(a.I[n:], a.Q[n:], b.I[n:], b.Q[n:]))
}

// Mix sets dst[n] = a[n]·b[n]·gain. dst may be a or b.
func Mix(dst, a, b IQ, gain complex64) {
	n := vectored(dst.Len())
	if n > 0 {
		mixVector(dst.I[:n], dst.Q[:n], a.I[:n], a.Q[:n], b.I[:n], b.Q[:n], real(gain), imag(gain))
	}
	if n < dst.Len() {
		mixPlain(dst.I[n:], dst.Q[n:], a.I[n:], a.Q[n:], b.I[n:], b.Q[n:], real(gain), imag(gain))
	}
}

// Scale sets dst[n] = src[n]·gain. dst may be src.
func Scale(dst, src IQ, gain complex64) {
	n := vectored(dst.Len())
	if n > 0 {
		scaleVector(dst.I[:n], dst.Q[:n], src.I[:n], src.Q[:n], real(gain), imag(gain))
	}
	if n < dst.Len() {
		scalePlain(dst.I[n:], dst.Q[n:], src.I[n:], src.Q[n:], real(gain), imag(gain))
	}
}

// AddScaled adds src[n]·gain to dst[n]. dst must not overlap src.
func AddScaled(dst, src IQ, gain complex64) {
	n := vectored(dst.Len())
	if n > 0 {
		addScaledVector(dst.I[:n], dst.Q[:n], src.I[:n], src.Q[:n], real(gain), imag(gain))
	}
	if n < dst.Len() {
		addScaledPlain(dst.I[n:], dst.Q[n:], src.I[n:], src.Q[n:], real(gain), imag(gain))
	}
}

// Products sets dst[n] to the real part of a[n]·conj(b[n]).
func Products(dst []float32, a, b IQ) {
	n := vectored(len(dst))
	if n > 0 {
		productsVector(dst[:n], a.I[:n], a.Q[:n], b.I[:n], b.Q[:n])
	}
	if n < len(dst) {
		productsPlain(dst[n:], a.I[n:], a.Q[n:], b.I[n:], b.Q[n:])
	}
}

// Power sets dst[n] = |x[n]|².
func Power(dst []float32, x IQ) { Products(dst, x, x) }

// Multiply sets dst[n] = a[n]·b[n]. dst may be a or b.
func Multiply(dst, a, b []float32) {
	n := vectored(len(dst))
	if n > 0 {
		multiplyVector(dst[:n], a[:n], b[:n])
	}
	multiplyPlain(dst[n:], a[n:], b[n:])
}

// WeightedPower sets dst[n] = |x[n]|²·weights[n].
func WeightedPower(dst []float32, x IQ, weights []float32) {
	n := vectored(len(dst))
	if n > 0 {
		weightedPowerVector(dst[:n], x.I[:n], x.Q[:n], weights[:n])
	}
	weightedPowerPlain(dst[n:], x.I[n:], x.Q[n:], weights[n:])
}

// SubtractOverlapped takes the next of a series of blocks that overlap by half, each to be
// multiplied by window. It subtracts the block's first half from dst, with the second half of the
// block before, which is in held. Then it puts this block's second half in held.
func SubtractOverlapped(dst, held, block, window []float32) {
	half := len(dst)
	held, block, window = held[:half], block[:2*half], window[:2*half]
	if half > 0 && vectored(half) == half {
		subtractOverlappedVector(dst, held, block, window)
	} else {
		subtractOverlappedPlain(dst, held, block, window)
	}
}

// Affine sets dst[n] = src[n]·gain + offset. dst may be src.
func Affine(dst, src []float32, gain, offset float32) {
	n := vectored(len(dst))
	if n > 0 {
		affineVector(dst[:n], src[:n], gain, offset)
	}
	affinePlain(dst[n:], src[n:], gain, offset)
}

// Evens sets dst[n] = src[2n]. src must be twice as long as dst, and not overlap it.
func Evens(dst, src []float32) {
	n := vectored(len(dst))
	if n > 0 {
		evensVector(dst[:n], src[:2*n])
	}
	evensPlain(dst[n:], src[2*n:])
}

// FirstAbove returns the index of the first value over level, or len(x).
func FirstAbove(x []float32, level float32) int {
	n := vectored(len(x))
	if n > 0 {
		n = skipBelowVector(x[:n], level) // the start of the first vector with such a value
	}
	return n + firstAbovePlain(x[n:], level)
}

// MarkLen is the number of values that one word of [MarkAbove] stands for.
const MarkLen = 64

// MarkAbove sets bit k of marks[n] if x[n·MarkLen+k] is over levels[n], and else clears it.
func MarkAbove(marks []uint64, x, levels []float32) {
	x, levels = x[:len(marks)*MarkLen], levels[:len(marks)]
	if useVector && len(marks) > 0 {
		markAboveVector(marks, x, levels)
	} else {
		markAbovePlain(marks, x, levels)
	}
}

// KeepMarked copies from src the values whose bits are set in marks, as by
// [MarkAbove], and sets the others to 0. dst may be src.
func KeepMarked(dst, src IQ, marks []uint64) {
	n := len(marks) * MarkLen
	if useVector && n > 0 {
		keepMarkedVector(dst.I[:n], dst.Q[:n], src.I[:n], src.Q[:n], marks)
	} else {
		keepMarkedPlain(dst.I[:n], dst.Q, src.I, src.Q, marks)
	}
}

// MarkPeaks looks at the [Chunk] of values between the first and the last of x. It sets bit k
// if x[k+1] is over level and over the value before it, and the value after it is no higher.
func MarkPeaks(x *[Chunk + 2]float32, level float32) uint32 {
	if useVector {
		return markPeaksVector(x[:], level)
	}
	return markPeaksPlain(x, level)
}

// resample sets dst[n] to the product of src, from the whole part of
// pos + n·step on, with the row of bank that its fraction picks. Positions
// have 32 fraction bits, and taps is a multiple of lanes.
func resample(dst, src IQ, bank []float32, taps int, pos, step uint64) {
	if !useVector || dst.Len() == 0 {
		resamplePlain(dst.I, dst.Q, src.I, src.Q, bank, taps, pos, step)
		return
	}
	end := int((pos+uint64(dst.Len()-1)*step)>>32) + taps
	resampleVector(dst.I, dst.Q[:dst.Len()], src.I[:end], src.Q[:end], bank[:taps<<phaseBits], taps, pos, step)
}

// trellis runs the Viterbi recursion. metrics holds a row of states for the
// start and one after each pair of soft symbols. signs holds the first, then the
// second symbol that each state of the lower half sends for a 0.
func trellis(metrics [][viterbiStates]int16, soft, signs []int16) {
	if !useVector || len(soft) < 2 {
		trellisPlain(metrics, soft, signs)
		return
	}
	trellisVector(metrics[:len(soft)/2+1], soft[:len(soft)&^1], signs[:viterbiStates])
}

// quads makes one pass of [FFT]. It takes each quarter of src in groups of stride values,
// a power of 4. From the groups a, b, c and d at one place in each quarter it makes the next
// four groups of dst: a+b+c+d, (a-jb-c+jd)·w, (a-b+c-d)·w² and (a+jb-c-jd)·w³. twiddles has six
// rows, with a value for each group: the real and the imaginary parts of w, w² and w³.
// The first group's w must be 1.
func quads(dst, src *IQ, twiddles []float32, stride int) {
	groups := len(twiddles) / 6
	quarter := groups * stride
	n := 4 * quarter
	if quarter > 0 && vectored(quarter) == quarter {
		quadsVector(dst.I[:n], dst.Q[:n], src.I[:n], src.Q[:n], twiddles, groups, stride)
	} else {
		quadsPlain(dst.I, dst.Q, src.I, src.Q, twiddles, groups, stride)
	}
}

// sumsAndDifferences replaces a[n] and b[n] by a[n]+b[n] and a[n]-b[n].
func sumsAndDifferences(a, b []float32) {
	n := vectored(len(a))
	if n > 0 {
		sumsAndDifferencesVector(a[:n], b[:n])
	}
	sumsAndDifferencesPlain(a[n:], b[n:])
}
