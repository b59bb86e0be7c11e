package infraredsim

import "github.com/lapwing-timing/lapwing/event"

// Packet is a lone packet of a set brightness, for measuring a receiver.
type Packet struct {
	Protocol event.Protocol
	ID       int
	// T is its start.
	T float64
	// SNRdB is measured as a [Drone]'s is.
	SNRdB float64
}

// flash is a Packet as light.
type flash struct {
	transponder
	start, amplitude float64
}

// shineFlashes adds flashes to the next samples, the first of which is at now.
// It returns those that are left.
func shineFlashes(dst []float32, rate, now float64, flashes []flash) []flash {
	for len(flashes) > 0 && flashes[0].start+flashes[0].length() < now-1/rate {
		flashes = flashes[1:]
	}
	for _, f := range flashes {
		if f.start > now+float64(len(dst))/rate {
			break
		}
		f.shine(dst, rate, f.start-now, func(float64) float64 { return f.amplitude })
	}
	return flashes
}
