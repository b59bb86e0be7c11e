// Package ilap turns the number of an iLap infrared transponder into its packet,
// and back.
//
// A number has seven decimal digits, d1 to d7, which take a nibble each:
//
//	byte   0      1         2      3      4      5
//	value  F d1   CRC high  d2 d3  d4 d5  d6 d7  CRC low
//
// The checksum is CRC-16/XMODEM over bytes 4, 3, 2 and 0, in that order. Gareth
// Owenson published the layout, and Michael Karas found the checksum.
//
// Each byte takes ten cells of light: a lit start cell, its bits from the least
// significant up, lit for 1, and a dark stop cell. A lit cell flashes at the
// carrier's frequency.
//
// The same light is written down in two ways. This package uses the plain form
// above. A serial port behind a receiver chip reads light as 0, and so gets the
// [Packet.Complement], which is also what the Betaflight configurator asks for.
package ilap

import (
	"errors"
	"fmt"
	"strconv"
)

// The nominal waveform. Transmitters stray from it by a few percent.
const (
	CarrierHz   = 460800
	Baud        = 38400 // cells a second
	PacketCells = 60
)

// The reasons for which [Decode] refuses a packet.
var (
	ErrStart    = errors.New("bad start nibble")
	ErrDigit    = errors.New("bad digit")
	ErrChecksum = errors.New("bad checksum")
)

// ID is a transponder's number.
type ID uint32

// MaxID is the highest number. The lowest is 0.
const MaxID ID = 9999999

// ParseID reads a decimal number, with or without its leading zeros.
func ParseID(text string) (ID, error) {
	n, err := strconv.ParseUint(text, 10, 32)
	if err != nil || ID(n) > MaxID {
		return 0, fmt.Errorf("%q is not an iLap number, which has up to seven decimal digits", text)
	}
	return ID(n), nil
}

// String returns all seven digits.
func (id ID) String() string { return fmt.Sprintf("%07d", uint32(id)) }

// Packet is one transmission, in the plain form.
type Packet [6]byte

const startNibble = 0xF

// Encode returns the packet of a number up to [MaxID].
func Encode(id ID) (Packet, error) {
	if id > MaxID {
		return Packet{}, fmt.Errorf("%d is not an iLap number, which has up to seven decimal digits", uint32(id))
	}
	pair := func(n ID) byte { return byte(n/10%10<<4 | n%10) }
	p := Packet{0: startNibble<<4 | pair(id/1e6), 2: pair(id / 1e4), 3: pair(id / 100), 4: pair(id)}
	sum := p.wantedChecksum()
	p[1], p[5] = byte(sum>>8), byte(sum)
	return p, nil
}

// Decode returns the number in a packet. Its error wraps [ErrStart], [ErrDigit]
// or [ErrChecksum], and says what was found.
func Decode(p Packet) (ID, error) {
	if p[0]>>4 != startNibble {
		return 0, fmt.Errorf("%w: it is %X, and must be %X", ErrStart, p[0]>>4, startNibble)
	}
	var id ID
	for i, digit := range p.digits() {
		if digit > 9 {
			return 0, fmt.Errorf("%w: digit %d of the number is %X, and must be 0 to 9", ErrDigit, i+1, digit)
		}
		id = id*10 + ID(digit)
	}
	if got, want := p.Checksum(), p.wantedChecksum(); got != want {
		return 0, fmt.Errorf("%w: it is %04X, and the number %v needs %04X", ErrChecksum, got, id, want)
	}
	return id, nil
}

// Valid reports whether [Decode] would succeed. It does not allocate, so it
// suits a search through many packets. One random packet in 28 million is valid.
func (p Packet) Valid() bool {
	for _, digit := range p.digits() {
		if digit > 9 {
			return false
		}
	}
	return p[0]>>4 == startNibble && p.Checksum() == p.wantedChecksum()
}

// Checksum returns the checksum that the packet carries, right or wrong.
func (p Packet) Checksum() uint16 { return uint16(p[1])<<8 | uint16(p[5]) }

// Complement turns the plain form into that of a serial port and of the
// Betaflight configurator, or that form into the plain one.
func (p Packet) Complement() Packet {
	for i := range p {
		p[i] = ^p[i]
	}
	return p
}

// Cells returns the packet's light in the order of time; true is lit.
func (p Packet) Cells() (lit [PacketCells]bool) {
	for i, b := range p {
		lit[10*i] = true
		for bit := range 8 {
			lit[10*i+1+bit] = b>>bit&1 == 1
		}
	}
	return lit
}

// String returns twelve upper-case hex digits.
func (p Packet) String() string { return fmt.Sprintf("%X", p[:]) }

func (p Packet) digits() [7]byte {
	return [7]byte{p[0] & 15, p[2] >> 4, p[2] & 15, p[3] >> 4, p[3] & 15, p[4] >> 4, p[4] & 15}
}

// wantedChecksum divides by x¹⁶ + x¹² + x⁵ + 1, a byte at a time.
func (p Packet) wantedChecksum() (crc uint16) {
	for _, b := range [...]byte{p[4], p[3], p[2], p[0]} {
		quotient := crc>>8 ^ uint16(b)
		quotient ^= quotient >> 4
		crc = crc<<8 ^ quotient<<12 ^ quotient<<5 ^ quotient
	}
	return crc
}
