package infrared

import (
	"math"

	"github.com/lapwing-timing/lapwing/protocol/ilap"
)

// clearContrast is a step from dark to lit, over the cells' scatter, at which no
// cell is ever read wrongly.
const clearContrast = 10

// endCells is more darkness than a packet holds, even with pauses between its bytes.
const endCells = byteCells + maxPause

// readInvalid returns six bytes that are clear beyond doubt and are no valid packet.
func readInvalid(trace []float32, c cellTimes) (r reading, ok bool) {
	middle := (at(trace, c.at[0]) + at(trace, c.at[byteCells-1])) / 2
	for index := range r.packet {
		for bit := range 8 {
			if at(trace, c.at[index*byteCells+1+bit]) > middle {
				r.packet[index] |= 1 << bit
			}
		}
	}
	cells := r.packet.Cells()
	r.times, r.odds = c, math.Inf(1)
	r.lit, r.dark = c.levels(trace, &cells)

	var scatter, worst float32
	expect := func(position, level float32) {
		miss := at(trace, position) - level
		scatter, worst = scatter+miss*miss, max(worst, abs(miss))
	}
	for i, lit := range cells {
		if lit {
			expect(c.at[i], r.lit)
		} else {
			expect(c.at[i], r.dark)
		}
	}
	step := r.lit - r.dark
	return r, step > clearContrast*sqrt(scatter/ilap.PacketCells) && step > 3*worst && !r.packet.Valid()
}

// looksLikeILap reports whether bytes that were read from the window at origin are
// sent as a transponder sends them. With no checksum to go by, that is all that
// tells its invalid code from the data on some other wire.
func (s *packetSearch) looksLikeILap(r *reading, v *view, origin int) bool {
	first, last := origin+int(r.times.at[0]), origin+int(r.times.at[ilap.PacketCells-1])
	before, after := v.trace[max(0, first-endCells*cellLen):first-cellLen], v.trace[last+1:min(last+endCells*cellLen, origin+windowLen)]
	if middle := (r.lit + r.dark) / 2; !staysUnder(before, middle) || !staysUnder(after, middle) {
		return false
	}
	if v.sign == 0 {
		return true
	}
	// A strobe that is far shorter than a cell stands far above the cell's mean.
	var peak float32
	for _, y := range s.level.I[first:last] {
		peak = max(peak, v.sign*y-r.dark)
	}
	return peak < 2*(r.lit-r.dark)
}
