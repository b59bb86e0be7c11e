package dsp

import "math"

// leastDB stands for silence, since JSON has no infinity.
const leastDB = -200

// PowerDB returns a ratio of two powers in decibels.
func PowerDB(ratio float64) float64 { return max(10*math.Log10(max(ratio, 0)), leastDB) }

// AmplitudeDB returns a ratio of two amplitudes in decibels.
func AmplitudeDB(ratio float64) float64 { return PowerDB(ratio * ratio) }
