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
//
// Sources:
//   - the packet, from real transponders: https://electronics.stackexchange.com/questions/220787
//   - the waveform: drivers/transponder_ir_ilap.c in https://github.com/betaflight/betaflight
//   - a real transponder's timing: https://github.com/ExpressLRS/ExpressLRS/pull/2642
package ilap

import "fmt"

// The nominal waveform. Transmitters stray from it by a few percent.
const (
	CarrierHz   = 460800
	Baud        = 38400 // cells a second
	PacketCells = 60
)

// MaxNumber is the highest transponder number. The lowest is 0, and all are
// written with seven digits.
const MaxNumber = 9_999_999

// Packet is one transmission, in the plain form.
type Packet [6]byte

const startNibble = 0xF

// Encode returns the packet of a number up to [MaxNumber].
func Encode(number uint32) (Packet, error) {
	if number > MaxNumber {
		return Packet{}, fmt.Errorf("an iLap number has at most seven digits, and %d has more", number)
	}
	pair := func(n uint32) byte { return byte(n/10%10<<4 | n%10) }
	p := Packet{0: startNibble<<4 | pair(number/1e6), 2: pair(number / 1e4), 3: pair(number / 100), 4: pair(number)}
	crc := p.CRC()
	p[1], p[5] = byte(crc>>8), byte(crc)
	return p, nil
}

// Decode returns the number in a packet. Its error says whether the start
// nibble, a digit or the checksum is bad, and what was found.
func Decode(p Packet) (number uint32, err error) {
	if p[0]>>4 != startNibble {
		return 0, fmt.Errorf("bad start nibble: it is %X, and must be %X", p[0]>>4, startNibble)
	}
	for i, digit := range p.digits() {
		if digit > 9 {
			return 0, fmt.Errorf("bad digit: digit %d of the number is %X, and must be 0 to 9", i+1, digit)
		}
		number = number*10 + uint32(digit)
	}
	if p.sentCRC() != p.CRC() {
		return 0, fmt.Errorf("bad checksum: it is %04X, and the number %07d needs %04X", p.sentCRC(), number, p.CRC())
	}
	return number, nil
}

// Valid reports whether [Decode] would succeed. It does not allocate, so it
// suits a search through many packets. One random packet in 28 million is valid.
func (p Packet) Valid() bool {
	for _, digit := range p.digits() {
		if digit > 9 {
			return false
		}
	}
	return p[0]>>4 == startNibble && p.sentCRC() == p.CRC()
}

// CRC returns the checksum that the packet's number needs, whatever it carries.
func (p Packet) CRC() (crc uint16) {
	for _, b := range [...]byte{p[4], p[3], p[2], p[0]} {
		// Divide by x¹⁶ + x¹² + x⁵ + 1, a byte at a time.
		quotient := crc>>8 ^ uint16(b)
		quotient ^= quotient >> 4
		crc = crc<<8 ^ quotient<<12 ^ quotient<<5 ^ quotient
	}
	return crc
}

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

func (p Packet) sentCRC() uint16 { return uint16(p[1])<<8 | uint16(p[5]) }
