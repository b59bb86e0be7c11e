//go:build !amd64 && !arm64

package dsp

// On other processors the plain kernels do all the work, and these are never called.
var (
	useVector = false

	unpack8Vector            func(di, dq []float32, src []byte, flip byte) (clipped int)
	unpack16Vector           func(di, dq []float32, src []byte) (clipped int)
	unpackReal16Vector       func(dst []float32, src []byte) (clipped int)
	unpackFloatVector        func(di, dq []float32, src []byte, limit float32)
	filterVector             func(dst, src, taps []float32, spacing int)
	resampleVector           func(di, dq, si, sq, bank []float32, taps int, pos, step uint64)
	dotVector                func(a, b []float32) (sum float32)
	sumVector                func(x []float32) (sum float32)
	energiesVector           func(dst, xi, xq []float32)
	correlateVector          func(ai, aq, bi, bq []float32) (re, im float32)
	mixVector                func(di, dq, ai, aq, bi, bq []float32, gi, gq float32)
	addScaledVector          func(di, dq, si, sq []float32, gi, gq float32)
	productsVector           func(dst, ai, aq, bi, bq []float32)
	affineVector             func(dst, src []float32, gain, offset float32)
	skipBelowVector          func(x []float32, level float32) (skipped int)
	trellisVector            func(metrics [][viterbiStates]int16, soft, signs []int16)
	butterfliesVector        func(wi, wq, di, dq, si, sq []float32)
	evensVector              func(dst, src []float32)
	scaleVector              func(di, dq, si, sq []float32, gi, gq float32)
	inverseButterfliesVector func(wi, wq, di, dq, si, sq []float32)
	multiplyVector           func(dst, a, b []float32)
	sumLimitedVector         func(x []float32, limit float32) (sum float32)
	quadsVector              func(xi, xq, twiddles []float32, quarter int)
	inverseQuadsVector       func(xi, xq, twiddles []float32, quarter int)
)
