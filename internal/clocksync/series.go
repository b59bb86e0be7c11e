package clocksync

import "math"

// terms is the length of a series.
const terms = 5

// series holds the factors of the first Legendre polynomials, or their values.
type series [terms]float64

// legendre returns the polynomials' values, at seconds after a window's middle.
func legendre(at float64) series {
	x := at / (windowS / 2)
	p := series{1, x}
	for n := 2; n < terms; n++ {
		p[n] = (float64(2*n-1)*x*p[n-1] - float64(n-1)*p[n-2]) / float64(n)
	}
	return p
}

func (s *series) dot(o *series) float64 {
	sum := 0.0
	for i := range s {
		sum += s[i] * o[i]
	}
	return sum
}

func (s *series) addScaled(o *series, factor float64) {
	for i := range s {
		s[i] += factor * o[i]
	}
}

// block is a square of a matrix, from one series' terms to another's.
type block [terms]series

// addOuter adds weight·p·pᵀ.
func (b *block) addOuter(p *series, weight float64) {
	for i := range b {
		b[i].addScaled(p, weight*p[i])
	}
}

func (b *block) times(s *series) (product series) {
	for i := range b {
		product[i] = b[i].dot(s)
	}
	return product
}

// whitener returns the inverse of the Cholesky factor of b, which is positive definite.
func (b *block) whitener() (inverse block) {
	var l block
	for i := range l {
		for j := range i {
			l[i][j] = (b[i][j] - l[i].dot(&l[j])) / l[j][j]
		}
		l[i][i] = math.Sqrt(b[i][i] - l[i].dot(&l[i]))
		inverse[i][i] = 1 / l[i][i]
		for j := range i {
			inverse[i].addScaled(&inverse[j], -l[i][j]/l[i][i])
		}
	}
	return inverse
}

// logDiagonal returns the logarithm of a triangular block's determinant.
func (b *block) logDiagonal() float64 {
	product := 1.0
	for i := range b {
		product *= b[i][i]
	}
	return math.Log(product)
}
