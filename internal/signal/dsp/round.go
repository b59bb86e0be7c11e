package dsp

import "math"

// Round keeps the decimals of a measurement that mean something. It never returns -0.
func Round(x float64, decimals int) float64 {
	scale := math.Pow10(decimals)
	return math.Round(x*scale)/scale + 0
}
