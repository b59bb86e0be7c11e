package air

import (
	"encoding/binary"
	"math"
	"math/bits"
	"slices"

	"github.com/lapwing-timing/lapwing/protocol/flarm"
)

const (
	crcBits = 16
	// spareBits is how many weak bits are tried, alone and in pairs, besides the 16
	// that the CRC settles. More find next to no better packets.
	spareBits = 32
)

// syndromes holds how a wrong bit changes the difference between the CRC that
// was sent and the one that the packet gives.
var syndromes = func() (s [bodyBits]uint16) {
	for n := range s {
		var body [bodyBytes]byte
		clean := syndrome(&body)
		flip(&body, n)
		s[n] = syndrome(&body) ^ clean
	}
	return s
}()

func syndrome(body *[bodyBytes]byte) uint16 {
	return flarm.Packet(body[:]).CRC() ^ binary.BigEndian.Uint16(body[bodyBytes-2:])
}

func flip(body *[bodyBytes]byte, n int) { body[n/8] ^= 0x80 >> (n % 8) }

// repairer finds the likeliest packet that has a good CRC, by ordered statistics:
// whatever is assumed of the other bits, the CRC settles the 16 weakest
// independent ones, so only assumptions about the next weakest need be tried.
type repairer struct {
	// rows are sums of the settled bits' syndromes, each with another highest bit,
	// and sets tell which settled bits make them.
	rows, sets     [crcBits]uint16
	settled, spare []weakBit
}

type weakBit struct {
	n    int
	cost float32 // of changing it
	set  uint16  // for a spare bit, the settled bits that must change with it
}

// decide returns the packet for soft bits, and whether it goes against any.
func (r *repairer) decide(soft *[bodyBits]float32) (p flarm.Packet, repaired bool) {
	var body [bodyBytes]byte
	for n, v := range soft {
		body[n/8] = body[n/8]<<1 | byte(math.Float32bits(v)>>31)
	}
	wrong := syndrome(&body)
	if wrong != 0 {
		r.rank(soft)
		_, set := r.reduce(wrong)
		set, first, second := r.cheapest(set)
		for _, spare := range []int{first, second} {
			if spare >= 0 {
				flip(&body, r.spare[spare].n)
			}
		}
		for ; set != 0; set &= set - 1 {
			flip(&body, r.settled[bits.TrailingZeros16(set)].n)
		}
	}
	return flarm.Packet(body[:]), wrong != 0
}

// rank sorts the weakest bits into settled and spare ones.
func (r *repairer) rank(soft *[bodyBits]float32) {
	// A float's bits sort as its size does, and its last eight can carry its place.
	var order [bodyBits]uint32
	for n, v := range soft {
		order[n] = math.Float32bits(v)&0x7FFFFF00 | uint32(n)
	}
	slices.Sort(order[:])
	r.rows, r.settled, r.spare = [crcBits]uint16{}, r.settled[:0], r.spare[:0]
	for _, key := range order {
		weak := weakBit{n: int(key & 0xFF), cost: math.Float32frombits(key)}
		rest, set := r.reduce(syndromes[weak.n])
		switch {
		case rest != 0:
			top := bits.Len16(rest) - 1
			r.rows[top], r.sets[top] = rest, set|1<<len(r.settled)
			r.settled = append(r.settled, weak)
		case len(r.spare) < spareBits:
			weak.set = set
			r.spare = append(r.spare, weak)
		case len(r.settled) == crcBits:
			return
		}
	}
}

// reduce returns the settled bits that account for a syndrome, and the rest that they cannot.
func (r *repairer) reduce(syndrome uint16) (rest, set uint16) {
	for syndrome != 0 {
		top := bits.Len16(syndrome) - 1
		if r.rows[top] == 0 {
			break
		}
		syndrome, set = syndrome^r.rows[top], set^r.sets[top]
	}
	return syndrome, set
}

// cheapest returns the settled bits and up to two spare ones, or -1, that mend
// the CRC at the least cost. base is the settled bits that would do so alone.
func (r *repairer) cheapest(base uint16) (set uint16, first, second int) {
	least := float32(math.Inf(1))
	try := func(cost float32, candidate uint16, i, j int) {
		for left := candidate; left != 0 && cost < least; left &= left - 1 {
			cost += r.settled[bits.TrailingZeros16(left)].cost
		}
		if cost < least {
			least, set, first, second = cost, candidate, i, j
		}
	}
	try(0, base, -1, -1)
	for i, a := range r.spare {
		try(a.cost, base^a.set, i, -1)
		for j, b := range r.spare[:i] {
			if a.cost+b.cost >= least {
				break
			}
			try(a.cost+b.cost, base^a.set^b.set, i, j)
		}
	}
	return set, first, second
}
