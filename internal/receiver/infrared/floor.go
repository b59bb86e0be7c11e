package infrared

import "github.com/lapwing-timing/lapwing/internal/dsp"

// leastPower stands for the noise of a stream that has none. It is below the
// rounding noise of 16-bit samples.
const leastPower = 1e-14

const (
	floorBlock = 64 // samples
	// floorStep trades how fast the floor follows against how much it wavers. It
	// rises by one step and falls by three, and so settles at the lower quartile.
	floorStep = 1.01
	// floorBias is the mean of white noise over the lower quartile of its blocks.
	floorBias = 1.1
)

// floor follows the power of the noise between packets, so long as they leave a
// quarter of the time free.
type floor struct{ quartile float64 }

// follow takes the next samples, whose parts add up in power.
func (f *floor) follow(parts ...[]float32) {
	first := f.quartile == 0
	for lo := 0; lo+floorBlock <= len(parts[0]); lo += floorBlock {
		power := leastPower
		for _, x := range parts {
			power += float64(dsp.Dot(x[lo:lo+floorBlock], x[lo:])) / floorBlock
		}
		switch {
		case first && (lo == 0 || power < f.quartile):
			f.quartile = power
		case first:
		case power > f.quartile:
			f.quartile *= floorStep
		default:
			f.quartile /= floorStep * floorStep * floorStep
		}
	}
}

func (f *floor) power() float64 { return max(leastPower, f.quartile*floorBias) }
