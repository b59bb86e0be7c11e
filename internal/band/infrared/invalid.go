package infrared

import (
	"math"

	"github.com/lapwing-timing/lapwing/protocol/ilap"
)

// clearContrast is a step from dark to lit, over the cells' scatter, at which no
// cell is ever read wrongly.
const clearContrast = 10

// readInvalid returns six bytes that are clear beyond doubt, have darkness after
// them, and are no valid packet.
func readInvalid(trace []float32, c clock) (r reading, ok bool) {
	middle := (at(trace, c.cell(0)) + at(trace, c.cell(byteCells-1))) / 2
	for index := range r.packet {
		for bit := range 8 {
			if at(trace, c.cell(index*byteCells+1+bit)) > middle {
				r.packet[index] |= 1 << bit
			}
		}
	}
	cells := r.packet.Cells()
	r.clock, r.odds = c, math.Inf(1)
	r.lit, r.dark = c.levels(trace, &cells)

	var scatter float32
	expect := func(position, level float32) {
		miss := at(trace, position) - level
		scatter += miss * miss
	}
	for i, lit := range cells {
		if lit {
			expect(c.cell(i), r.lit)
		} else {
			expect(c.cell(i), r.dark)
		}
	}
	for i := range maxPause {
		expect(c.cell(ilap.PacketCells-1)+float32(i+1)*c.cellLen, r.dark)
	}
	return r, r.lit-r.dark > clearContrast*sqrt(scatter/ilap.PacketCells) && !r.packet.Valid()
}
