// Package erlt turns the number of an EasyRaceLapTimer infrared transponder into
// its packet, and back.
//
// A packet is nine runs, lit and dark in turn. The length of each is a bit: 10
// periods of the carrier for 0, and 25 for 1.
//
//	run    1    2     3    4     5    6     7    8     9
//	light  lit  dark  lit  dark  lit  dark  lit  dark  lit
//	bit    0    0     the number, bit 5 down to bit 0  even parity
//
// One parity bit is little protection, and TV remotes use the same carrier, so a
// receiver should hear a number twice before it believes it.
package erlt

import (
	"errors"
	"fmt"
	"math/bits"
)

// CarrierHz is the frequency at which a lit run flashes.
const CarrierHz = 38000

// MaxID is the highest number. The lowest is 0.
const MaxID = 63

// The reasons for which [Decode] refuses a packet.
var (
	ErrStart  = errors.New("bad start: a packet is nine bits, and the first two are 0")
	ErrParity = errors.New("bad parity: the number of 1 bits must be even")
)

const (
	packetBits   = 9
	shortPeriods = 10
	longPeriods  = 25
)

// Packet is the nine bits of one transmission, with the last in bit 0.
type Packet uint16

// Encode returns the packet of a number from 0 to [MaxID].
func Encode(id int) (Packet, error) {
	if id < 0 || id > MaxID {
		return 0, fmt.Errorf("%d is not an ERLT number, which is 0 to %d", id, MaxID)
	}
	return Packet(id<<1 | bits.OnesCount(uint(id))&1), nil
}

// Decode returns the number in a packet, or [ErrStart] or [ErrParity].
func Decode(p Packet) (id int, err error) {
	switch {
	case p>>1 > MaxID:
		return 0, ErrStart
	case bits.OnesCount16(uint16(p))%2 != 0:
		return 0, ErrParity
	}
	return int(p >> 1), nil
}

// Runs returns for how many periods of the carrier the light is on, off, on and
// so forth.
func (p Packet) Runs() []int {
	runs := make([]int, packetBits)
	for i := range runs {
		runs[i] = shortPeriods
		if p>>(packetBits-1-i)&1 == 1 {
			runs[i] = longPeriods
		}
	}
	return runs
}

// String returns the nine bits in the order of time.
func (p Packet) String() string { return fmt.Sprintf("%0*b", packetBits, uint16(p)) }
