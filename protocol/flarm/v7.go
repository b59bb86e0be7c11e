package flarm

import "github.com/lapwing-timing/lapwing/protocol/internal/bitfield"

var (
	v7Stealth    = bitfield.At(54, 1)
	v7NoTrack    = bitfield.At(55, 1)
	v7Constant   = bitfield.At(56, 8) // 0x33 from all known senders; of unknown meaning, so never tested
	v7Zero       = bitfield.At(64, 2)
	v7Second     = bitfield.At(66, 4)
	v7Aircraft   = bitfield.At(70, 4)
	v7Altitude   = bitfield.Unsigned(75, 13, 12, 1)
	v7Lat        = grid{bitfield.At(88, 20), 52}
	v7Lon        = bitfield.At(108, 20)
	v7Turn       = bitfield.WithSign(128, 9, 6, 20)
	v7Speed      = bitfield.Unsigned(137, 10, 8, 10)
	v7Climb      = bitfield.WithSign(147, 9, 6, 10)
	v7Course     = bitfield.At(156, 10)
	v7Movement   = bitfield.At(166, 2)
	v7Horizontal = bitfield.Unsigned(168, 6, 3, 10)
	v7Vertical   = bitfield.Unsigned(174, 5, 2, 4)
	v7Spare      = bitfield.At(184, 8)
)

const (
	v7LowestM  = -1000
	v7FullTurn = 720 // which some senders use for north
)

// readV7 yields the readings of p whose time is from first to last.
func readV7(p Packet, first, last int64, ref Place, yield func(Fix) bool) {
	v7Key.Decipher(p[8:])
	for epoch := first >> v7EpochBits; epoch <= last>>v7EpochBits; epoch++ {
		plain := p
		toggleMask(&plain, epoch)
		second := epoch<<v7EpochBits + int64(v7Second.Get(plain[:]))
		if second < first || second > last || v7Zero.IsSet(plain[:]) || v7Course.Get(plain[:]) > v7FullTurn {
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
		AltM:                int(v7Altitude.Value(plain[:])) + v7LowestM,
		SpeedMPS:            v7Speed.Value(plain[:]),
		CourseDeg:           float64(v7Course.Get(plain[:])%v7FullTurn) / 2,
		ClimbMPS:            v7Climb.Value(plain[:]),
		TurnDPS:             v7Turn.Value(plain[:]),
		AircraftType:        AircraftType(v7Aircraft.Get(plain[:])),
		Movement:            Movement(v7Movement.Get(plain[:])),
		HorizontalAccuracyM: v7Horizontal.Value(plain[:]),
		VerticalAccuracyM:   v7Vertical.Value(plain[:]),
		Spare:               byte(v7Spare.Get(plain[:])),
	}
}

func writeV7(p *Packet, f Fix) {
	messageTypeField.Put(p[:], messageV7)
	v7Stealth.PutFlag(p[:], f.Stealth)
	v7NoTrack.PutFlag(p[:], f.NoTrack)
	v7Constant.Put(p[:], 0x33)
	v7Second.Put(p[:], int(f.Time))
	v7Aircraft.Put(p[:], int(f.AircraftType))
	v7Altitude.PutValue(p[:], float64(f.AltM)-v7LowestM)
	v7Lat.putCoordinate(p, f.Lat)
	v7LonAt(int64(f.Lat)).putCoordinate(p, f.Lon)
	v7Turn.PutValue(p[:], f.TurnDPS)
	v7Speed.PutValue(p[:], f.SpeedMPS)
	v7Climb.PutValue(p[:], f.ClimbMPS)
	v7Course.Put(p[:], bitfield.Quantize(2*bitfield.Bearing(f.CourseDeg), 0, v7FullTurn)%v7FullTurn)
	v7Movement.Put(p[:], int(f.Movement))
	v7Horizontal.PutValue(p[:], f.HorizontalAccuracyM)
	v7Vertical.PutValue(p[:], f.VerticalAccuracyM)
	v7Spare.Put(p[:], int(f.Spare))
	toggleMask(p, f.Time>>v7EpochBits)
	v7Key.Encipher(p[8:])
}
