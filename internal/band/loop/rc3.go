package loop

import (
	"math"
	"math/bits"
	"slices"

	"github.com/lapwing-timing/lapwing/protocol/amb"
)

const (
	// beamWidth paths are followed at most, and only those within beamDepth of the
	// best. On a strong frame that leaves one or two, so it costs next to nothing.
	beamWidth = 64
	beamDepth = MaxEvidence * softPerNat
	// A best path that costs more than this, in soft units, ends the search early.
	// The true one of a frame at -2 dB costs about half as much.
	lostCost, lostCostPerBit = 9 * softPerNat, 3

	rc3DataBits, rc3AllBits = 32, 40
	rc3Choices              = rc3DataBits * math.Ln2
)

// rc3Code is a beam search. The code's 2²³ states are too many for Viterbi.
type rc3Code struct {
	beam     [2 * beamWidth]rc3Path
	children [2 * beamWidth]rc3Path
}

// rc3Path is a guess at the bits so far, packed so that the cheapest is the least.
// From the top it holds its cost, which is the sum of the soft symbols that speak
// against it, then its bits, and last their parity.
type rc3Path uint64

const costShift = rc3AllBits + 1

func (p rc3Path) cost() int    { return int(p >> costShift) }
func (p rc3Path) bits() uint64 { return uint64(p) >> 1 & (1<<rc3AllBits - 1) }

func (c *rc3Code) decode(soft []int16, least int) message {
	var total, work int
	for _, s := range soft {
		total += int(max(s, -s))
	}
	best := costs(soft[1])[0]
	beam := append(c.beam[:0], best)
	for step := range rc3AllBits {
		var children []rc3Path
		children, best = c.extend(beam, soft, step)
		if work += beamPathWork * (len(beam) + 2); best.cost() > min(lostCost+lostCostPerBit*step, (total-least)/2) {
			return message{metric: total - 2*best.cost()*rc3AllBits/(step+1), work: work}
		}
		beam = c.prune(children, best.cost())
	}

	m := message{payload: best.bits() >> (rc3AllBits - rc3DataBits), valid: true, margin: MaxEvidence, metric: total - 2*best.cost(), work: work}
	for _, path := range beam {
		if path != best {
			m.margin = min(m.margin, float64(path.cost()-best.cost())/softPerNat)
		}
	}
	frame := amb.RC3FromBits(uint32(m.payload))
	m.repeats = frame.Names() || frame.MayName()
	return m
}

// costs returns what sending a 0 and a 1 would add to a path, given a soft symbol.
func costs(soft int16) [2]rc3Path {
	return [2]rc3Path{rc3Path(max(soft, 0)) << costShift, rc3Path(max(-soft, 0)) << costShift}
}

// extend returns each path with one more bit, and the best of them.
//
// The two coded bits of a pair differ by the input bit before, so after the
// differential coding a pair's second symbol is the parity of all earlier input.
// A bit therefore fixes its own pair's first symbol and the next pair's second.
func (c *rc3Code) extend(beam []rc3Path, soft []int16, step int) (children []rc3Path, best rc3Path) {
	first, second := costs(soft[2*step]), [2]rc3Path{}
	if step+1 < rc3AllBits {
		second = costs(soft[2*step+3])
	}
	// With a 0 next, the first symbol is the parity of these bits of the path: the
	// polynomial's, and the parity of all but the newest bit.
	const taps = amb.RC3PolynomialA&^1 ^ 0b11
	zeros, ones := c.children[:len(beam)], c.children[len(beam):][:len(beam)]
	for i, path := range beam {
		symbol, parity := bits.OnesCount32(uint32(path)&taps)&1, path&1
		shifted := path + path&(1<<costShift-2)
		zeros[i] = shifted + first[symbol] + second[parity]
		ones[i] = (shifted ^ 0b11) + first[symbol^1] + second[parity^1]
	}
	children = c.children[:2*len(beam)]
	if step >= rc3DataBits {
		children = zeros
	}
	return children, slices.Min(children)
}

// prune returns the cheapest children.
func (c *rc3Code) prune(children []rc3Path, least int) []rc3Path {
	depth := beamDepth
	if len(children) > beamWidth {
		var counts [beamDepth + 1]uint8
		for _, path := range children {
			counts[min(uint(path.cost()-least), beamDepth)]++
		}
		depth = 1
		for n := int(counts[0]); depth < beamDepth && n+int(counts[depth]) <= beamWidth; depth++ {
			n += int(counts[depth])
		}
	}
	var n uint
	for _, path := range children {
		c.beam[n%uint(len(c.beam))] = path
		n += uint(path.cost()-least-depth) >> (bits.UintSize - 1) // 1 if it is kept; a branch here would be a coin toss
	}
	return c.beam[:min(n, beamWidth)]
}

func (*rc3Code) encodeSymbols(symbols []float32, payload uint64) {
	packed := amb.EncodeRC3(amb.RC3FromBits(uint32(payload)))
	unpackSymbols(symbols, packed[:])
}
