package simulate

import (
	"bytes"
	"errors"
	"io"
	"math"
	"math/cmplx"
	"testing"
	"testing/iotest"

	"github.com/lapwing-timing/lapwing/internal/signal/dsp"
	"github.com/lapwing-timing/lapwing/internal/signal/sample"
)

func TestReaderJoinsBlocksAndEndsOnTime(t *testing.T) {
	count := func(dst []byte, first int64) error {
		for i := range dst {
			dst[i] = byte((2*first + int64(i)) % 251)
		}
		return nil
	}
	want := make([]byte, 2*10_000)
	for i := range want {
		want[i] = byte(i % 251)
	}
	r := NewReader(sample.Signal{Encoding: sample.CU8, Rate: 1e5}, 0.1, count)
	if err := iotest.TestReader(r, want); err != nil || r.Seconds() != 0.1 {
		t.Errorf("after %v s: %.200v", r.Seconds(), err)
	}
}

func TestEndlessReaderStopsOnlyForAnError(t *testing.T) {
	broken := errors.New("broken")
	r := NewReader(sample.Signal{Encoding: sample.S16, Rate: 1}, 0, func(_ []byte, first int64) error {
		if first == 3*BlockLen {
			return broken
		}
		return nil
	})
	if n, err := io.Copy(io.Discard, r); n != 2*3*BlockLen || !errors.Is(err, broken) {
		t.Errorf("%d bytes, then %v", n, err)
	}
}

// Though it comes from tables, the noise must pass for white and Gaussian, or
// every sensitivity that is measured with it is wrong.
func TestNoiseIsWhiteAndGaussian(t *testing.T) {
	const n, rms = 1 << 18, 3
	x := dsp.MakeIQ(n)
	NewNoise(1).Add(x, rms)
	if got := math.Sqrt(float64(dsp.Energy(x)) / n); math.Abs(got/rms-1) > 0.01 {
		t.Errorf("the RMS is %.3f", got)
	}
	// The power of complex Gaussian noise is over k times its mean for e^-k of the time.
	for _, k := range []float64{1, 3, 6} {
		over := 0.0
		for i := range n {
			if cmplx.Abs(complex128(x.At(i))) > rms*math.Sqrt(k) {
				over++
			}
		}
		if want := n * math.Exp(-k); math.Abs(over-want) > 5*math.Sqrt(want) {
			t.Errorf("%v samples are over %v times the mean power, not %.0f", over, k, want)
		}
	}
	for _, lag := range []int{1, 2, 7, noiseStretchLen, BlockLen, noiseTableLen} {
		if got := cmplx.Abs(complex128(dsp.Correlate(x.Slice(lag, n), x))) / (n * rms * rms); got > 0.015 {
			t.Errorf("the correlation at lag %d is %.3f", lag, got)
		}
	}
}

func TestPackCU8OffsetsRoundsAndClips(t *testing.T) {
	got := make([]byte, 6)
	PackCU8(got, dsp.IQ{I: []float32{0, 0.6 / 128, 5}, Q: []float32{0, -0.6 / 128, -5}}, 2.0/128)
	if want := []byte{130, 128, 131, 127, 255, 0}; !bytes.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}
