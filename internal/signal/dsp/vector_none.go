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
	evensVector              func(dst, src []float32)
	scaleVector              func(di, dq, si, sq []float32, gi, gq float32)
	multiplyVector           func(dst, a, b []float32)
	sumLimitedVector         func(x []float32, limit float32) (sum float32)
	filterIQVector           func(di, dq, si, sq, taps []float32, spacing int)
	weightedPowerVector      func(dst, xi, xq, weights []float32)
	subtractOverlappedVector func(dst, held, block, window []float32)
	markAboveVector          func(marks []uint64, x, levels []float32)
	keepMarkedVector         func(di, dq, si, sq []float32, marks []uint64)
	markPeaksVector          func(x []float32, level float32) (marks uint32)
	quadsVector              func(di, dq, si, sq, twiddles []float32, groups, stride int)
	sumsAndDifferencesVector func(a, b []float32)
)
