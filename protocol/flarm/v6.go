package flarm

import (
	"math"
	"math/bits"
	"math/cmplx"

	"github.com/lapwing-timing/lapwing/protocol/internal/bitfield"
)

var (
	v6Climb      = bitfield.At(32, 10)
	v6TurnState  = bitfield.At(42, 2)
	v6Airborne   = bitfield.At(44, 1)
	v6Stealth    = bitfield.At(45, 1)
	v6NoTrack    = bitfield.At(46, 1)
	v6Parity     = bitfield.At(47, 1)
	v6Horizontal = bitfield.At(48, 6)
	v6Vertical   = bitfield.At(54, 6)
	v6Aircraft   = bitfield.At(60, 4)
	v6Lat        = grid{bitfield.At(64, 19), 128}
	v6Altitude   = bitfield.At(83, 13)
	v6Lon        = grid{bitfield.At(96, 20), 128}
	v6Zero       = bitfield.At(116, 10)
	v6Shift      = bitfield.At(126, 2)
)

func v6North(i int) bitfield.Field { return bitfield.At(128+8*i, 8) }
func v6East(i int) bitfield.Field  { return bitfield.At(160+8*i, 8) }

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
		v6Key(address, epoch).Decipher(plain[4:])
		if v6Zero.IsSet(plain[:]) || hasOddParity(&plain) {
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
	scale := float64(int(1) << v6Shift.Get(plain[:]))
	f := Fix{
		Header:              plain.Header(),
		AltM:                v6Altitude.Get(plain[:]),
		ClimbMPS:            float64(v6Climb.Signed(plain[:])) * scale / 10,
		AircraftType:        AircraftType(v6Aircraft.Get(plain[:])),
		HorizontalAccuracyM: float64(v6Horizontal.Get(plain[:])),
		VerticalAccuracyM:   float64(v6Vertical.Get(plain[:])),
	}
	f.Stealth, f.NoTrack = v6Stealth.IsSet(plain[:]), v6NoTrack.IsSet(plain[:])

	// The velocities lie one and two intervals ahead, so the present course is
	// one interval's turn before the first.
	velocity := func(i int) (speed, course float64) {
		speed, radians := cmplx.Polar(complex(float64(v6North(i).Signed(plain[:])), float64(v6East(i).Signed(plain[:]))))
		return speed * scale / 4, radians * 180 / math.Pi
	}
	speed, course := velocity(0)
	_, later := velocity(1)
	turn := math.Remainder(later-course, 360)
	f.SpeedMPS, f.CourseDeg = speed, bitfield.Bearing(course-turn)
	f.TurnDPS = turn / v6Interval(f.AircraftType, v6TurnState.Get(plain[:]))

	// Some senders always claim to circle right, so the velocities must agree.
	switch state := v6TurnState.Get(plain[:]); {
	case !v6Airborne.IsSet(plain[:]):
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
		v6North(i).Put(p[:], bitfield.Quantize(real(v), -127, 127))
		v6East(i).Put(p[:], bitfield.Quantize(imag(v), -127, 127))
	}
	messageTypeField.Put(p[:], messageV6)
	v6Climb.Put(p[:], bitfield.Quantize(10*f.ClimbMPS/scale, -511, 511))
	v6TurnState.Put(p[:], state)
	v6Airborne.PutFlag(p[:], f.Movement != Stationary)
	v6Stealth.PutFlag(p[:], f.Stealth)
	v6NoTrack.PutFlag(p[:], f.NoTrack)
	v6Horizontal.Put(p[:], bitfield.Quantize(f.HorizontalAccuracyM, 0, 63))
	v6Vertical.Put(p[:], bitfield.Quantize(f.VerticalAccuracyM, 0, 63))
	v6Aircraft.Put(p[:], int(f.AircraftType))
	v6Lat.putCoordinate(p, f.Lat)
	v6Altitude.Put(p[:], min(max(f.AltM, 0), 8191))
	v6Lon.putCoordinate(p, f.Lon)
	v6Shift.Put(p[:], shift)
	v6Parity.PutFlag(p[:], hasOddParity(p))
	v6Key(f.Address, f.Time>>v6EpochBits).Encipher(p[4:])
}

func hasOddParity(p *Packet) bool {
	var folded byte
	for _, b := range p {
		folded ^= b
	}
	return bits.OnesCount8(folded)%2 == 1
}
