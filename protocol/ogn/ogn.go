// Package ogn reads and writes the position packets of the Open Glider Network's
// trackers: version 1 of the OGN tracking protocol, on FLARM's channels.
//
// The protocol is defined by Paweł Jałocha's trackers. This package has been checked
// against the packets that these projects make, but against no real signal:
//
//   - https://github.com/pjalocha/ogn-tracker
//   - https://github.com/pjalocha/esp32-ogn-tracker
//   - https://github.com/lyusupov/SoftRF
//
// # On the air
//
// A burst is a preamble, [Sync] and a [Packet]: a header of 4 bytes in clear, 16
// that are whitened by TEA with a key of zeros, and 6 of LDPC parity. Bit n is bit
// n%8 of byte n/8, and fields are little-endian. X(m) is a small float with m bits
// of mantissa; ± marks a sign bit above it.
//
//	bit  width  field
//	  0     24  address
//	 24      2  address type
//	 26      1  not a position
//	 27      1  even parity of bits 0-27
//	 28      2  times relayed
//	 30      1  encrypted
//	 31      1  emergency
//	 32     24  latitude in 1/75000 °, rounded down
//	 56      6  second of the fix within its minute
//	 62      2  fix quality
//	 64     24  longitude in 1/37500 °, rounded down
//	 88      6  dilution of precision - 1, in 1/10, X(4)
//	 94      1  high bit of the pressure difference
//	 96     14  altitude above the sea in m, X(12)
//	110     10  ground speed in 1/10 m/s, X(8)
//	120      8  turn rate in 1/10 °/s, ±X(5)
//	128     10  course in 1/1024 turn
//	138      9  climb in 1/10 m/s, ±X(6)
//	147      1  stealth
//	148      4  aircraft type
//	152      8  low bits of the pressure difference: pressure altitude - altitude + 256 m
//
// Stealth and encryption are a pilot's requests for privacy. Honouring them is up to the caller.
package ogn

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"math/bits"

	"github.com/lapwing-timing/lapwing/protocol/flarm"
	"github.com/lapwing-timing/lapwing/protocol/internal/bitfield"
)

// Sync is the four bytes that come between the preamble and the packet.
const Sync = "\x0a\xf3\x65\x6c"

// Packet is a message as it is on the air, with its parity.
type Packet [26]byte

// Parse checks a packet that may have [Sync] before it.
func Parse(b []byte) (Packet, error) {
	body := b
	if len(b) > len(Packet{}) {
		body = bytes.TrimPrefix(b, []byte(Sync))
	}
	if len(body) != len(Packet{}) {
		return Packet{}, fmt.Errorf("wrong length: %d bytes, but an OGN packet has 26, or 30 with %X in front", len(b), Sync)
	}
	p := Packet(body)
	switch failed := bits.OnesCount64(p.Syndrome()); {
	case failed > 0:
		return Packet{}, fmt.Errorf("wrong parity: the OGN packet fails %d of its %d checks", failed, checks)
	case p.headerIsOdd():
		return Packet{}, errors.New("wrong parity in the OGN packet's header")
	case p == Packet{}:
		return Packet{}, errors.New("the packet is all zeros")
	}
	return p, nil
}

// Header is the part of a packet that is never encrypted.
type Header struct {
	Address flarm.Address
	// AddressType is 0 for a random address, 1 for ICAO, 2 for FLARM's and 3 for OGN's own.
	AddressType int
	// Relays counts the times that others have repeated the packet, up to 3.
	Relays    int
	Emergency bool
}

var (
	addressField     = bitfield.At(0, 24)
	addressTypeField = bitfield.At(24, 2)
	otherField       = bitfield.At(26, 1)
	parityField      = bitfield.At(27, 1)
	relaysField      = bitfield.At(28, 2)
	encryptedField   = bitfield.At(30, 1)
	emergencyField   = bitfield.At(31, 1)
)

// Header returns who sent p, whatever else it holds.
func (p Packet) Header() Header {
	return Header{
		Address: flarm.Address(addressField.Get(p[:])), AddressType: addressTypeField.Get(p[:]),
		Relays: relaysField.Get(p[:]), Emergency: emergencyField.IsSet(p[:]),
	}
}

func (p *Packet) headerIsOdd() bool {
	return bits.OnesCount32(binary.LittleEndian.Uint32(p[:])<<4)%2 == 1
}
