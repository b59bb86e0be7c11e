package infrared

import "slices"

// repeatS is the longest wait for a frame to come again. Some boards send only
// every 100 ms while on USB power, and one of those packets may be lost.
const repeatS = 0.22

// repeats holds back frames that prove too little alone, until a second one
// names the same transponder.
type repeats struct {
	// recent has the latest frame of each transponder that was heard within
	// repeatS. Frames take time, so they cannot be many.
	recent []Frame
}

// add takes a frame, and calls accept for each one that can now be believed.
func (r *repeats) add(f Frame, accept func(Frame)) {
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
