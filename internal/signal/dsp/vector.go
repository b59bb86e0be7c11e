//go:build amd64 || arm64

package dsp

import "golang.org/x/sys/cpu"

// useVector is a variable so that tests and benchmarks can run both twins.
var useVector = cpu.X86.HasAVX2 && cpu.X86.HasFMA && cpu.X86.HasPOPCNT || cpu.ARM64.HasASIMD

// The kernels in assembly. The first slice sets the length, which is a positive
// multiple of lanes except in resampleVector, trellisVector and those that mark values.

//go:noescape
func unpack8Vector(di, dq []float32, src []byte, flip byte) (clipped int)

//go:noescape
func unpack16Vector(di, dq []float32, src []byte) (clipped int)

//go:noescape
func unpackReal16Vector(dst []float32, src []byte) (clipped int)

//go:noescape
func unpackFloatVector(di, dq []float32, src []byte, limit float32)

//go:noescape
func filterVector(dst, src, taps []float32, spacing int)

//go:noescape
func resampleVector(di, dq, si, sq, bank []float32, taps int, pos, step uint64)

//go:noescape
func dotVector(a, b []float32) (sum float32)

//go:noescape
func sumVector(x []float32) (sum float32)

//go:noescape
func energiesVector(dst, xi, xq []float32)

//go:noescape
func correlateVector(ai, aq, bi, bq []float32) (re, im float32)

//go:noescape
func mixVector(di, dq, ai, aq, bi, bq []float32, gi, gq float32)

//go:noescape
func addScaledVector(di, dq, si, sq []float32, gi, gq float32)

//go:noescape
func productsVector(dst, ai, aq, bi, bq []float32)

//go:noescape
func affineVector(dst, src []float32, gain, offset float32)

//go:noescape
func skipBelowVector(x []float32, level float32) (skipped int)

//go:noescape
func trellisVector(metrics [][viterbiStates]int16, soft, signs []int16)

//go:noescape
func evensVector(dst, src []float32)

//go:noescape
func scaleVector(di, dq, si, sq []float32, gi, gq float32)

//go:noescape
func multiplyVector(dst, a, b []float32)

//go:noescape
func sumLimitedVector(x []float32, limit float32) (sum float32)

//go:noescape
func filterIQVector(di, dq, si, sq, taps []float32, spacing int)

//go:noescape
func weightedPowerVector(dst, xi, xq, weights []float32)

//go:noescape
func subtractOverlappedVector(dst, held, block, window []float32)

//go:noescape
func markAboveVector(marks []uint64, x, levels []float32)

//go:noescape
func quadsVector(di, dq, si, sq, twiddles []float32, groups, stride int)

//go:noescape
func sumsAndDifferencesVector(a, b []float32)

//go:noescape
func keepMarkedVector(di, dq, si, sq []float32, marks []uint64)

//go:noescape
func markPeaksVector(x []float32, level float32) (marks uint32)
