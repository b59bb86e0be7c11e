package ogn

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"

	"github.com/lapwing-timing/lapwing/protocol/flarm"
	"github.com/lapwing-timing/lapwing/protocol/internal/bitfield"
	"github.com/lapwing-timing/lapwing/protocol/internal/xxtea"
)

// The reasons why a good packet holds no [Fix].
var (
	ErrNotPosition = errors.New("the packet is not a position message")
	ErrEncrypted   = errors.New("the packet is encrypted")
	ErrNoFix       = errors.New("the sender does not know its position")
)

// PeriodSeconds is how often the time in a [Fix] repeats.
const PeriodSeconds = 60

// Fix is what a position packet says. A pressure altitude, climb or turn rate that
// the sender does not know is NaN.
type Fix struct {
	Header
	// Second is the Unix time of the fix modulo [PeriodSeconds].
	Second int
	// Lat and Lon are in degrees on WGS-84.
	Lat, Lon float64
	// AltM is the height above the sea, unlike that of FLARM and ADS-L.
	AltM, PressureAltM float64
	// SpeedMPS and CourseDeg are over the ground.
	SpeedMPS, CourseDeg float64
	// ClimbMPS is positive upwards, and TurnDPS to the right.
	ClimbMPS, TurnDPS float64
	AircraftType      flarm.AircraftType
	Stealth           bool
	// Quality is 1 for GPS and 2 for differential GPS. Some senders leave it 0 on a good fix.
	Quality int
	// DOP is the dilution of precision, from 1.
	DOP float64
}

var (
	latField          = bitfield.At(32, 24)
	secondField       = bitfield.At(56, 6)
	qualityField      = bitfield.At(62, 2)
	lonField          = bitfield.At(64, 24)
	dopField          = bitfield.Unsigned(88, 6, 4, 10)
	pressureHighField = bitfield.At(94, 1)
	threeDField       = bitfield.At(95, 1)
	altField          = bitfield.Unsigned(96, 14, 12, 1)
	speedField        = bitfield.Unsigned(110, 10, 8, 10)
	turnField         = bitfield.WithSign(120, 8, 5, 10)
	courseField       = bitfield.At(128, 10)
	climbField        = bitfield.WithSign(138, 9, 6, 10)
	stealthField      = bitfield.At(147, 1)
	aircraftField     = bitfield.At(148, 4)
	pressureLowField  = bitfield.At(152, 8)
)

const (
	latSteps, lonSteps = 75000, 37500 // in a degree
	courseSteps        = 1024
	pressureBiasM      = 256
)

// Decode returns the fix in a packet. It leaves the parity to [Parse]. With
// [ErrNoFix] the header and Stealth are still set.
func Decode(p Packet) (Fix, error) {
	b := p[:]
	switch {
	case encryptedField.IsSet(b):
		return Fix{}, ErrEncrypted
	case otherField.IsSet(b):
		return Fix{}, ErrNotPosition
	}
	unwhiten(b[4:12])
	unwhiten(b[12:20])
	f := Fix{
		Header:       p.Header(),
		Second:       secondField.Get(b),
		Lat:          (float64(latField.Signed(b)) + 0.5) / latSteps,
		Lon:          (float64(lonField.Signed(b)) + 0.5) / lonSteps,
		AltM:         altField.Value(b),
		PressureAltM: math.NaN(),
		SpeedMPS:     speedField.Value(b),
		CourseDeg:    float64(courseField.Get(b)) * 360 / courseSteps,
		ClimbMPS:     valueOf(climbField, b),
		TurnDPS:      valueOf(turnField, b),
		AircraftType: flarm.AircraftType(aircraftField.Get(b)),
		Stealth:      stealthField.IsSet(b),
		Quality:      qualityField.Get(b),
		DOP:          1 + dopField.Value(b),
	}
	if f.Second >= PeriodSeconds || !f.onGlobe() {
		return Fix{Header: f.Header, Stealth: f.Stealth}, ErrNoFix
	}
	if difference := pressureHighField.Get(b)<<8 | pressureLowField.Get(b); difference != 0 {
		f.PressureAltM = f.AltM + float64(difference-pressureBiasM)
	}
	return f, nil
}

func (f Fix) onGlobe() bool { return math.Abs(f.Lat) <= 90 && math.Abs(f.Lon) <= 180 }

// Encode returns the packet that says f. Heights and speeds that do not fit their
// fields are sent as the nearest that do.
func Encode(f Fix) (Packet, error) {
	var p Packet
	switch {
	case f.Address >= 1<<addressField.Width || uint(f.AddressType) >= 1<<addressTypeField.Width:
		return p, fmt.Errorf("there is no address %v of type %d", f.Address, f.AddressType)
	case f.AircraftType >= 1<<aircraftField.Width || uint(f.Relays) >= 1<<relaysField.Width || uint(f.Quality) >= 1<<qualityField.Width:
		return p, fmt.Errorf("aircraft type %d, relays %d or quality %d is out of range", f.AircraftType, f.Relays, f.Quality)
	case uint(f.Second) >= PeriodSeconds:
		return p, fmt.Errorf("the second is from 0 up to %d, not %d", PeriodSeconds, f.Second)
	case !f.onGlobe():
		return p, fmt.Errorf("%v,%v is not on the globe", f.Lat, f.Lon)
	}
	b := p[:]
	addressField.Put(b, int(f.Address))
	addressTypeField.Put(b, f.AddressType)
	parityField.PutFlag(b, p.headerIsOdd())
	relaysField.Put(b, f.Relays)
	emergencyField.PutFlag(b, f.Emergency)
	latField.Put(b, min(int(math.Floor(f.Lat*latSteps)), 90*latSteps-1))
	secondField.Put(b, f.Second)
	qualityField.Put(b, f.Quality)
	lonField.Put(b, min(int(math.Floor(f.Lon*lonSteps)), 180*lonSteps-1))
	dopField.PutValue(b, f.DOP-1)
	threeDField.PutFlag(b, f.Quality > 0)
	altField.PutValue(b, f.AltM)
	speedField.PutValue(b, f.SpeedMPS)
	putValue(turnField, b, f.TurnDPS)
	courseField.Put(b, bitfield.Quantize(bitfield.Bearing(f.CourseDeg)*courseSteps/360, 0, courseSteps))
	putValue(climbField, b, f.ClimbMPS)
	stealthField.PutFlag(b, f.Stealth)
	aircraftField.Put(b, int(f.AircraftType))
	if above := math.Round(f.PressureAltM - altField.Value(b)); math.Abs(above) < pressureBiasM {
		pressureHighField.PutFlag(b, above >= 0)
		pressureLowField.Put(b, int(above)+pressureBiasM)
	}
	whiten(b[4:12])
	whiten(b[12:20])
	p.addParity()
	return p, nil
}

// valueOf reads a field in which minus zero means "unknown".
func valueOf(f bitfield.Float, b []byte) float64 {
	if f.Get(b) == f.MinusZero() {
		return math.NaN()
	}
	return f.Value(b)
}

func putValue(f bitfield.Float, b []byte, value float64) {
	if math.IsNaN(value) {
		f.Put(b, f.MinusZero())
	} else {
		f.PutValue(b, value)
	}
}

// The whitening is so many cycles of TEA, on two words at a time.
const cycles = 8

func term(word, cycle uint32) uint32 { return word<<4 ^ (word + cycle*xxtea.Delta) ^ word>>5 }

func whiten(block []byte) {
	a, b := binary.LittleEndian.Uint32(block), binary.LittleEndian.Uint32(block[4:])
	for cycle := uint32(1); cycle <= cycles; cycle++ {
		a += term(b, cycle)
		b += term(a, cycle)
	}
	binary.LittleEndian.PutUint64(block, uint64(b)<<32|uint64(a))
}

func unwhiten(block []byte) {
	a, b := binary.LittleEndian.Uint32(block), binary.LittleEndian.Uint32(block[4:])
	for cycle := uint32(cycles); cycle > 0; cycle-- {
		b -= term(a, cycle)
		a -= term(b, cycle)
	}
	binary.LittleEndian.PutUint64(block, uint64(b)<<32|uint64(a))
}
