package adsl

import (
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
const PeriodSeconds = 15

// Fix is what a position packet says. A height, speed, climb or course that the
// sender does not know is NaN.
type Fix struct {
	Address flarm.Address
	// AddressTable is 0 for a random address, 5 for ICAO, 6 for FLARM, 7 for OGN
	// and 8 for FANET. From 9 on they are makers' own.
	AddressTable int
	// Relayed tells that somebody else has repeated the packet.
	Relayed bool
	// Second is the Unix time of the fix modulo [PeriodSeconds], to a quarter.
	Second float64
	// Lat and Lon are in degrees on WGS-84, and AltM is above its ellipsoid.
	Lat, Lon, AltM float64
	// SpeedMPS and CourseDeg are over the ground, and ClimbMPS is positive upwards.
	SpeedMPS, CourseDeg, ClimbMPS float64
	Category                      Category
	// FlightState is 1 on the ground and 2 in the air. Many senders leave it 0 or get it wrong.
	FlightState int
	// Emergency is 0 for unknown, 1 for none, and from 2 to 6 for the kinds that there are.
	Emergency int
}

// AddressType returns FLARM's code for f's address table: 0 for a random
// address, 1 for ICAO, 2 for FLARM's own and 3 for others.
func (f Fix) AddressType() int {
	const icao, flarms = 5, 6
	switch {
	case f.AddressTable < icao:
		return 0
	case f.AddressTable <= flarms:
		return f.AddressTable - icao + 1
	}
	return 3
}

// Category is ADS-L's code for a kind of aircraft, such as 4 for a glider.
type Category uint8

var aircraftTypes = [...]flarm.AircraftType{0, 8, 9, 3, 1, 11, 8, 7, 4, 3, 3, 13, 13, 13, 13, 3, 6, 7}

// AircraftType returns the nearest of FLARM's codes.
func (c Category) AircraftType() flarm.AircraftType {
	if int(c) >= len(aircraftTypes) {
		return 0
	}
	return aircraftTypes[c]
}

// The fields of byte 1.
var (
	versionField     = bitfield.At(8, 4)
	keyField         = bitfield.At(13, 2)
	reedSolomonField = bitfield.At(15, 1)
)

// The fields of the data.
var (
	payloadField   = bitfield.At(0, 8)
	tableField     = bitfield.At(8, 6)
	addressField   = bitfield.At(14, 24)
	relayedField   = bitfield.At(39, 1)
	timeField      = bitfield.At(40, 6)
	stateField     = bitfield.At(46, 2)
	categoryField  = bitfield.At(48, 5)
	emergencyField = bitfield.At(53, 3)
	latField       = bitfield.At(56, 24)
	lonField       = bitfield.At(80, 24)
	speedField     = bitfield.Unsigned(104, 8, 6, 4)
	altField       = bitfield.Unsigned(112, 14, 12, 1)
	climbField     = bitfield.WithSign(126, 9, 6, 8)
	courseField    = bitfield.At(135, 9)
)

const (
	latestVersion      = 1
	scrambled, inClear = 0, 3 // keys
	positionPayload    = 2
	dataLen            = PositionLen - 2 - crcLen
	latSteps, lonSteps = 93206, 46603 // in a degree
	courseSteps        = 512
	lowestM            = -320
)

var zeroKey xxtea.Key

// Decode returns the fix in a packet. It leaves the CRC to [Parse].
func Decode(p Packet) (Fix, error) {
	if len(p) < minLen {
		return Fix{}, ErrNotPosition
	}
	key := keyField.Get(p)
	if key != scrambled && key != inClear {
		return Fix{}, ErrEncrypted
	}
	if len(p) != PositionLen || versionField.Get(p) > latestVersion || reedSolomonField.IsSet(p) {
		return Fix{}, ErrNotPosition
	}
	block := [dataLen]byte(p[2:])
	data := block[:]
	if key == scrambled {
		zeroKey.Decipher(data)
	}
	if payloadField.Get(data) != positionPayload {
		return Fix{}, ErrNotPosition
	}
	f := Fix{
		Address:      flarm.Address(addressField.Get(data)),
		AddressTable: tableField.Get(data),
		Relayed:      relayedField.IsSet(data),
		Second:       float64(timeField.Get(data)) / 4,
		Lat:          float64(latField.Signed(data)) / latSteps,
		Lon:          float64(lonField.Signed(data)) / lonSteps,
		AltM:         valueOf(altField, data) + lowestM,
		SpeedMPS:     valueOf(speedField, data),
		CourseDeg:    float64(courseField.Get(data)) * 360 / courseSteps,
		ClimbMPS:     valueOf(climbField, data),
		Category:     Category(categoryField.Get(data)),
		FlightState:  stateField.Get(data),
		Emergency:    emergencyField.Get(data),
	}
	// The code for "no fix", 800000, lies just off the globe.
	if f.Second >= PeriodSeconds || !f.onGlobe() {
		return Fix{}, ErrNoFix
	}
	if climbField.Get(data) == climbField.MinusZero() { // one sender's "unknown"
		f.ClimbMPS = math.NaN()
	}
	if !(f.SpeedMPS > 0) {
		f.CourseDeg = math.NaN()
	}
	return f, nil
}

func (f Fix) onGlobe() bool { return math.Abs(f.Lat) <= 90 && math.Abs(f.Lon) <= 180 }

// Encode returns the packet that says f. Heights and speeds that do not fit their
// fields are sent as the nearest that do.
func Encode(f Fix) (Packet, error) {
	switch {
	case f.Address >= 1<<addressField.Width || uint(f.AddressTable) >= 1<<tableField.Width:
		return nil, fmt.Errorf("there is no address %v in table %d", f.Address, f.AddressTable)
	case f.Category >= 1<<categoryField.Width || uint(f.FlightState) >= 1<<stateField.Width || uint(f.Emergency) >= 1<<emergencyField.Width:
		return nil, fmt.Errorf("category %d, flight state %d or emergency %d is out of range", f.Category, f.FlightState, f.Emergency)
	case !(f.Second >= 0 && f.Second < PeriodSeconds):
		return nil, fmt.Errorf("the second is from 0 up to %d, not %v", PeriodSeconds, f.Second)
	case !f.onGlobe():
		return nil, fmt.Errorf("%v,%v is not on the globe", f.Lat, f.Lon)
	}
	p := make(Packet, 2+dataLen, PositionLen)
	p[0] = PositionLen - 1
	data := p[2:]
	payloadField.Put(data, positionPayload)
	tableField.Put(data, f.AddressTable)
	addressField.Put(data, int(f.Address))
	relayedField.PutFlag(data, f.Relayed)
	timeField.Put(data, int(4*f.Second))
	stateField.Put(data, f.FlightState)
	categoryField.Put(data, int(f.Category))
	emergencyField.Put(data, f.Emergency)
	latField.Put(data, int(math.Round(f.Lat*latSteps)))
	lonField.Put(data, int(math.Round(f.Lon*lonSteps)))
	putValue(speedField, data, f.SpeedMPS)
	putValue(altField, data, f.AltM-lowestM)
	putValue(climbField, data, f.ClimbMPS)
	courseField.Put(data, bitfield.Quantize(bitfield.Bearing(f.CourseDeg)*courseSteps/360, 0, courseSteps))
	zeroKey.Encipher(data)
	crc := CRC(p[1:])
	return append(p, byte(crc>>16), byte(crc>>8), byte(crc)), nil
}

// valueOf reads a field in which all ones mean "unknown".
func valueOf(f bitfield.Float, data []byte) float64 {
	if f.Get(data) == f.AllOnes() {
		return math.NaN()
	}
	return f.Value(data)
}

func putValue(f bitfield.Float, data []byte, value float64) {
	if math.IsNaN(value) {
		f.Put(data, f.AllOnes())
	} else {
		f.Put(data, min(f.Code(value), f.AllOnes()-1))
	}
}
