package infrared

import "github.com/lapwing-timing/lapwing/internal/signal/dsp"

// head is what all packets share, from headIdle cells before their start: 1 is
// lit, -1 dark and 0 unknown. It is short enough to be found at any baud rate.
var head = [...]float32{-1, -1, -1, -1, 1, 0, 0, 0, 0, 1, 1, 1, 1, -1, 1}

const headIdle, headLit, headDark = 4, 6, 5

// headTaps returns the filter that finds a head.
func headTaps(darkWeight float32) []float32 {
	taps := make([]float32, len(head))
	for i, cell := range head {
		taps[i] = max(0, cell) + min(0, cell)*darkWeight
	}
	return taps
}

// headContrast returns the step from the dark cells of a window's head to its lit
// ones, over their scatter.
func headContrast(trace []float32) float32 {
	lit, dark := headLevels(trace)
	var scatter float32
	for i, cell := range head {
		switch y := trace[windowLead+(i-headIdle)*cellLen]; cell {
		case 1:
			scatter += (y - lit) * (y - lit)
		case -1:
			scatter += (y - dark) * (y - dark)
		}
	}
	return (lit - dark) / sqrt(scatter/(headLit+headDark-2)+leastPower)
}

// headLevels returns the mean of the head's lit cells and of its dark ones.
func headLevels(trace []float32) (lit, dark float32) {
	for i, cell := range head {
		y := trace[windowLead+(i-headIdle)*cellLen]
		lit += y * max(0, cell)
		dark += y * max(0, -cell)
	}
	return lit / headLit, dark / headDark
}

// startsSharply reports whether a window has a strong lit cell after steady
// darkness, as any packet that is well above the noise has, valid or not.
func startsSharply(trace []float32, threshold float32) bool {
	rise := func(n int) float32 { return trace[n] - trace[n-cellLen] }
	step := rise(windowLead)
	if step < threshold/2 || step < rise(windowLead-1) || step <= rise(windowLead+1) {
		return false
	}
	if dsp.FirstAbove(trace[windowLead:][:3*cellLen], trace[windowLead]+step) < 3*cellLen {
		return false // only the ripple before an edge
	}
	for cell := 2; cell <= headIdle; cell++ {
		if abs(trace[windowLead-cell*cellLen]-trace[windowLead-cellLen]) > step/3 {
			return false
		}
	}
	return true
}
