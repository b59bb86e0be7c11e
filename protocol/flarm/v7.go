package flarm

import "math"

var (
	v7Stealth    = field{54, 1}
	v7NoTrack    = field{55, 1}
	v7Constant   = field{56, 8} // 0x33 from all known senders; of unknown meaning, so never tested
	v7Zero       = field{64, 2}
	v7Second     = field{66, 4}
	v7Aircraft   = field{70, 4}
	v7Altitude   = smallFloat{field{75, 13}, 12, 1, false}
	v7Lat        = grid{field{88, 20}, 52}
	v7Lon        = field{108, 20}
	v7Turn       = smallFloat{field{128, 8}, 6, 20, true}
	v7Speed      = smallFloat{field{137, 10}, 8, 10, false}
	v7Climb      = smallFloat{field{147, 8}, 6, 10, true}
	v7Course     = field{156, 10}
	v7Movement   = field{166, 2}
	v7Horizontal = smallFloat{field{168, 6}, 3, 10, false}
	v7Vertical   = smallFloat{field{174, 5}, 2, 4, false}
	v7Spare      = field{184, 8}
)

const (
	v7LowestM  = -1000
	v7FullTurn = 720 // which some senders use for north
)

// readV7 yields the readings of p whose time is from first to last.
func readV7(p Packet, first, last int64, ref Place, yield func(Fix) bool) {
	v7Key.decipher(p[8:])
	for epoch := first >> v7EpochBits; epoch <= last>>v7EpochBits; epoch++ {
		plain := p
		toggleMask(&plain, epoch)
		second := epoch<<v7EpochBits + int64(v7Second.get(&plain))
		if second < first || second > last || v7Zero.isSet(&plain) || v7Course.get(&plain) > v7FullTurn {
			continue
		}
		if !placeV7(&plain, unpackV7(&plain, second), ref, yield) {
			return
		}
	}
}

// placeV7 yields f at each place that plain can mean, and reports whether to go on.
func placeV7(plain *Packet, f Fix, ref Place, yield func(Fix) bool) bool {
	var ok bool
	if f.Lat, ok = v7Lat.latitude(plain, ref); !ok {
		return true
	}
	// A sender picks its step before it rounds the latitude.
	grids := []grid{v7LonAt(int64(f.Lat) - v7Lat.step), v7LonAt(int64(f.Lat) + v7Lat.step)}
	if f.Ambiguous = grids[0] != grids[1]; !f.Ambiguous {
		grids = grids[:1]
	}
	for _, g := range grids {
		if f.Lon, ok = g.longitude(plain, ref); ok && !yield(f) {
			return false
		}
	}
	return true
}

func unpackV7(plain *Packet, second int64) Fix {
	return Fix{
		Header:              plain.Header(),
		Time:                second,
		AltM:                int(v7Altitude.value(plain)) + v7LowestM,
		SpeedMPS:            v7Speed.value(plain),
		CourseDeg:           float64(v7Course.get(plain)%v7FullTurn) / 2,
		ClimbMPS:            v7Climb.value(plain),
		TurnDPS:             v7Turn.value(plain),
		AircraftType:        AircraftType(v7Aircraft.get(plain)),
		Movement:            Movement(v7Movement.get(plain)),
		HorizontalAccuracyM: v7Horizontal.value(plain),
		VerticalAccuracyM:   v7Vertical.value(plain),
		Spare:               byte(v7Spare.get(plain)),
	}
}

func writeV7(p *Packet, f Fix) {
	messageTypeField.put(p, messageV7)
	v7Stealth.putFlag(p, f.Stealth)
	v7NoTrack.putFlag(p, f.NoTrack)
	v7Constant.put(p, 0x33)
	v7Second.put(p, int(f.Time))
	v7Aircraft.put(p, int(f.AircraftType))
	v7Altitude.putValue(p, float64(f.AltM)-v7LowestM)
	v7Lat.putCoordinate(p, f.Lat)
	v7LonAt(int64(f.Lat)).putCoordinate(p, f.Lon)
	v7Turn.putValue(p, f.TurnDPS)
	v7Speed.putValue(p, f.SpeedMPS)
	v7Climb.putValue(p, f.ClimbMPS)
	v7Course.put(p, quantize(2*bearing(f.CourseDeg), 0, v7FullTurn)%v7FullTurn)
	v7Movement.put(p, int(f.Movement))
	v7Horizontal.putValue(p, f.HorizontalAccuracyM)
	v7Vertical.putValue(p, f.VerticalAccuracyM)
	v7Spare.put(p, int(f.Spare))
	toggleMask(p, f.Time>>v7EpochBits)
	v7Key.encipher(p[8:])
}

// bearing brings an angle in degrees into [0, 360).
func bearing(degrees float64) float64 { return math.Mod(math.Mod(degrees, 360)+360, 360) }
