package air

import (
	"math"
	"math/bits"
	"slices"

	"github.com/lapwing-timing/lapwing/internal/band/air/framing"
)

// spareBits is how many weak bits are tried, alone and in pairs, besides those
// that the check settles. More find next to no better packets.
const spareBits = 48

// body is what follows a sync word, with zeros after a short one.
type body [framing.MaxLen]byte

func (b *body) flip(n int) { b[n/8] ^= 0x80 >> (n % 8) }

// signsOf returns the body that soft bits give as they stand.
func signsOf(soft []float32) (b body) {
	for n, v := range soft {
		b[n/8] = b[n/8]<<1 | byte(math.Float32bits(v)>>31)
	}
	return b
}

// repairer finds the likeliest body that passes its check, be that a CRC or an LDPC
// code, by ordered statistics (Fossorier and Lin, 1995). Whatever is assumed of the
// other bits, a check of k bits settles the k weakest independent ones, so only
// assumptions about the next weakest need be tried.
type repairer struct {
	// ofZeros is the syndrome of a body of zeros, and changes holds what each bit does to it.
	ofZeros   uint64
	changes   []uint64
	checkBits int
	// rows are sums of the settled bits' changes, each with another highest bit,
	// and sets tell which settled bits make them.
	rows, sets     [64]uint64
	settled, spare []weakBit
}

type weakBit struct {
	n    int
	cost float32 // of changing it
	set  uint64  // for a spare bit, the settled bits that must change with it
}

func newRepairer(f *framing.Framing) *repairer {
	var b body
	r := &repairer{ofZeros: f.Syndrome(b[:f.Len])}
	for n := range 8 * f.Len {
		b.flip(n)
		r.changes = append(r.changes, f.Syndrome(b[:f.Len])^r.ofZeros)
		r.checkBits = max(r.checkBits, bits.Len64(r.changes[n]))
		b.flip(n)
	}
	return r
}

// syndrome is 0 if the signs of some soft bits pass the check.
func (r *repairer) syndrome(soft []float32) uint64 {
	syndrome := r.ofZeros
	for n, change := range r.changes {
		syndrome ^= change & -uint64(math.Float32bits(soft[n])>>31)
	}
	return syndrome
}

// decide returns the body for some soft bits.
func (r *repairer) decide(soft []float32) body {
	b, wrong := signsOf(soft), r.syndrome(soft)
	if wrong == 0 {
		return b
	}
	r.rank(soft)
	_, set := r.reduce(wrong)
	set, first, second := r.cheapest(set)
	for _, spare := range []int{first, second} {
		if spare >= 0 {
			b.flip(r.spare[spare].n)
		}
	}
	for ; set != 0; set &= set - 1 {
		b.flip(r.settled[bits.TrailingZeros64(set)].n)
	}
	return b
}

// rank sorts the weakest bits into settled and spare ones.
func (r *repairer) rank(soft []float32) {
	// A float's bits sort as its size does, and its last eight can carry its place.
	var keys [maxBodyBits]uint32
	order := keys[:len(soft)]
	for n, v := range soft {
		order[n] = math.Float32bits(v)&0x7FFFFF00 | uint32(n)
	}
	slices.Sort(order)
	clear(r.rows[:])
	r.settled, r.spare = r.settled[:0], r.spare[:0]
	for _, key := range order {
		weak := weakBit{n: int(key & 0xFF), cost: math.Float32frombits(key)}
		rest, set := r.reduce(r.changes[weak.n])
		switch {
		case rest != 0:
			top := bits.Len64(rest) - 1
			r.rows[top], r.sets[top] = rest, set|1<<len(r.settled)
			r.settled = append(r.settled, weak)
		case len(r.spare) < spareBits:
			weak.set = set
			r.spare = append(r.spare, weak)
		case len(r.settled) == r.checkBits:
			return
		}
	}
}

// reduce returns the settled bits that account for a syndrome, and the rest that they cannot.
func (r *repairer) reduce(syndrome uint64) (rest, set uint64) {
	for syndrome != 0 {
		top := bits.Len64(syndrome) - 1
		if r.rows[top] == 0 {
			break
		}
		syndrome, set = syndrome^r.rows[top], set^r.sets[top]
	}
	return syndrome, set
}

// cheapest returns the settled bits and up to two spare ones, or -1, that satisfy
// the check at the least cost. base is the settled bits that would do so alone.
func (r *repairer) cheapest(base uint64) (set uint64, first, second int) {
	least := float32(math.Inf(1))
	try := func(cost float32, candidate uint64, i, j int) {
		// The dearest come first, so that a bad candidate is soon given up.
		for left := candidate; left != 0 && cost < least; {
			top := bits.Len64(left) - 1
			cost, left = cost+r.settled[top].cost, left^1<<top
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
