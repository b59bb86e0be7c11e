package dsp

// Unpack8 fills dst from pairs of bytes, with full scale at 1, and returns how
// many bytes were at either limit.
func Unpack8(dst IQ, src []byte, unsigned bool) (clipped int) {
	var flip byte
	if unsigned {
		flip = 0x80
	}
	return unpack8Plain(dst.I, dst.Q, src, flip)
}

// Unpack16 is [Unpack8] for little-endian signed 16-bit values.
func Unpack16(dst IQ, src []byte) (clipped int) { return unpack16Plain(dst.I, dst.Q, src) }

// UnpackFloat fills dst from pairs of little-endian floats. Any that is not
// strictly between -limit and limit becomes 0.
func UnpackFloat(dst IQ, src []byte, limit float32) { unpackFloatPlain(dst.I, dst.Q, src, limit) }

// Filter sets dst[n] = Σ taps[k]·src[n+k·spacing]. It is a correlation: the
// taps are not reversed. dst must not overlap src.
func Filter(dst, src, taps []float32, spacing int) { filterPlain(dst, src, taps, spacing) }

// Dot returns Σ a[n]·b[n] over the length of a.
func Dot(a, b []float32) float32 { return dotPlain(a, b) }

// Sum returns Σ x[n].
func Sum(x []float32) float32 { return sumPlain(x) }

// Correlate returns Σ a[n]·conj(b[n]) over the length of a.
func Correlate(a, b IQ) complex64 { return complex(correlatePlain(a.I, a.Q, b.I, b.Q)) }

// Mix sets dst[n] = a[n]·b[n]·gain. dst may be a or b.
func Mix(dst, a, b IQ, gain complex64) {
	mixPlain(dst.I, dst.Q, a.I, a.Q, b.I, b.Q, real(gain), imag(gain))
}

// AddScaled adds src[n]·gain to dst[n]. dst must not overlap src.
func AddScaled(dst, src IQ, gain complex64) {
	addScaledPlain(dst.I, dst.Q, src.I, src.Q, real(gain), imag(gain))
}

// Products sets dst[n] to the real part of a[n]·conj(b[n]).
func Products(dst []float32, a, b IQ) { productsPlain(dst, a.I, a.Q, b.I, b.Q) }

// Power sets dst[n] = |x[n]|².
func Power(dst []float32, x IQ) { Products(dst, x, x) }

// Affine sets dst[n] = src[n]·gain + offset. dst may be src.
func Affine(dst, src []float32, gain, offset float32) { affinePlain(dst, src, gain, offset) }

// FirstAbove returns the index of the first value over level, or len(x).
func FirstAbove(x []float32, level float32) int { return firstAbovePlain(x, level) }

func resample(dst, src IQ, bank []float32, taps int, pos, step uint64) {
	resamplePlain(dst.I, dst.Q, src.I, src.Q, bank, taps, pos, step)
}
