// Package arcitimer holds the nine codes of aRCiTimer infrared transponders.
//
// A packet is a fixed pattern of up to 72 cells, each four periods of the
// carrier long, with no start bit and no checksum. Its runs of cells are lit and
// dark in turn, beginning and ending lit:
//
//	number  runs
//	1       5 5 10 3 3 10 5 10 10
//	2       10 5 10 5 5 5 10 10 5
//	3       3 6 6 6 6 6 6 6 3 11 3
//	4       10 5 10 5 5 10 10 5 5
//	5       4 8 4 8 8 8 4 8 8
//	6       10 5 5 5 5 5 5 5 5 5 13
//	7       5 5 10 10 10 10 10 5 5
//	8       10 10 5 10 5 5 4 5 11
//	9       5 5 5 7 1 1 4 8 5 4 2 1 3 3 8
//
// The patterns are those that Betaflight sends: see its transponder drivers, in
// https://github.com/betaflight/betaflight.
package arcitimer

import (
	"fmt"
	"slices"
)

// CarrierHz is the frequency at which a lit cell flashes.
const CarrierHz = 41886

// MaxNumber is the highest transponder number. The lowest is 1.
const MaxNumber = 9

const cellPeriods = 4

// Packet is the 72 cells of one transmission: each byte from its least
// significant bit up, with 1 for lit.
type Packet [9]byte

var packets = [MaxNumber]Packet{
	{0x1F, 0xFC, 0x8F, 0x03, 0xF0, 0x01, 0xF8, 0x1F, 0x00},
	{0xFF, 0x83, 0xFF, 0xC1, 0x07, 0xFF, 0x03, 0xF0, 0x01},
	{0x07, 0x7E, 0xE0, 0x07, 0x7E, 0xE0, 0x00, 0x38, 0x00},
	{0xFF, 0x83, 0xFF, 0xC1, 0x07, 0xE0, 0x7F, 0xF0, 0x01},
	{0x0F, 0xF0, 0x00, 0xFF, 0x00, 0x0F, 0xF0, 0x0F, 0x00},
	{0xFF, 0x83, 0x0F, 0x3E, 0xF8, 0xE0, 0x83, 0xFF, 0x0F},
	{0x1F, 0xFC, 0x0F, 0xC0, 0xFF, 0x00, 0xFC, 0x0F, 0x3E},
	{0xFF, 0x03, 0xF0, 0x01, 0xF8, 0xE0, 0xC1, 0xFF, 0x01},
	{0x1F, 0x7C, 0x40, 0x0F, 0xF0, 0x61, 0xC7, 0x3F, 0x00},
}

// Encode returns the packet of a number from 1 to [MaxNumber].
func Encode(number uint32) (Packet, error) {
	if number < 1 || number > MaxNumber {
		return Packet{}, fmt.Errorf("an aRCiTimer number is 1 to %d, and %d is not", MaxNumber, number)
	}
	return packets[number-1], nil
}

// Decode returns the number whose packet p is.
func Decode(p Packet) (number uint32, err error) {
	i := slices.Index(packets[:], p)
	if i < 0 {
		return 0, fmt.Errorf("%v is none of aRCiTimer's nine codes", p)
	}
	return uint32(i + 1), nil
}

// Complement turns a packet into the form that the Betaflight configurator
// shows, or that form into a packet.
func (p Packet) Complement() Packet {
	for i := range p {
		p[i] = ^p[i]
	}
	return p
}

// Runs returns for how many periods of the carrier the light is on, off, on and
// so forth, from the first lit cell to the last.
func (p Packet) Runs() []int {
	var runs []int
	for cell := range 8 * len(p) {
		lit := p[cell/8]>>(cell%8)&1 == 1
		if wasLit := len(runs)%2 == 1; lit != wasLit {
			runs = append(runs, 0)
		}
		if len(runs) > 0 {
			runs[len(runs)-1] += cellPeriods
		}
	}
	if len(runs) > 0 && len(runs)%2 == 0 {
		runs = runs[:len(runs)-1]
	}
	return runs
}

// String returns eighteen upper-case hex digits.
func (p Packet) String() string { return fmt.Sprintf("%X", p[:]) }
