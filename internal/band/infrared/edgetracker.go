package infrared

import (
	"math"

	"github.com/lapwing-timing/lapwing/protocol/ilap"
)

// The tracker places cells on a grid of half samples.
const (
	gridCell = 2 * cellLen
	// maxShift is how far a cell may be from its nominal place: 9 % of a packet.
	maxShift = 44
	// firstShift is the same for the first cell, which the head has placed.
	firstShift = 5
)

// trackedDiscount divides the odds of a tracked packet, since the tracker also
// follows the noise and so makes the cells look surer than they are.
const trackedDiscount = 4

// stepCosts are for a cell that comes -1, 0, 1 or 2 places late after the one
// before: within a run, and after an edge. Software spends its time at the edges.
// The unit is the step from dark to lit, of which a cell gains half. Lower costs
// follow rougher timing, and more of the noise.
var stepCosts = [2][4]float32{{0, 0.01, 0.25, 1}, {0.2, 0.03, 0, 0.1}}

// edgeTracker times a packet whose runs are timed by software, so that their errors
// add up along it. It finds the best path through each cell's shift and light by
// the Viterbi algorithm.
type edgeTracker struct {
	// came holds the step that led to each cell, light and shift. Its lowest bit is
	// 1 after an edge, and the rest is an index of stepCosts.
	came [ilap.PacketCells][2][2*maxShift + 1]uint8
}

// pathScores holds the best score for each light and shift, with room for the
// steps that come from outside.
type pathScores [2][2*maxShift + 4]float32

// follow returns the times of the cells in a trace with two levels.
func (t *edgeTracker) follow(trace []float32, lit, dark float32) (times cellTimes) {
	var none pathScores
	for i := range none[0] {
		none[0][i], none[1][i] = -math.MaxFloat32, -math.MaxFloat32
	}
	scores := none
	for shift := maxShift - firstShift; shift <= maxShift+firstShift; shift++ {
		scores[0][shift+2] = 0
	}
	middle, scale := (lit+dark)/2, 1/(lit-dark)
	for cell, side := range fixed {
		next, reach := none, min(maxShift, firstShift+cell*2/3)
		for shift := maxShift - reach; shift <= maxShift+reach; shift++ {
			y := (at(trace, gridPlace(cell, shift)) - middle) * scale
			if side <= 0 {
				next[0][shift+2], t.came[cell][0][shift] = scores.bestStep(0, shift, -y)
			}
			if side >= 0 {
				next[1][shift+2], t.came[cell][1][shift] = scores.bestStep(1, shift, y)
			}
		}
		scores = next
	}
	// The last cell is dark.
	light, shift := 0, 0
	for i := range 2*maxShift + 1 {
		if scores[0][i+2] > scores[0][shift+2] {
			shift = i
		}
	}
	for cell := ilap.PacketCells - 1; cell >= 0; cell-- {
		times.at[cell] = gridPlace(cell, shift)
		step := int(t.came[cell][light][shift])
		light, shift = light^step&1, min(max(shift+1-step>>1, 0), 2*maxShift)
	}
	times.cellLen = (times.at[ilap.PacketCells-1] - times.at[0]) / (ilap.PacketCells - 1)
	return times
}

// bestStep returns the best way to a cell that gains so much.
func (p *pathScores) bestStep(light, shift int, gain float32) (score float32, step uint8) {
	score = -math.MaxFloat32
	for edge := range stepCosts {
		before := (*[4]float32)(p[light^edge][shift:])
		for i, cost := range &stepCosts[edge] {
			if s := before[3-i] - cost; s > score {
				score, step = s, uint8(i<<1|edge)
			}
		}
	}
	return score + gain, step
}

func gridPlace(cell, shift int) float32 {
	return max(0, windowLead+float32(cell*gridCell+shift-maxShift)/2)
}
