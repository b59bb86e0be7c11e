package infrared

import "github.com/lapwing-timing/lapwing/internal/signal/dsp"

// leastPower stands for the noise of a stream that has none. It is below the
// rounding noise of 16-bit samples.
const leastPower = 1e-14

const (
	floorBlock = 64 // samples
	// floorStep trades how fast the floor follows against how much it wavers. It
	// rises by one step and falls by three, and so settles at the lower quartile.
	floorStep = 1.01
	// floorPlunge is its fall at a block that is too quiet to be chance. That keeps
	// it down while hovering drones leave only one block in thirty free.
	floorPlunge = 1.4
	// floorBias is the mean of white noise over the lower quartile of its blocks.
	floorBias = 1.1
)

// floor follows the power of the noise between packets.
type floor struct {
	quartile float64
	// flickers says that the noise itself has quiet moments, as lamps give a level.
	flickers bool
}

// follow takes the next samples, whose parts add up in power. The floor starts at
// the quietest block of the first call.
func (f *floor) follow(parts ...[]float32) {
	starting := f.quartile == 0
	for lo := 0; lo+floorBlock <= len(parts[0]); lo += floorBlock {
		power := leastPower
		for _, x := range parts {
			power += float64(dsp.Dot(x[lo:lo+floorBlock], x[lo:])) / floorBlock
		}
		switch {
		case starting && lo == 0:
			f.quartile = power
		case starting:
			f.quartile = min(f.quartile, power)
		case power > f.quartile:
			f.quartile *= floorStep
		case f.flickers || power > f.quartile/8:
			f.quartile /= floorStep * floorStep * floorStep
		default:
			f.quartile /= floorPlunge
		}
	}
}

func (f *floor) power() float64 { return max(leastPower, f.quartile*floorBias) }
