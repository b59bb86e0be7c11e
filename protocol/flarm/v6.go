package flarm

import (
	"math"
	"math/bits"
	"math/cmplx"
)

var (
	v6Climb      = field{32, 10}
	v6TurnState  = field{42, 2}
	v6Airborne   = field{44, 1}
	v6Stealth    = field{45, 1}
	v6NoTrack    = field{46, 1}
	v6Parity     = field{47, 1}
	v6Horizontal = field{48, 6}
	v6Vertical   = field{54, 6}
	v6Aircraft   = field{60, 4}
	v6Lat        = grid{field{64, 19}, 128}
	v6Altitude   = field{83, 13}
	v6Lon        = grid{field{96, 20}, 128}
	v6Zero       = field{116, 10}
	v6Shift      = field{126, 2}
)

func v6North(i int) field { return field{128 + 8*i, 8} }
func v6East(i int) field  { return field{160 + 8*i, 8} }

// The turn states.
const (
	v6Right    = 0
	v6Straight = 1
	v6Left     = 3
)

// v6Interval estimates the seconds between a packet's predicted velocities.
func v6Interval(aircraft AircraftType, turnState int) float64 {
	switch {
	case aircraft == 2 || aircraft == 5 || aircraft == 8: // tow, drop and piston planes
		return 4
	case turnState == v6Straight:
		return 2
	}
	return 3
}

// readV6 yields the readings of p under the keys that were in use from first to last.
func readV6(p Packet, first, now, last int64, ref Place, yield func(Fix) bool) {
	address := p.Header().Address
	for epoch := first >> v6EpochBits; epoch <= last>>v6EpochBits; epoch++ {
		plain := p
		v6Key(address, epoch).decipher(plain[4:])
		if v6Zero.isSet(&plain) || hasOddParity(&plain) {
			continue
		}
		lat, latOK := v6Lat.latitude(&plain, ref)
		lon, lonOK := v6Lon.longitude(&plain, ref)
		f := unpackV6(&plain)
		f.Place = Place{lat, lon}
		f.Time = min(max(now, epoch<<v6EpochBits), (epoch+1)<<v6EpochBits-1)
		if latOK && lonOK && !yield(f) {
			return
		}
	}
}

func unpackV6(plain *Packet) Fix {
	scale := float64(int(1) << v6Shift.get(plain))
	f := Fix{
		Header:              plain.Header(),
		AltM:                v6Altitude.get(plain),
		ClimbMPS:            float64(v6Climb.signed(plain)) * scale / 10,
		AircraftType:        AircraftType(v6Aircraft.get(plain)),
		HorizontalAccuracyM: float64(v6Horizontal.get(plain)),
		VerticalAccuracyM:   float64(v6Vertical.get(plain)),
	}
	f.Stealth, f.NoTrack = v6Stealth.isSet(plain), v6NoTrack.isSet(plain)

	// The velocities lie one and two intervals ahead, so the present course is
	// one interval's turn before the first.
	velocity := func(i int) (speed, course float64) {
		speed, radians := cmplx.Polar(complex(float64(v6North(i).signed(plain)), float64(v6East(i).signed(plain))))
		return speed * scale / 4, radians * 180 / math.Pi
	}
	speed, course := velocity(0)
	_, later := velocity(1)
	turn := math.Remainder(later-course, 360)
	f.SpeedMPS, f.CourseDeg = speed, bearing(course-turn)
	f.TurnDPS = turn / v6Interval(f.AircraftType, v6TurnState.get(plain))

	// Some senders always claim to circle right, so the velocities must agree.
	switch state := v6TurnState.get(plain); {
	case !v6Airborne.isSet(plain):
		f.Movement = Stationary
	case state == v6Right && turn > 0, state == v6Left && turn < 0:
		f.Movement = Circling
	default:
		f.Movement = Moving
	}
	return f
}

func writeV6(p *Packet, f Fix) {
	state := v6Straight
	if f.Movement == Circling {
		if state = v6Right; f.TurnDPS < 0 {
			state = v6Left
		}
	}
	shift, scale := 0, 1.0
	for shift < 3 && (4*f.SpeedMPS > 127*scale || 10*math.Abs(f.ClimbMPS) > 511*scale) {
		shift, scale = shift+1, 2*scale
	}
	for i := range 4 {
		course := f.CourseDeg + float64(i+1)*f.TurnDPS*v6Interval(f.AircraftType, state)
		v := cmplx.Rect(4*f.SpeedMPS/scale, course*math.Pi/180)
		v6North(i).put(p, quantize(real(v), -127, 127))
		v6East(i).put(p, quantize(imag(v), -127, 127))
	}
	messageTypeField.put(p, messageV6)
	v6Climb.put(p, quantize(10*f.ClimbMPS/scale, -511, 511))
	v6TurnState.put(p, state)
	v6Airborne.putFlag(p, f.Movement != Stationary)
	v6Stealth.putFlag(p, f.Stealth)
	v6NoTrack.putFlag(p, f.NoTrack)
	v6Horizontal.put(p, quantize(f.HorizontalAccuracyM, 0, 63))
	v6Vertical.put(p, quantize(f.VerticalAccuracyM, 0, 63))
	v6Aircraft.put(p, int(f.AircraftType))
	v6Lat.putCoordinate(p, f.Lat)
	v6Altitude.put(p, min(max(f.AltM, 0), 8191))
	v6Lon.putCoordinate(p, f.Lon)
	v6Shift.put(p, shift)
	v6Parity.putFlag(p, hasOddParity(p))
	v6Key(f.Address, f.Time>>v6EpochBits).encipher(p[4:])
}

func hasOddParity(p *Packet) bool {
	var folded byte
	for _, b := range p {
		folded ^= b
	}
	return bits.OnesCount8(folded)%2 == 1
}
