package flarmkey

import (
	"iter"
	"math"

	"github.com/lapwing-timing/lapwing/internal/geo"
	"github.com/lapwing-timing/lapwing/protocol/flarm"
)

const (
	// v7KeySeconds is the life of a version 7 key: an epoch.
	v7KeySeconds = 16
	// v6KeySeconds is the life of a version 6 key. Its packets do not tell the
	// time any more closely, so the keys on either side are tried too.
	v6KeySeconds = 64
	// V6LeadSeconds is about how far ahead of its fix a version 6 position lies.
	V6LeadSeconds = 2
)

// keyClock reads packets by the receiver's clock, corrected as the packets demand.
type keyClock struct {
	site   *geo.Point
	offset int64 // seconds to add to the receiver's clock
	rough  bool  // offset rests on version 6 alone
	// proven tells that version 7 packets have borne offset out, and lost that
	// nothing has for a long time.
	proven, lost bool
	failing      bool    // the last review found no key
	failedFirst  float64 // the T at which that began
	ended        bool    // no more packets will come
	reviewed     pause
}

// ref returns the place near which positions are sought.
func (c *keyClock) ref() flarm.Place {
	if c.site == nil {
		return flarm.Place{}
	}
	return flarm.At(c.site.Lat, c.site.Lon)
}

// readings yields the ways to read h if the clock is offset seconds slow.
func readings(h Heard, offset int64, ref flarm.Place) iter.Seq[flarm.Fix] {
	return func(yield func(flarm.Fix) bool) {
		now, doubt := h.slotSecond()+offset, int64(0)
		if h.Packet.Header().Version == 6 {
			doubt = v6KeySeconds
		}
		for f := range flarm.Readings(h.Packet, now, doubt, ref) {
			if f.Version == 6 {
				f.Time = now
			}
			if !yield(f) {
				return
			}
		}
	}
}

// follow returns the reading of h that best continues from a trusted fix.
// Reading it from there, not from the site, settles both the step of longitude
// at a whole degree and the side of the antimeridian.
func (c *keyClock) follow(from flarm.Fix, h Heard) (best flarm.Fix, ok bool) {
	least := math.Inf(1)
	for f := range readings(h, c.offset, from.Place) {
		if !reaches(from, f) {
			continue
		}
		cost := motionCost(from, f) + surprise(point(from).Distance(point(f)), 100)
		if f.Spare != from.Spare {
			cost += spareCost
		}
		if cost < least {
			best, least, ok = f, cost, true
		}
	}
	return best, ok
}

// score returns what a pair says if the clock is offset seconds slow.
func (c *keyClock) score(pair packetPair, offset int64) (best pairScore) {
	for later := range readings(pair.later, offset, c.ref()) {
		if later.Ambiguous {
			continue
		}
		for earlier := range readings(pair.earlier, offset, later.Place) {
			if !reaches(earlier, later) {
				continue
			}
			if t := scorePair(earlier, later, c.site); t.score > best.score {
				best = t
			}
		}
	}
	return best
}
