package loop

import (
	"math"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/protocol/vostok"
)

// vostokTag tells a Vostok number from the 32 bits of an RC3 frame.
const vostokTag = 1 << 32

// rc3OrVostokCode reads the two protocols that share a preamble as one code. The better
// fit wins, and the other is a runner-up, so that neither's frames pass for the other's.
type rc3OrVostokCode struct {
	rc3    rc3Code
	vostok vostokCode
}

func newRC3OrVostokCode() *rc3OrVostokCode { return &rc3OrVostokCode{vostok: newVostokCode()} }

func (c *rc3OrVostokCode) decode(soft []int16, least int) message {
	asVostok := c.vostok.decode(soft, least)
	asVostok.payload |= vostokTag
	if asVostok.valid {
		least = max(least, asVostok.metric-MaxEvidence*metricPerNat)
	}
	asRC3 := c.rc3.decode(soft, least)

	best, other := asRC3, asVostok
	if asVostok.valid && (!asRC3.valid || asVostok.metric > asRC3.metric) {
		best, other = asVostok, asRC3
	}
	if other.valid {
		best.margin = min(best.margin, float64(best.metric-other.metric)/metricPerNat)
	}
	best.work += other.work
	return best
}

func (c *rc3OrVostokCode) encodeSymbols(symbols []float32, payload uint64) {
	if payload&vostokTag != 0 {
		c.vostok.encodeSymbols(symbols, payload)
		return
	}
	c.rc3.encodeSymbols(symbols, payload)
}

func (*rc3OrVostokCode) identify(payload uint64) (event.Protocol, uint64) {
	if payload&vostokTag != 0 {
		return event.Vostok, payload &^ vostokTag
	}
	return event.RC3, payload
}

// A Vostok message is a header, and then two copies of a table of symbols. The table's
// rows are the number's three bytes and their check byte.
const (
	vostokHeaderLen           = 16
	vostokRows, vostokColumns = 4, 8
	vostokTableLen            = vostokRows * vostokColumns
	vostokMessageLen          = vostokHeaderLen + 2*vostokTableLen
)

// vostokCode finds the likeliest Vostok message exactly.
//
// Take the symbols in which a message differs from that of number 0. They are the same in both
// copies of the table, and none is in the header or is the table's last. Either each column has an
// even count of them, or each has an odd count. Every such pattern is some number's. So a
// column is a single parity check, which is repaired by turning over its weakest symbol.
type vostokCode struct {
	zero [vostokMessageLen]int16 // the ±1 of number 0
}

func newVostokCode() (c vostokCode) {
	var symbols [vostokMessageLen]float32
	c.encodeSymbols(symbols[:], 0)
	for k, s := range symbols {
		c.zero[k] = int16(s)
	}
	return c
}

// vostokReading is the likeliest table among those whose columns have one parity.
type vostokReading struct {
	// differences has a bit for each symbol that differs from number 0's, a row in each byte.
	differences [vostokRows]byte
	// cost sums the soft symbols that speak against it.
	cost int
	// likelihood sums that of all tables with its parity. A table that costs nothing has 1.
	likelihood float64
}

func (c *vostokCode) decode(soft []int16, least int) message {
	// maxCost is where the search for an RC3 message gives up too.
	const maxCost = lostCost + lostCostPerBit*rc3AllBits
	var total, cost int
	for _, s := range soft {
		total += int(max(s, -s))
	}
	for k := range vostokHeaderLen {
		cost += int(max(-soft[k]*c.zero[k], 0))
	}
	var table [vostokTableLen]int // in favour of number 0
	for i := range table {
		first, second := vostokHeaderLen+i, vostokHeaderLen+vostokTableLen+i
		a, b := int(soft[first]*c.zero[first]), int(soft[second]*c.zero[second])
		table[i] = a + b
		cost += min(max(a, 0)+max(b, 0), max(-a, 0)+max(-b, 0)) // where the copies disagree, one is wrong
	}
	cost += max(-table[vostokTableLen-1], 0)
	if cost > maxCost {
		return message{metric: total - 2*cost, work: vostokWork}
	}

	best, other := readVostokTable(&table)
	if other.cost < best.cost {
		best, other = other, best
	}
	cost += best.cost
	metric := total - 2*cost
	// A number has 45 neighbours that are 4 symbols away, so the margin is over all others together.
	oddsOfOthers := (best.likelihood+other.likelihood)/math.Exp(-float64(best.cost)/softPerNat) - 1
	return message{
		payload: best.number(), valid: cost <= maxCost && metric >= least, metric: metric,
		margin:  min(-math.Log(max(oddsOfOthers, 0)), MaxEvidence),
		repeats: true, hasNeighbours: true, work: 4 * vostokWork,
	}
}

// readVostokTable returns the best readings in which each column's parity is even, and odd.
func readVostokTable(table *[vostokTableLen]int) (even, odd vostokReading) {
	even.likelihood, odd.likelihood = 1, 1
	for column := range vostokColumns {
		bit := byte(0x80 >> column)
		// The column as heard suits one reading. For the other, an odd count of its symbols must be wrong.
		suited, unsuited := &even, &odd
		evenWrong, oddWrong := 1.0, 0.0
		weakest, weakestRow := math.MaxInt, 0
		for row := 0; row*vostokColumns+column < vostokTableLen-1; row++ {
			value := table[row*vostokColumns+column]
			if value < 0 {
				even.differences[row] |= bit
				odd.differences[row] |= bit
				suited, unsuited = unsuited, suited
			}
			size := max(value, -value)
			if size < weakest {
				weakest, weakestRow = size, row
			}
			wrong := math.Exp(-float64(size) / softPerNat)
			evenWrong, oddWrong = evenWrong+wrong*oddWrong, oddWrong+wrong*evenWrong
		}
		suited.likelihood *= evenWrong
		unsuited.likelihood *= oddWrong
		unsuited.differences[weakestRow] ^= bit
		unsuited.cost += weakest
	}
	return even, odd
}

// number undoes the differential coding: a bit is 1 where a symbol differs from the one before.
func (r vostokReading) number() uint64 {
	symbols := uint64(r.differences[0])<<16 | uint64(r.differences[1])<<8 | uint64(r.differences[2])
	return symbols ^ symbols>>1
}

func (*vostokCode) encodeSymbols(symbols []float32, payload uint64) {
	packet, _ := vostok.Encode(uint32(payload & vostok.MaxNumber)) // cannot fail, as the number fits
	packed := packet.Message()
	unpackSymbols(symbols, packed[:])
}
