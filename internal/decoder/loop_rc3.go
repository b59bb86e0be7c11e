package decoder

import (
	"slices"

	"github.com/lapwing-timing/lapwing/internal/band/loop"
	"github.com/lapwing-timing/lapwing/protocol/amb"
)

const (
	// exposeS is how near in time a status frame must be to expose another.
	exposeS = 0.25
	// A sender that repeats one frame ownRun times, leaving no room for others
	// between, is naming itself, whatever status frames another car sends.
	ownRun    = 6
	runSpaceS = 2.4e-3
)

// rc3Sifter tells the RC3 frames that name a transponder from status frames.
// With status FF only the frames around can tell, so those are held for a while.
type rc3Sifter struct {
	held      []heldRC3
	witnesses []heldRC3 // the latest status frame that can expose others, for each top byte
}

type heldRC3 struct {
	frame loop.Frame
	amb.RC3
	run     int
	exposed bool
}

// sift returns the number in a frame. ok says that it may be a transponder's, and sure that it is.
func (s *rc3Sifter) sift(f loop.Frame) (number uint32, sure, ok bool) {
	h := heldRC3{frame: f, RC3: amb.RC3FromBits(uint32(f.Payload)), run: 1}
	switch {
	case h.MayName():
		for _, earlier := range slices.Backward(s.held) {
			if f.T-earlier.frame.T > runSpaceS {
				break
			}
			if earlier.RC3 == h.RC3 {
				h.run = earlier.run + 1
			}
		}
		h.exposed = slices.ContainsFunc(s.witnesses, func(w heldRC3) bool { return w.Exposes(h.RC3) && f.T-w.frame.T <= exposeS })
		s.held = append(s.held, h)
	case h.Exposes(h.RC3):
		s.witnesses = append(slices.DeleteFunc(s.witnesses, func(w heldRC3) bool { return h.Exposes(w.RC3) || f.T-w.frame.T > exposeS }), h)
		for i := range s.held {
			s.held[i].exposed = s.held[i].exposed || h.Exposes(s.held[i].RC3)
		}
	}
	return h.Number, h.Names(), h.Names() || h.MayName()
}

// release calls vouch for the held frames that nothing can expose any more.
func (s *rc3Sifter) release(now float64, vouch func(f loop.Frame, number uint32)) {
	n := 0
	for ; n < len(s.held) && now-s.held[n].frame.T > exposeS; n++ {
		if h := s.held[n]; !h.exposed || h.run >= ownRun {
			vouch(h.frame, h.Number)
		}
	}
	s.held = slices.Delete(s.held, 0, n)
}
