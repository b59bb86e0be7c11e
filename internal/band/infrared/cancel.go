package infrared

import (
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/lapack/lapack64"

	"github.com/lapwing-timing/lapwing/internal/signal/dsp"
	"github.com/lapwing-timing/lapwing/protocol/ilap"
)

// A packet's carrier, moved to 0 Hz, is fitted by least squares as a sum of these
// waveforms, each with a complex factor. x runs from -1 to 1 along the packet.
const (
	termLight   = iota // 1 in the lit runs
	termDelay          // its slope
	termStretch        // the size of that slope: lit runs that are all too long
	termEdges          // the slope's slope: edges that are sharper or softer
	termDrift          // light·x: an error in frequency, and a drone on the move
	termCurve          // light·x²
	termBaud           // slope·x
	// termGap and the three after it are the light times tones at the baud rate and
	// at twice that: the dark period that ends each lit cell.
	termGap
	// termOther and the three after it are 1, x, x² and x³. They stand for another
	// packet on the same frequency, and so are fitted but not subtracted.
	termOther = termGap + 4
	termCount = termOther + 4
)

// An edge, as the front end's filter leaves it, is tabled at edgeSteps to a sample
// for edgeReach samples each way.
const (
	edgeReach = 3
	edgeSteps = 32
)

// edgeShape holds a rising edge, its slope, and that slope's slope.
var edgeShape = func() (shape [2*edgeReach*edgeSteps + 1][3]float32) {
	var slope [len(shape)]float32
	dsp.LowPass(slope[:], 0.5/edgeSteps, edgeReach*edgeSteps)
	var sum float32
	for i, y := range slope {
		shape[i] = [3]float32{sum + y/2, y * edgeSteps, (slope[min(i+1, len(slope)-1)] - slope[max(i-1, 0)]) * edgeSteps * edgeSteps / 2}
		sum += y
	}
	return shape
}()

// canceller works out the light of a packet that has been read.
type canceller struct {
	terms      [termCount][]float32
	edges      []float32 // rising and falling in turn, in samples of x
	tone, gap  dsp.IQ
	x          dsp.IQ // the packet's samples, moved to 0 Hz
	left, next dsp.IQ
	normal     [termCount * termCount]float64
	factors    [termCount * 2]float64 // the two parts of each
}

func newCanceller() *canceller {
	c := &canceller{edges: make([]float32, 0, ilap.PacketCells)}
	for _, x := range []*dsp.IQ{&c.tone, &c.gap, &c.x, &c.left, &c.next} {
		*x = dsp.MakeIQ(windowLen)
	}
	for i := range c.terms {
		c.terms[i] = make([]float32, windowLen)
	}
	return c
}

// span returns the samples of a window that a packet's light reaches.
func (c *cellTimes) span() (from, to int) {
	return max(1, int(c.at[0])-cellLen), min(windowLen-2, int(c.at[ilap.PacketCells-1])+cellLen)
}

// fit sets model to a packet's share of a window of the carrier's lane, in which
// the noise has a known power.
func (c *canceller) fit(model, window dsp.IQ, r *reading, hz float64, noise float32) {
	from, to := r.times.span()
	n := to - from
	model.Clear()
	model, tone, x := model.Slice(from, to), c.tone.Slice(0, n), c.x.Slice(0, n)
	dsp.Tone(tone, -hz/fastRate)
	dsp.Mix(x, window.Slice(from, to), tone, 1)
	dsp.Tone(c.gap.Slice(0, n), 1/float64(r.times.cellLen))
	c.findEdges(r, float32(from))

	// Moving each edge also takes in up to a fifth of any other packet, so it must gain more.
	left, next := c.solve(model), c.next.Slice(0, n)
	for round := 0; round < 2 && left > 4*noise*float32(n) && c.moveEdges(n); round++ {
		less := c.solve(next)
		if less > 0.8*left {
			break
		}
		left = less
		model.Copy(next)
	}
	dsp.Affine(tone.Q, tone.Q, -1, 0)
	dsp.Mix(model, model, tone, 1)
}

func (c *canceller) findEdges(r *reading, origin float32) {
	origin -= (cellLen - 1) / 2.0 // a trace's sample stands for the middle of a cell
	c.edges = c.edges[:0]
	for i, lit := range r.packet.Cells() {
		switch wasLit := len(c.edges)%2 == 1; {
		case lit && !wasLit:
			c.edges = append(c.edges, r.times.at[i]-r.times.cellLen/2-origin)
		case wasLit && !lit:
			c.edges = append(c.edges, r.times.at[i-1]+r.times.cellLen/2-origin)
		}
	}
}

// moveEdges moves each edge by the light that the last fit lacks or has too much of
// around it, as runs that are timed by software need.
func (c *canceller) moveEdges(n int) bool {
	re, im := float32(c.factors[2*termLight]), float32(c.factors[2*termLight+1])
	power := re*re + im*im
	if !(power > 0) {
		return false
	}
	for i, edge := range c.edges {
		var extra float32
		for k := max(0, int(edge)-1); k < min(n, int(edge)+3); k++ {
			extra += (c.x.I[k]*re+c.x.Q[k]*im)/power - c.terms[termLight][k]
		}
		c.edges[i] += min(max(extra, -2), 2) * float32(i%2*2-1)
	}
	return true
}

// solve sets model to the best fit for the present edges, and returns the energy
// that it leaves.
func (c *canceller) solve(model dsp.IQ) (left float32) {
	n := model.Len()
	c.makeTerms(n)
	x := c.x.Slice(0, n)
	model.Clear()
	if c.leastSquares(c.terms[:], x) {
		for i, term := range c.terms[:termOther] {
			c.add(model, term, i, 1)
		}
	}
	rest := c.left.Slice(0, n)
	rest.Copy(x)
	dsp.AddScaled(rest, model, -1)
	return dsp.Energy(rest)
}

func (c *canceller) makeTerms(n int) {
	t := &c.terms
	for _, term := range t[:termDrift] {
		clear(term)
	}
	k := 0
	for i, edge := range c.edges {
		sign := float32(1 - i%2*2)
		// The light is made of whole steps, and then of what each edge differs by.
		for ; k < n && float32(k) < edge; k++ {
			t[termLight][k] += float32(i % 2)
		}
		for j := max(0, int(math.Ceil(float64(edge)))-edgeReach); j < min(n, int(edge)+edgeReach); j++ {
			shape := edgeShape[min(max(int((float32(j)-edge+edgeReach)*edgeSteps+0.5), 0), len(edgeShape)-1)]
			if float32(j) >= edge {
				shape[0]--
			}
			t[termLight][j] += sign * shape[0]
			t[termDelay][j] += sign * shape[1]
			t[termStretch][j] += shape[1]
			t[termEdges][j] += sign * shape[2]
		}
	}
	step := 2 / float32(n)
	for k, light := range t[termLight][:n] {
		x := float32(k)*step - 1
		t[termDrift][k], t[termCurve][k], t[termBaud][k] = light*x, light*x*x, t[termDelay][k]*x
		cos, sin := c.gap.I[k], c.gap.Q[k]
		t[termGap][k], t[termGap+1][k], t[termGap+2][k], t[termGap+3][k] = light*cos, light*sin, light*(cos*cos-sin*sin), light*cos*sin
		t[termOther][k], t[termOther+1][k], t[termOther+2][k], t[termOther+3][k] = 1, x, x*x, x*x*x
	}
}

// leastSquares finds the factors of the real terms whose sum is nearest to x.
func (c *canceller) leastSquares(terms [][]float32, x dsp.IQ) (ok bool) {
	count := len(terms)
	for i, term := range terms {
		term = term[:x.Len()]
		for j := i; j < count; j++ {
			c.normal[i*count+j] = float64(dsp.Dot(term, terms[j]))
		}
		c.normal[i*count+i] *= 1 + 1e-5 // outweighs the rounding, where two terms are alike
		c.factors[2*i], c.factors[2*i+1] = float64(dsp.Dot(term, x.I)), float64(dsp.Dot(term, x.Q))
	}
	root, ok := lapack64.Potrf(blas64.Symmetric{Uplo: blas.Upper, N: count, Stride: count, Data: c.normal[:]})
	if ok {
		lapack64.Potrs(root, blas64.General{Rows: count, Cols: 2, Stride: 2, Data: c.factors[:]})
	}
	return ok
}

// add adds a real term to dst, times gain and the term's factor.
func (c *canceller) add(dst dsp.IQ, term []float32, index int, gain float64) {
	// Taken for both parts, the term comes out times 1+i, which the factor undoes.
	factor := complex(gain*c.factors[2*index], gain*c.factors[2*index+1]) / (1 + 1i)
	dsp.AddScaled(dst, dsp.IQ{I: term[:dst.Len()], Q: term[:dst.Len()]}, complex64(factor))
}

// removeLight takes a packet out of a window of the level. Its light there is a
// multiple of its carrier's amplitude, a little delayed: how much of each depends
// on the LED's duty and on the amplifier. They are fitted to the steps from sample
// to sample, in which daylight has no part.
func (c *canceller) removeLight(level dsp.IQ, amplitude []float32, times *cellTimes) {
	from, to := times.span()
	n := to - from
	steps, slope := c.x.Slice(0, n), c.terms[2][:n+1]
	difference := []float32{-1, 1}
	dsp.Filter(slope, amplitude[from-1:], difference, 2)
	dsp.Filter(c.terms[0][:n], amplitude[from:], difference, 1)
	dsp.Filter(c.terms[1][:n], slope, difference, 1)
	dsp.Filter(steps.I, level.I[from:], difference, 1)
	dsp.Filter(steps.Q, level.Q[from:], difference, 1)
	if c.leastSquares(c.terms[:2], steps) {
		c.add(level.Slice(from, to), amplitude[from:], 0, -1)
		c.add(level.Slice(from, to), slope, 1, -1)
	}
}
