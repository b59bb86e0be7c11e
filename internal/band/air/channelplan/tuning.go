package channelplan

import "github.com/lapwing-timing/lapwing/internal/geo"

// Tuning is how a cheap radio hears the most of a region. Its centre lies between
// channels, which keeps them clear of the converter's offset.
type Tuning struct{ FreqHz, Rate float64 }

// areas are the parts of the world that do not follow Europe's plan. They are bounded
// by oceans, so that rough boxes will do. Countries with one channel and a land border are left to --freq.
var areas = []struct {
	south, north, west, east float64
	Tuning
}{
	{12, 90, -170, -33, Tuning{915.2e6, 2.4e6}},  // North America
	{-60, 12, -93, -33, Tuning{921.6e6, 2.4e6}},  // South America, where both hopping plans hold these channels
	{-45, -10, 112, 155, Tuning{921.6e6, 2.4e6}}, // Australia
	{-48, -34, 165, 180, Tuning{869.35e6, 1e6}},  // New Zealand
}

// TuningAt returns the tuning for a place. Without one it is Europe's.
func TuningAt(site *geo.Point) Tuning {
	for _, a := range areas {
		if site != nil && a.south <= site.Lat && site.Lat <= a.north && a.west <= site.Lon && site.Lon <= a.east {
			return a.Tuning
		}
	}
	return Tuning{868.3e6, 1e6}
}
