package loop

import (
	"math"
	"math/bits"

	"github.com/lapwing-timing/lapwing/protocol/amb"
)

const (
	// beamWidth paths are followed at most, and only those within beamDepth of the
	// best. On a strong frame that leaves one or two, so it costs next to nothing.
	beamWidth = 64
	beamDepth = MaxEvidence * softPerNat
	// lostCost, in soft units, ends the search early on what is no RC3 frame. The
	// true path of a frame at -3 dB costs about half of it.
	lostCost = 24 * softPerNat

	rc3DataBits, rc3AllBits = 32, 40
	rc3Choices              = rc3DataBits * math.Ln2
)

// rc3Code is a beam search. The code's 2²³ states are too many for Viterbi.
type rc3Code struct {
	beams [2][2 * beamWidth]rc3Path
}

// rc3Path is a guess at the bits so far.
type rc3Path struct {
	bits uint64
	cost int32 // the sum of the soft symbols that speak against it
}

func (c *rc3Code) decode(soft []int16) message {
	var total int
	for _, s := range soft {
		total += int(max(s, -s))
	}
	beam := append(c.beams[0][:0], rc3Path{cost: costs(soft[1])[0]})
	var best int32
	for step := range rc3AllBits {
		beam, best = prune(extend(c.beams[(step+1)%2][:0], beam, soft, step))
		if best > lostCost {
			return message{metric: total - 2*int(best)*rc3AllBits/(step+1)}
		}
	}

	m := message{valid: true, margin: MaxEvidence, metric: total - 2*int(best), choices: rc3Choices}
	found := false
	for _, path := range beam {
		if path.cost == best && !found {
			m.payload, found = path.bits>>(rc3AllBits-rc3DataBits), true
		} else {
			m.margin = min(m.margin, float64(path.cost-best)/softPerNat)
		}
	}
	frame := amb.RC3FromBits(uint32(m.payload))
	m.repeats = frame.Names() || frame.MayName()
	return m
}

// costs returns what sending a 0 and a 1 would cost, given a soft symbol.
func costs(soft int16) [2]int32 { return [2]int32{int32(max(soft, 0)), int32(max(-soft, 0))} }

// extend appends to next each path with one more bit.
//
// The two coded bits of a pair differ by the input bit before, so after the
// differential coding a pair's second symbol is the parity of all earlier input.
// A bit therefore fixes its own pair's first symbol and the next pair's second.
func extend(next, beam []rc3Path, soft []int16, step int) []rc3Path {
	first, second := costs(soft[2*step]), [2]int32{}
	if step+1 < rc3AllBits {
		second = costs(soft[2*step+3])
	}
	for _, path := range beam {
		register := path.bits << 1
		all := bits.OnesCount64(register) & 1
		symbol := (all ^ int(path.bits) ^ bits.OnesCount64(register&amb.RC3PolynomialA)) & 1
		next = append(next, rc3Path{register, path.cost + first[symbol] + second[all]})
		if step < rc3DataBits {
			next = append(next, rc3Path{register | 1, path.cost + first[symbol^1] + second[all^1]})
		}
	}
	return next
}

// prune keeps the cheapest paths, and returns the least cost too.
func prune(paths []rc3Path) (kept []rc3Path, best int32) {
	best = math.MaxInt32
	for _, path := range paths {
		best = min(best, path.cost)
	}
	depth := int32(beamDepth)
	if len(paths) > beamWidth {
		var counts [beamDepth + 1]uint8
		for _, path := range paths {
			counts[min(path.cost-best, beamDepth)]++
		}
		depth = 1
		for n := int(counts[0]); depth < beamDepth && n+int(counts[depth]) <= beamWidth; depth++ {
			n += int(counts[depth])
		}
	}
	n := 0
	for _, path := range paths {
		paths[n] = path
		if path.cost-best < depth {
			n++
		}
	}
	return paths[:min(n, beamWidth)], best
}

func (*rc3Code) spell(symbols []float32, payload uint64) {
	packed := amb.EncodeRC3(amb.RC3FromBits(uint32(payload)))
	spell(symbols, packed[:])
}
