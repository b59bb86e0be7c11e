package infrared

import (
	"cmp"
	"math"
	"slices"

	"github.com/lapwing-timing/lapwing/protocol/ilap"
)

// A packet that passes the checksum is believed by its odds against all other
// valid packets together. Lower odds repair weaker packets, and let more wrong
// ones through.
const (
	// leastOdds serves if the same number comes in another packet.
	leastOdds = 30
	// frameOdds serves for a frame alone, and sureOdds for a passing alone.
	frameOdds = 1000
	sureOdds  = 5000
)

// framedContrast is the least step from dark to lit, over the cells' scatter, that
// is worth a search. At that step one cell in eight is wrong.
const framedContrast = 2.3

// overlapLogOdds is the surest that a cell can be where a packet was subtracted. One
// misplaced edge of that packet spoils one cell, however clear the rest are.
const overlapLogOdds = 5

// reading is what a slicer makes of a trace.
type reading struct {
	packet    ilap.Packet
	times     cellTimes
	lit, dark float32
	framed    bool    // it has two levels, and the fixed cells agree with them
	odds      float64 // that the packet is right; 0 when there is none
}

// slicer turns a trace into a packet, and repairs its least certain bits.
type slicer struct {
	cells [ilap.PacketCells]float32
	bits  []softBit // the cheapest first
	// overlapped says that another packet has been subtracted from the trace.
	overlapped bool
	tried      int // packets that the last repair checked
}

// softBit is one free bit of a packet.
type softBit struct {
	cost  float32 // of turning it over: the log of the odds that it is right
	index uint8
	mask  byte
}

// read returns the most likely valid packet, if its odds are good enough.
func (s *slicer) read(trace []float32, c cellTimes) (r reading) {
	r.times, s.tried = c, 0
	lit, dark, variance := s.measure(trace, &c)
	r.lit, r.dark = lit, dark
	if r.framed = lit-dark > framedContrast*sqrt(variance); !r.framed {
		return r
	}
	packet, logOdds := s.decide(lit, dark, variance)
	budget := logOdds - float32(math.Log(leastOdds))
	packet, left := s.repair(packet, s.bits, budget)
	if left < 0 {
		return r
	}
	cells := packet.Cells()
	r.lit, r.dark = c.levels(trace, &cells)
	r.packet, r.odds = packet, leastOdds*math.Exp(float64(left))
	return r
}

// measure samples the cells, and returns the two levels and the variance about
// them. It begins with the fixed cells, and then lets each free cell count
// towards either level by how likely it is to be that.
func (s *slicer) measure(trace []float32, c *cellTimes) (lit, dark, variance float32) {
	var known moments
	zero := at(trace, c.at[byteCells-1]) // keeps daylight out of the sums of squares
	for i, side := range fixed {
		s.cells[i] = at(trace, c.at[i])
		if side != 0 {
			known.add(s.cells[i]-zero, max(0, side))
		}
	}
	lit, dark, variance = known.levels()
	for round := 0; round < 2 && lit-dark > sqrt(variance); round++ {
		all := known
		for i, side := range fixed {
			if y := s.cells[i] - zero; side == 0 {
				all.add(y, chance(litLogOdds(y, lit, dark, variance)))
			}
		}
		lit, dark, variance = all.levels()
	}
	return lit + zero, dark + zero, variance
}

// decide returns the packet that the cells show, and the log of its odds against
// all valid packets together, should it be one. It leaves the free bits in s.bits.
func (s *slicer) decide(lit, dark, variance float32) (p ilap.Packet, logOdds float32) {
	s.bits = s.bits[:0]
	right, decimal := 1.0, 1.0 // the chances that all bits are right, and all digits decimal
	for index := range p {
		var one [8]float32
		for bit := range one {
			cell := index*byteCells + 1 + bit
			odds := litLogOdds(s.cells[cell], lit, dark, variance)
			if s.overlapped {
				odds = min(max(odds, -overlapLogOdds), overlapLogOdds)
			}
			if odds > 0 || fixed[cell] > 0 {
				p[index] |= 1 << bit
			}
			if fixed[cell] == 0 {
				one[bit] = chance(odds)
				right *= float64(max(one[bit], 1-one[bit]))
				s.bits = append(s.bits, softBit{abs(odds), uint8(index), 1 << bit})
			}
		}
		if index != 1 && index != 5 { // which hold the checksum
			decimal *= chanceDecimal(one[:4]) * chanceDecimal(one[4:])
		}
	}
	slices.SortFunc(s.bits, func(a, b softBit) int { return cmp.Compare(a.cost, b.cost) })
	// One in 2¹⁶ of the decimal packets is valid. The floor bounds the search.
	return p, float32(math.Log(right / max(decimal, 0.2) * (1 << 16)))
}

// repair returns the valid packet that costs least to reach by turning over some
// of the bits, and what is left of the budget. That is negative if there is none.
func (s *slicer) repair(p ilap.Packet, bits []softBit, budget float32) (best ilap.Packet, left float32) {
	if s.tried++; p.Valid() {
		return p, budget
	}
	left = -1
	for i, b := range bits {
		if !(budget-b.cost > max(0, left)) {
			break
		}
		turned := p
		turned[b.index] ^= b.mask
		if q, l := s.repair(turned, bits[i+1:], budget-b.cost); l > left {
			best, left = q, l
		}
	}
	return best, left
}

// moments sums cells that are each lit with some chance.
type moments struct{ count, litCount, sum, litSum, squares float32 }

func (m *moments) add(y, lit float32) {
	m.count++
	m.litCount += lit
	m.sum += y
	m.litSum += y * lit
	m.squares += y * y
}

func (m moments) levels() (lit, dark, variance float32) {
	lit, dark = m.litSum/m.litCount, (m.sum-m.litSum)/(m.count-m.litCount)
	variance = (m.squares - lit*m.litSum - dark*(m.sum-m.litSum)) / (m.count - 2)
	return lit, dark, max(variance, 1e-4*(lit-dark)*(lit-dark), leastPower)
}

func litLogOdds(y, lit, dark, variance float32) float32 {
	return (y - (lit+dark)/2) * (lit - dark) / variance
}

// chance turns the log of odds into a probability.
func chance(logOdds float32) float32 {
	switch {
	case logOdds > 12:
		return 1
	case logOdds < -12:
		return 0
	}
	return 1 / (1 + float32(math.Exp(float64(-logOdds))))
}

// chanceDecimal returns the chance that a nibble is at most 9, from those that
// its bits are 1.
func chanceDecimal(one []float32) float64 {
	return float64(1 - one[3]*(1-(1-one[2])*(1-one[1])))
}
