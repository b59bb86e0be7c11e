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

// clock says where in a window's trace each cell is.
type clock struct {
	starts  [packetBytes]float32
	cellLen float32
}

func (c *clock) cell(i int) float32 { return c.starts[i/byteCells] + float32(i%byteCells)*c.cellLen }

// evenClock returns the clock of a packet without pauses, from where its head's
// middle and its last cell are.
func evenClock(neck, tail float32) clock {
	c := clock{cellLen: (tail - neck) / (ilap.PacketCells - 1 - neckCell)}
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
func (c *clock) fit(trace []float32, middle float32) (sum float32) {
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

// trial is a packet at one baud rate, with each cell at its nearest sample.
type trial struct {
	tail            float32
	lit, dark, free []int
}

var trials = func() (all [2*baudSteps + 1]trial) {
	for i := range all {
		t := &all[i]
		t.tail = windowNeck + (ilap.PacketCells-1-neckCell)*cellLen*(1+baudStep*float32(i-baudSteps))
		c := evenClock(windowNeck, t.tail)
		for cell, side := range fixed {
			kind := [...]*[]int{&t.dark, &t.free, &t.lit}[int(side)+1]
			*kind = append(*kind, int(c.cell(cell)+0.5))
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

// steadyClock finds the one start and baud rate that fit a whole packet best. All
// its edges count together, so this works deep in the noise.
func steadyClock(trace []float32) clock {
	lit, dark := headLevels(trace)
	middle := (lit + dark) / 2
	neck, tail := float32(windowNeck), roughTail(trace, middle)
	first := evenClock(neck, tail)
	best := first.fit(trace, middle)
	try := func(n, t float32) bool {
		c := evenClock(n, t)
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
	return evenClock(neck, tail)
}

// byteClock times each byte from its own start cell, as a serial port does. That
// needs a strong packet, but lets a transmitter pause between bytes.
func byteClock(trace []float32) (best clock, ok bool) {
	middle := (trace[windowLead] + trace[windowLead-2*cellLen]) / 2
	var bestFit float32
	for step := -baudSteps; step <= baudSteps; step += 2 {
		c := clock{cellLen: cellLen * (1 + baudStep*float32(step))}
		if !c.findStarts(trace, middle) {
			continue
		}
		if fit := c.fit(trace, middle); !ok || fit > bestFit {
			best, bestFit, ok = c, fit, true
		}
	}
	return best, ok
}

// findStarts looks for a rise after each stop cell, and reports whether all came.
func (c *clock) findStarts(trace []float32, middle float32) bool {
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
func (c *clock) levels(trace []float32, cells *[ilap.PacketCells]bool) (lit, dark float32) {
	var count float32
	for i, on := range cells {
		if y := at(trace, c.cell(i)); on {
			lit += y
			count++
		} else {
			dark += y
		}
	}
	return lit / count, dark / (ilap.PacketCells - count)
}

// centre returns the mean place of a packet's lit cells.
func (c *clock) centre(cells *[ilap.PacketCells]bool) float32 {
	var sum, count float32
	for i, on := range cells {
		if on {
			sum += c.cell(i)
			count++
		}
	}
	return sum / count
}
