package infrared

import "slices"

// repeatS is the longest wait for a frame to come again. Some boards send only
// every 100 ms while on USB power, and one of those packets may be lost.
const repeatS = 0.22

// repeats remembers the latest frame of each sender that was heard within
// repeatS. Frames take time, so they cannot be many.
type repeats struct{ recent []sighting }

type sighting struct {
	Frame
	repeated bool
}

// add reports whether f repeats a recent frame. If it is the first to do so, add
// also returns that frame.
func (r *repeats) add(f Frame) (first *Frame, repeated bool) {
	r.recent = slices.DeleteFunc(r.recent, func(s sighting) bool { return f.T-s.T > repeatS })
	i := slices.IndexFunc(r.recent, func(s sighting) bool { return s.Protocol == f.Protocol && s.ID == f.ID })
	if i < 0 {
		r.recent = append(r.recent, sighting{Frame: f})
		return nil, false
	}
	if !r.recent[i].repeated {
		first = new(r.recent[i].Frame)
	}
	r.recent[i] = sighting{f, true}
	return first, true
}
