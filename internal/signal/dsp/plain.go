package dsp

import (
	"encoding/binary"
	"math"
)

// The kernels in plain Go. kernels.go says what each computes.

func unpack8Plain(di, dq []float32, src []byte, flip byte) (clipped int) {
	for n := range di {
		i, q := int8(src[2*n]^flip), int8(src[2*n+1]^flip)
		clipped += atLimit(int(i), math.MaxInt8) + atLimit(int(q), math.MaxInt8)
		di[n], dq[n] = float32(i)*(1.0/128), float32(q)*(1.0/128)
	}
	return clipped
}

func unpack16Plain(di, dq []float32, src []byte) (clipped int) {
	for n := range di {
		i, q := int16(binary.LittleEndian.Uint16(src[4*n:])), int16(binary.LittleEndian.Uint16(src[4*n+2:]))
		clipped += atLimit(int(i), math.MaxInt16) + atLimit(int(q), math.MaxInt16)
		di[n], dq[n] = float32(i)*(1.0/32768), float32(q)*(1.0/32768)
	}
	return clipped
}

func unpackReal16Plain(dst []float32, src []byte) (clipped int) {
	for n := range dst {
		v := int16(binary.LittleEndian.Uint16(src[2*n:]))
		clipped += atLimit(int(v), math.MaxInt16)
		dst[n] = float32(v) * (1.0 / 32768)
	}
	return clipped
}

func atLimit(v, top int) int {
	if v == top || v == ^top {
		return 1
	}
	return 0
}

func unpackFloatPlain(di, dq []float32, src []byte, limit float32) {
	read := func(b []byte) float32 {
		if v := math.Float32frombits(binary.LittleEndian.Uint32(b)); v > -limit && v < limit {
			return v
		}
		return 0
	}
	for n := range di {
		di[n], dq[n] = read(src[8*n:]), read(src[8*n+4:])
	}
}

func filterPlain(dst, src, taps []float32, spacing int) {
	clear(dst)
	for k, tap := range taps {
		for n, v := range src[k*spacing:][:len(dst)] {
			dst[n] += tap * v
		}
	}
}

func resamplePlain(di, dq, si, sq, bank []float32, taps int, pos, step uint64) {
	for n := range di {
		first, row := int(pos>>32), bank[int(uint32(pos)>>(32-phaseBits))*taps:][:taps]
		di[n], dq[n] = dotPlain(row, si[first:]), dotPlain(row, sq[first:])
		pos += step
	}
}

func dotPlain(a, b []float32) (sum float32) {
	for n, v := range b[:len(a)] {
		sum += a[n] * v
	}
	return sum
}

func sumPlain(x []float32) (sum float32) {
	for _, v := range x {
		sum += v
	}
	return sum
}

func correlatePlain(ai, aq, bi, bq []float32) (re, im float32) {
	for n := range ai {
		re += ai[n]*bi[n] + aq[n]*bq[n]
		im += aq[n]*bi[n] - ai[n]*bq[n]
	}
	return re, im
}

func mixPlain(di, dq, ai, aq, bi, bq []float32, gi, gq float32) {
	for n := range di {
		i, q := bi[n]*gi-bq[n]*gq, bi[n]*gq+bq[n]*gi
		di[n], dq[n] = ai[n]*i-aq[n]*q, ai[n]*q+aq[n]*i
	}
}

func scalePlain(di, dq, si, sq []float32, gi, gq float32) {
	for n := range di {
		di[n], dq[n] = si[n]*gi-sq[n]*gq, si[n]*gq+sq[n]*gi
	}
}

func addScaledPlain(di, dq, si, sq []float32, gi, gq float32) {
	for n := range di {
		di[n] += si[n]*gi - sq[n]*gq
		dq[n] += si[n]*gq + sq[n]*gi
	}
}

func productsPlain(dst, ai, aq, bi, bq []float32) {
	for n := range dst {
		dst[n] = ai[n]*bi[n] + aq[n]*bq[n]
	}
}

func affinePlain(dst, src []float32, gain, offset float32) {
	for n, v := range src[:len(dst)] {
		dst[n] = v*gain + offset
	}
}

func firstAbovePlain(x []float32, level float32) int {
	for n, v := range x {
		if v > level {
			return n
		}
	}
	return len(x)
}

func energiesPlain(dst, xi, xq []float32) {
	for n := range dst {
		i, q := xi[n*Chunk:][:Chunk], xq[n*Chunk:][:Chunk]
		dst[n] = dotPlain(i, i) + dotPlain(q, q)
	}
}

func trellisPlain(metrics [][viterbiStates]int16, soft, signs []int16) {
	const half = viterbiStates / 2
	for step := range len(soft) / 2 {
		old, next := &metrics[step], &metrics[step+1]
		for j := range half {
			branch := soft[2*step]*signs[j] + soft[2*step+1]*signs[half+j]
			next[2*j] = max(old[j]+branch, old[j+half]-branch)
			next[2*j+1] = max(old[j]-branch, old[j+half]+branch)
		}
	}
}

func evensPlain(dst, src []float32) {
	for n := range dst {
		dst[n] = src[2*n]
	}
}

func quadsPlain(di, dq, si, sq, twiddles []float32, groups, stride int) {
	quarter := groups * stride
	for group := range groups {
		w := twiddles[group:]
		for n := range stride {
			a, to := group*stride+n, 4*group*stride+n
			b, c, d := a+quarter, a+2*quarter, a+3*quarter
			sumI, sumQ, diffI, diffQ := si[a]+si[c], sq[a]+sq[c], si[a]-si[c], sq[a]-sq[c]
			oddI, oddQ, turnedI, turnedQ := si[b]+si[d], sq[b]+sq[d], sq[b]-sq[d], si[d]-si[b]
			di[to], dq[to] = sumI+oddI, sumQ+oddQ
			di[to+stride], dq[to+stride] = product(diffI+turnedI, diffQ+turnedQ, w[0], w[groups])
			di[to+2*stride], dq[to+2*stride] = product(sumI-oddI, sumQ-oddQ, w[2*groups], w[3*groups])
			di[to+3*stride], dq[to+3*stride] = product(diffI-turnedI, diffQ-turnedQ, w[4*groups], w[5*groups])
		}
	}
}

func sumsAndDifferencesPlain(a, b []float32) {
	for n := range a {
		a[n], b[n] = a[n]+b[n], a[n]-b[n]
	}
}

func product(ai, aq, bi, bq float32) (i, q float32) { return ai*bi - aq*bq, ai*bq + aq*bi }

func multiplyPlain(dst, a, b []float32) {
	for n := range dst {
		dst[n] = a[n] * b[n]
	}
}

func weightedPowerPlain(dst, xi, xq, weights []float32) {
	for n := range dst {
		dst[n] = (xi[n]*xi[n] + xq[n]*xq[n]) * weights[n]
	}
}

func subtractOverlappedPlain(dst, held, block, window []float32) {
	for n := range dst {
		dst[n] -= held[n] + block[n]*window[n]
		held[n] = block[len(dst)+n] * window[len(dst)+n]
	}
}

func markAbovePlain(marks []uint64, x, levels []float32) {
	for n, level := range levels {
		var word uint64
		for k, v := range x[n*MarkLen:][:MarkLen] {
			if v > level {
				word |= 1 << k
			}
		}
		marks[n] = word
	}
}

func markPeaksPlain(x *[Chunk + 2]float32, level float32) (marks uint32) {
	for k := range Chunk {
		if x[k+1] > level && x[k+1] > x[k] && x[k+1] >= x[k+2] {
			marks |= 1 << k
		}
	}
	return marks
}

func keepMarkedPlain(di, dq, si, sq []float32, marks []uint64) {
	for n := range di {
		if marks[n/MarkLen]>>(n%MarkLen)&1 == 1 {
			di[n], dq[n] = si[n], sq[n]
		} else {
			di[n], dq[n] = 0, 0
		}
	}
}

func sumLimitedPlain(x []float32, limit float32) (sum float32) {
	for _, v := range x {
		sum += min(v, limit)
	}
	return sum
}
