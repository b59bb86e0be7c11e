package flarm

import (
	"errors"
	"fmt"
	"iter"
	"math"
)

// ErrKey is returned by [Decode] for a position that no key near the given time fits.
var ErrKey = errors.New("the packet does not decrypt at that time")

// Fix is what a position packet says.
type Fix struct {
	Header
	// Time is in Unix seconds. Version 6 does not send it: there it is the second
	// nearest the receiver's clock at which the packet's key was in use.
	Time int64
	// Place is where the aircraft was at Time. In version 6 it is where the
	// sender expected to be about two seconds later.
	Place
	// AltM is the height above the WGS-84 ellipsoid, not above the sea.
	AltM int
	// SpeedMPS and CourseDeg are over the ground, and the course is from true north.
	SpeedMPS, CourseDeg float64
	// ClimbMPS is positive upwards, and TurnDPS to the right.
	ClimbMPS, TurnDPS float64
	AircraftType      AircraftType
	Movement          Movement
	// The accuracies are the sender's own estimates.
	HorizontalAccuracyM, VerticalAccuracyM float64
	// Spare is the last byte of version 7. No known sender uses it, so anything
	// but zero hints at a wrong key.
	Spare byte
	// Ambiguous marks a version 7 fix within 0.6 m of a whole degree of latitude,
	// where the sender may have used either degree's step of longitude.
	// [Readings] yields both, and only an earlier fix can tell which is right.
	Ambiguous bool
}

// A fix may be this many seconds before or after the second of its arrival.
const (
	maxAge  = 3
	maxLead = 1
)

// Readings yields every well-formed way to read p, oldest key first.
//
// now is the Unix second in which p arrived, by a clock that may be a second
// slow or three fast, and wrong by doubt seconds more. ref must be within about
// 250 km of the sender.
func Readings(p Packet, now, doubt int64, ref Place) iter.Seq[Fix] {
	return func(yield func(Fix) bool) {
		first, last := now-maxAge-doubt, now+maxLead+doubt
		switch p.Header().Version {
		case 6:
			readV6(p, first, now, last, ref, yield)
		case 7:
			readV7(p, first, last, ref, yield)
		}
	}
}

// Decode returns the likeliest of p's [Readings] by a clock that is not in
// doubt: one whose Spare is zero if there is any, and then the one nearest ref.
func Decode(p Packet, now int64, ref Place) (Fix, error) {
	if p.Header().Version == 0 {
		return Fix{}, fmt.Errorf("the packet is not a position message: its type is %d", messageTypeField.Get(p[:]))
	}
	best, least, err := Fix{}, math.Inf(1), ErrKey
	for f := range Readings(p, now, 0, ref) {
		lat, lon := f.Degrees()
		refLat, refLon := ref.Degrees()
		degrees := math.Hypot(lat-refLat, math.Remainder(lon-refLon, 360)*math.Cos(refLat*math.Pi/180))
		if f.Spare != 0 {
			degrees += 360
		}
		if degrees < least {
			best, least, err = f, degrees, nil
		}
	}
	return best, err
}

// Encode returns the packet that says f. Heights, speeds and accuracies that do
// not fit their fields are sent as the nearest that do.
func Encode(f Fix) (Packet, error) {
	var p Packet
	switch {
	case f.Version != 6 && f.Version != 7:
		return p, fmt.Errorf("cannot encode version %d, only 6 and 7", f.Version)
	case f.Address >= 1<<addressField.Width || uint(f.AddressType) >= 1<<addressTypeField.Width:
		return p, fmt.Errorf("there is no address %v of type %d", f.Address, f.AddressType)
	case int(f.AircraftType) >= len(aircraftNames) || f.Movement > Circling:
		return p, fmt.Errorf("aircraft type %d or movement %d is out of range", f.AircraftType, f.Movement)
	case abs(int64(f.Lat)) > 90*degree || abs(int64(f.Lon)) > 180*degree:
		return p, fmt.Errorf("%v is not on the globe", f.Place)
	}
	addressField.Put(p[:], int(f.Address))
	addressTypeField.Put(p[:], f.AddressType)
	if f.Version == 6 {
		writeV6(&p, f)
	} else {
		writeV7(&p, f)
	}
	return p, nil
}

// AircraftType is a code from 0 to 15, such as 1 for a glider.
type AircraftType uint8

var aircraftNames = [...]string{
	"undefined", "glider", "tow plane", "helicopter", "parachutist", "drop plane", "hang glider", "paraglider",
	"piston aircraft", "jet or turboprop", "unknown", "balloon", "airship", "drone", "reserved", "fixed obstacle",
}

func (t AircraftType) String() string {
	if int(t) >= len(aircraftNames) {
		return "undefined"
	}
	return aircraftNames[t]
}

// Movement is what the sender takes itself to be doing. Zero means that it does not say.
type Movement uint8

// The movements.
const (
	Stationary Movement = 1 + iota
	Moving
	Circling
)

func (m Movement) String() string {
	if m > Circling {
		m = 0
	}
	return [...]string{"unknown", "stationary", "moving", "circling"}[m]
}
