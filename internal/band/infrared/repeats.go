package infrared

import (
	"slices"

	"github.com/lapwing-timing/lapwing/event"
)

// repeatS is the longest wait for a frame to come again. Some boards send only
// every 100 ms while on USB power, and one of those packets may be lost.
const repeatS = 0.22

// maxKnown bounds the iLap numbers that are remembered.
const maxKnown = 256

// repeats holds back frames that prove too little alone, until a second one
// names the same transponder.
type repeats struct {
	// recent has the latest frame of each transponder that was heard within
	// repeatS. Frames take time, so they cannot be many.
	recent []Frame
	// known has the iLap numbers that were read beyond doubt, the latest last. A
	// wrong repair gives one of ten million numbers, and so hardly ever one of these.
	known []string
}

// add takes a frame, and calls accept for each one that can now be believed.
func (r *repeats) add(f Frame, accept func(Frame)) {
	if f.Protocol == event.ILap && f.Invalid == nil && r.isKnown(f) {
		f.Doubtful, f.needsRepeat = false, false
	}
	r.recent = slices.DeleteFunc(r.recent, func(old Frame) bool { return f.T-old.T > repeatS })
	if i := slices.IndexFunc(r.recent, func(old Frame) bool { return old.ID == f.ID && old.Protocol == f.Protocol }); i < 0 {
		r.recent = append(r.recent, f)
	} else {
		if r.recent[i].needsRepeat {
			accept(r.recent[i])
		}
		f.needsRepeat = false
		r.recent[i] = f
	}
	if !f.needsRepeat {
		accept(f)
	}
}

// isKnown reports whether an iLap number is beyond doubt, by this frame or an earlier one.
func (r *repeats) isKnown(f Frame) bool {
	switch i := slices.Index(r.known, f.ID); {
	case i >= 0:
		r.known = slices.Delete(r.known, i, i+1)
	case f.Doubtful:
		return false
	case len(r.known) == maxKnown:
		r.known = slices.Delete(r.known, 0, 1)
	}
	r.known = append(r.known, f.ID)
	return true
}
