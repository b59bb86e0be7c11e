// Package channelplan holds the frequencies on which FLARM and OGN trackers send in each
// region. It follows SoftRF (https://github.com/lyusupov/SoftRF) and
// https://github.com/pjalocha/ogn-tracker.
package channelplan

// Region is a plan of evenly spaced channels.
type Region struct {
	FirstHz, StepHz float64
	Channels        int
}

// Europe returns the plan of Europe and Africa.
func Europe() Region { return Region{868.2e6, 200e3, 2} }

// America returns the plan of the USA and Canada.
func America() Region { return Region{902.2e6, 400e3, 65} }

// Australia returns the plan of Australia, which is a part of America's.
func Australia() Region { return Region{917e6, 400e3, 24} }

// Hz returns the frequency of a channel, counted from 0.
func (r Region) Hz(channel int) float64 { return r.FirstHz + float64(channel)*r.StepHz }

// Channel returns the channel that FLARM uses in a slot of a Unix second. Slot 0
// runs from 0.4 to 0.8 s after the second, and slot 1 from there to 1.2 s.
func (r Region) Channel(second int64, slot int) int {
	if r.Channels <= 2 {
		return slot % r.Channels
	}
	h := 32767*uint32(2*second+int64(slot)) - 1
	h = 5 * (h ^ h>>12)
	h = 2057 * (h ^ h>>4)
	return int((h ^ h>>16) % uint32(r.Channels))
}

// OGNChannel is [Region.Channel] for OGN trackers, which keep off FLARM's channel.
func (r Region) OGNChannel(second int64, slot int) int {
	first := r.Channel(second, 0)
	switch {
	case slot == 1 && first != r.Channel(second, 1):
		return first
	case first == r.Channels-1:
		return max(first-1, 0)
	}
	return first + 1
}
