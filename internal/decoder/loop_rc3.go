package decoder

import (
	"cmp"
	"math"
	"slices"

	"github.com/lapwing-timing/lapwing/internal/band/loop"
	"github.com/lapwing-timing/lapwing/protocol/amb"
)

// An old RC3 transponder names itself with status FF in every frame, each 2 to 4 ms. A
// newer one sends a frame of that form once in 28, and six others with the same top
// byte between. So a number with status FF gets a score, which rises when it comes
// again at once, and falls with each pause and each of those six.
const (
	// A repeat within nextFrameS scores 1, and one with a frame lost between scores half.
	// The fastest clone takes 13 ms to come round to its status FF.
	nextFrameS, frameLostS = 5e-3, 9e-3
	pauseCost, statusCost  = 2, 0.5
	// leastScore makes a number a transponder's. Several clones together, which all send
	// the same status frames, can reach it by chance. Within exposedS of such a frame, it
	// therefore takes leastExposedScore.
	leastScore, leastExposedScore = 2, 7
	exposedS                      = 0.25
	// sameSenderHz is how near the carriers of one sender's frames are.
	sameSenderHz = 4e3
	// heldS is how long a frame waits for its number to be proved.
	heldS = 0.1
	// forgetS outlasts the silence between the wires, at a crawl.
	forgetS = 5
	// maxRC3Senders bounds each of the sifter's lists.
	maxRC3Senders = 64
)

// rc3Sifter tells the RC3 frames that name a transponder from status frames.
type rc3Sifter struct {
	claims   []rc3Claim
	statuses []rc3Heard // the latest that can expose others, for each top byte and carrier
}

type rc3Heard struct {
	amb.RC3
	t, offsetHz float64
}

// exposes reports whether h is a status frame from a transponder that may also have sent other.
func (h rc3Heard) exposes(other rc3Heard) bool {
	return h.Exposes(other.RC3) && math.Abs(h.offsetHz-other.offsetHz) < sameSenderHz && math.Abs(h.t-other.t) <= exposedS
}

// rc3Claim is a number that has come with status FF.
type rc3Claim struct {
	rc3Heard // its latest frame
	score    float64
	proved   bool
	held     []loop.Frame
}

// sift calls count if a frame names a transponder. When it is the frame that proves a
// number, the earlier ones that were held come first.
func (s *rc3Sifter) sift(f loop.Frame, count func(f loop.Frame, number uint32)) {
	h := rc3Heard{amb.RC3FromBits(uint32(f.Payload)), f.T, f.FreqOffsetHz}
	switch {
	case h.Number == 0: // Vostok transponders send such frames between their own
	case h.Names():
		count(f, h.Number)
	case h.MayName():
		c := s.claim(h)
		c.held = append(slices.DeleteFunc(c.held, func(old loop.Frame) bool { return f.T-old.T > heldS }), f)
		if c.proved {
			for _, held := range c.held {
				count(held, h.Number)
			}
			c.held = c.held[:0]
		}
	case h.Exposes(h.RC3):
		s.statuses = slices.DeleteFunc(s.statuses, func(old rc3Heard) bool { return h.exposes(old) || h.t-old.t > exposedS })
		s.statuses = append(slices.Delete(s.statuses, 0, len(s.statuses)/maxRC3Senders), h)
		for i := range s.claims {
			if c := &s.claims[i]; h.exposes(c.rc3Heard) {
				c.score = max(0, c.score-statusCost)
			}
		}
	}
}

// claim scores a frame with status FF, and returns its number's claim.
func (s *rc3Sifter) claim(h rc3Heard) *rc3Claim {
	s.claims = slices.DeleteFunc(s.claims, func(c rc3Claim) bool { return h.t-c.t > forgetS })
	i := slices.IndexFunc(s.claims, func(c rc3Claim) bool {
		return c.Number == h.Number && (c.proved || math.Abs(c.offsetHz-h.offsetHz) < sameSenderHz)
	})
	if i < 0 {
		if len(s.claims) == maxRC3Senders {
			stalest := slices.MinFunc(s.claims, func(a, b rc3Claim) int { return cmp.Compare(a.t, b.t) }).t
			s.claims = slices.DeleteFunc(s.claims, func(c rc3Claim) bool { return c.t == stalest })
		}
		s.claims = append(s.claims, rc3Claim{rc3Heard: h})
		return &s.claims[len(s.claims)-1]
	}
	c := &s.claims[i]
	switch gap := h.t - c.t; {
	case gap <= nextFrameS:
		c.score++
	case gap <= frameLostS:
		c.score += 0.5
	default:
		c.score = max(0, c.score-pauseCost)
	}
	c.rc3Heard = h
	c.proved = c.proved || c.score >= leastExposedScore ||
		c.score >= leastScore && !slices.ContainsFunc(s.statuses, func(status rc3Heard) bool { return status.exposes(h) })
	return c
}
