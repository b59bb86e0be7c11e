package air

import (
	"iter"
	"math"
	"slices"

	"github.com/lapwing-timing/lapwing/internal/band/air/framing"
	"github.com/lapwing-timing/lapwing/internal/signal/dsp"
)

const (
	// The two copies of a packet come within copySeconds. At most maxCopies are kept.
	copySeconds, maxCopies = 0.85, 256
	// minCopyMatch is the correlation that shows two bursts to be copies. Two of 2 dB
	// have about 0.65, and different packets get there once in 30 million.
	minCopyMatch = 0.45
	// maxHeads is how many senders' first bytes are kept.
	maxHeads = 256
	// minHeadMatch is the share of the soft bits' weight that must speak for a head.
	minHeadMatch = 0.8
	// certain is the soft value of a bit that is known.
	certain = 1e4
)

// decider turns the soft bits of one protocol into bodies. It remembers earlier
// bursts, which tell much about a weak one: a sender may repeat its packet, and
// begins each in the same way.
type decider struct {
	framing.Framing
	sync     [syncBits]float32 // positive for a 0
	repairer *repairer
	copies   []softBody  // oldest first
	heads    [][]float32 // ±1; the one heard last is last
	known    []body      // the same heads, as bytes
	sum      [maxBodyBits]float32
}

// softBody is what a burst said of each bit.
type softBody struct {
	t        float64
	soft     [maxBodyBits]float32
	tailSize float32 // the root of the energy after the head
}

func newDecider(f framing.Framing) *decider {
	d := &decider{Framing: f, repairer: newRepairer(&f)}
	setSigns(d.sync[:], []byte(f.Sync), 1)
	return d
}

// setSigns sets soft bits to ±size, from some bytes in the order of the air.
func setSigns(soft []float32, bytes []byte, size float32) {
	for n := range soft {
		soft[n] = size * float32(1-2*int(bytes[n/8]>>(7-n%8)&1))
	}
}

func (d *decider) seconds() float64 { return float64(d.Bits()) / bitRate }

// repairs yields the bodies that a burst at t may have had, if it fails its check.
// Each draws on more that is known than the one before, and differs from it.
func (d *decider) repairs(soft []float32, t float64) iter.Seq[body] {
	return func(yield func(body) bool) {
		sum := d.sum[:len(soft)]
		copy(sum, soft)
		if earlier := d.findCopy(soft, t); earlier != nil {
			for n := range sum {
				sum[n] += earlier.soft[n]
			}
		}
		first := d.repairer.decide(sum)
		if !yield(first) {
			return
		}
		if head := d.findHead(sum); head != nil {
			dsp.Affine(sum[:len(head)], head, certain, 0)
			if second := d.repairer.decide(sum); second != first {
				yield(second)
			}
		}
	}
}

func (d *decider) tail(soft []float32) []float32 { return soft[8*d.HeadLen : 8*d.Len] }

func size(x []float32) float32 { return float32(math.Sqrt(float64(dsp.Dot(x, x)))) }

// findCopy returns an earlier burst that carried the same packet, or nil.
func (d *decider) findCopy(soft []float32, t float64) (found *softBody) {
	tail := d.tail(soft)
	best := minCopyMatch * size(tail)
	for i := range d.copies {
		c := &d.copies[i]
		if age := t - c.t; age < d.seconds() || age > copySeconds {
			continue
		}
		if match := dsp.Dot(tail, d.tail(c.soft[:])) / c.tailSize; match > best {
			found, best = c, match
		}
	}
	return found
}

// findHead returns the known head that fits some soft bits best, or nil.
func (d *decider) findHead(soft []float32) (found []float32) {
	var best float32
	for _, v := range soft[:8*d.HeadLen] {
		best += minHeadMatch * max(v, -v)
	}
	for _, head := range d.heads {
		if match := dsp.Dot(head, soft); match > best {
			found, best = head, match
		}
	}
	return found
}

// remember keeps what a burst said: its body if that was believed, or else its soft bits.
func (d *decider) remember(got *reading, soft []float32) {
	if !got.unsure && d.HeadLen > 0 {
		d.rememberHead(got.body)
	}
	if !d.Mixed {
		return // the sender's next packet could pass for a copy
	}
	if len(d.copies) == cap(d.copies) { // only now, as it moves them all
		d.copies = slices.DeleteFunc(d.copies, func(c softBody) bool { return c.t < got.t-copySeconds })
		d.copies = slices.Delete(d.copies, 0, max(0, len(d.copies)-maxCopies))
		d.copies = slices.Grow(d.copies, len(d.copies)/2+1)
	}
	d.copies = append(d.copies, softBody{t: got.t})
	c := &d.copies[len(d.copies)-1]
	if got.unsure {
		copy(c.soft[:], soft)
	} else {
		setSigns(c.soft[:len(soft)], got.body[:], certain)
	}
	c.tailSize = size(d.tail(c.soft[:])) + leastPower
}

func (d *decider) rememberHead(b body) {
	clear(b[d.HeadLen:])
	var head []float32
	i := slices.Index(d.known, b)
	if i < 0 && len(d.heads) < maxHeads {
		head = make([]float32, 8*d.HeadLen)
	} else {
		i = max(i, 0)
		head = d.heads[i]
		d.heads, d.known = slices.Delete(d.heads, i, i+1), slices.Delete(d.known, i, i+1)
	}
	setSigns(head, b[:], 1)
	d.heads, d.known = append(d.heads, head), append(d.known, b)
}
