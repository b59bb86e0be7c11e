package infrared

import "github.com/lapwing-timing/lapwing/protocol/ilap"

const (
	byteCells   = 10
	packetBytes = ilap.PacketCells / byteCells
	// baudSteps of baudStep either way cover 8 %, which is the error of a CoreIR's
	// nominal cell. Half a step moves a packet's last cell by a quarter of a cell.
	baudStep  = 0.009
	baudSteps = 9
	// maxPause is the longest darkness between two bytes, in cells.
	maxPause = 3
)

// fixed holds the cells that all valid packets share: 1 is lit, -1 dark, 0 free.
var fixed = func() (cells [ilap.PacketCells]float32) {
	for i := range packetBytes {
		cells[i*byteCells], cells[i*byteCells+byteCells-1] = 1, -1
	}
	copy(cells[:], head[headIdle:])
	return cells
}()

// cellTimes says where in a window's trace each cell of a packet is.
type cellTimes struct {
	at      [ilap.PacketCells]float32
	cellLen float32 // the mean
}

// byteTimes places a packet whose cells are evenly spaced within each byte.
type byteTimes struct {
	starts  [packetBytes]float32
	cellLen float32
}

func (c *byteTimes) cells() cellTimes {
	times := cellTimes{cellLen: c.cellLen}
	for i := range times.at {
		times.at[i] = c.starts[i/byteCells] + float32(i%byteCells)*c.cellLen
	}
	return times
}

// evenTimes places a packet without pauses, from where its head's
// middle and its last cell are.
func evenTimes(neck, tail float32) byteTimes {
	c := byteTimes{cellLen: (tail - neck) / (ilap.PacketCells - 1 - neckCell)}
	for i := range c.starts {
		c.starts[i] = neck + float32(i*byteCells-neckCell)*c.cellLen
	}
	return c
}

// neckCell is the middle of the head's lit cells. The head's score places it
// rightly at any baud rate.
const (
	neckCell   = 6
	windowNeck = windowLead + neckCell*cellLen
)

// fit is high when each cell is far from the level between lit and dark, and each
// fixed cell on its proper side.
func (c *byteTimes) fit(trace []float32, middle float32) (sum float32) {
	for i, start := range c.starts {
		sum += at(trace, start) - at(trace, start+(byteCells-1)*c.cellLen)
		for _, side := range fixed[i*byteCells+1:][:byteCells-2] {
			start += c.cellLen
			if y := at(trace, start) - middle; side == 0 {
				sum += abs(y)
			} else {
				sum += y
			}
		}
	}
	return sum
}

// baudTrial is a packet at one baud rate, with each cell at its nearest sample.
type baudTrial struct {
	tail            float32
	lit, dark, free []int
}

var trials = func() (all [2*baudSteps + 1]baudTrial) {
	for i := range all {
		t := &all[i]
		t.tail = windowNeck + (ilap.PacketCells-1-neckCell)*cellLen*(1+baudStep*float32(i-baudSteps))
		c := evenTimes(windowNeck, t.tail)
		for cell, side := range fixed {
			kind := [...]*[]int{&t.dark, &t.free, &t.lit}[int(side)+1]
			*kind = append(*kind, int(c.cells().at[cell]+0.5))
		}
	}
	return all
}()

// roughTail returns the last cell's place in the trial that fits best.
func roughTail(trace []float32, middle float32) (tail float32) {
	var distance [windowLen]float32
	for n, y := range trace[:windowLead+packetLen*11/10] {
		distance[n] = abs(y - middle)
	}
	sum := func(x []float32, places []int) (sum float32) {
		for _, n := range places {
			sum += x[n]
		}
		return sum
	}
	var best float32
	for i := range trials {
		t := &trials[i]
		if fit := sum(trace, t.lit) - sum(trace, t.dark) + sum(distance[:], t.free); i == 0 || fit > best {
			tail, best = t.tail, fit
		}
	}
	return tail
}

// steadyTimes finds the one start and baud rate that fit a whole packet best. All
// its edges count together, so this works deep in the noise.
func steadyTimes(trace []float32) cellTimes {
	lit, dark := headLevels(trace)
	middle := (lit + dark) / 2
	neck, tail := float32(windowNeck), roughTail(trace, middle)
	first := evenTimes(neck, tail)
	best := first.fit(trace, middle)
	try := func(n, t float32) bool {
		c := evenTimes(n, t)
		fit := c.fit(trace, middle)
		if fit <= best {
			return false
		}
		neck, tail, best = n, t, fit
		return true
	}
	for _, nudge := range [...]float32{0.8, 0.35} {
		if !try(neck-nudge, tail) {
			try(neck+nudge, tail)
		}
		if !try(neck, tail-nudge) {
			try(neck, tail+nudge)
		}
	}
	found := evenTimes(neck, tail)
	return found.cells()
}

// pausedTimes times each byte from its own start cell, as a serial port does. That
// needs a strong packet, but lets a transmitter pause between bytes.
func pausedTimes(trace []float32) (best cellTimes, ok bool) {
	middle := (trace[windowLead] + trace[windowLead-2*cellLen]) / 2
	var bestFit float32
	for step := -baudSteps; step <= baudSteps; step += 2 {
		c := byteTimes{cellLen: cellLen * (1 + baudStep*float32(step))}
		if !c.findStarts(trace, middle) {
			continue
		}
		if fit := c.fit(trace, middle); !ok || fit > bestFit {
			best, bestFit, ok = c.cells(), fit, true
		}
	}
	return best, ok
}

// findStarts looks for a rise after each stop cell, and reports whether all came.
func (c *byteTimes) findStarts(trace []float32, middle float32) bool {
	stop := windowLead - cellLen
	for i := range c.starts {
		n := stop + 1
		for trace[n] <= middle || trace[n-1] > middle {
			if n++; n > stop+(maxPause+1)*cellLen {
				return false
			}
		}
		c.starts[i] = crossing(trace, n, middle) + c.cellLen/2
		if stop = int(c.starts[i] + (byteCells-1)*c.cellLen); stop+(maxPause+2)*cellLen >= len(trace) {
			return false
		}
	}
	return true
}

// levels returns the mean of a packet's lit cells and of its dark ones.
func (c *cellTimes) levels(trace []float32, cells *[ilap.PacketCells]bool) (lit, dark float32) {
	var count float32
	for i, on := range cells {
		if y := at(trace, c.at[i]); on {
			lit += y
			count++
		} else {
			dark += y
		}
	}
	return lit / count, dark / (ilap.PacketCells - count)
}

// centre returns the mean place of a packet's lit cells.
func (c *cellTimes) centre(cells *[ilap.PacketCells]bool) float32 {
	var sum, count float32
	for i, on := range cells {
		if on {
			sum += c.at[i]
			count++
		}
	}
	return sum / count
}
