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
//
// Sources:
//   - the original transponder: https://github.com/polyvision/EasyRaceLapTimer
//   - its imitation, among the transponder drivers of https://github.com/betaflight/betaflight
package erlt

import (
	"errors"
	"fmt"
	"math/bits"
)

// CarrierHz is the frequency at which a lit run flashes.
const CarrierHz = 38000

// MaxNumber is the highest transponder number. The lowest is 0.
const MaxNumber = 63

const (
	packetBits   = 9
	shortPeriods = 10
	longPeriods  = 25
)

// Packet is the nine bits of one transmission, with the last in bit 0.
type Packet uint16

// Encode returns the packet of a number up to [MaxNumber].
func Encode(number uint32) (Packet, error) {
	if number > MaxNumber {
		return 0, fmt.Errorf("an ERLT number is 0 to %d, and %d is not", MaxNumber, number)
	}
	return Packet(number<<1) | Packet(bits.OnesCount32(number)&1), nil
}

// Decode returns the number in a packet. Its error says whether the start or
// the parity is bad.
func Decode(p Packet) (number uint32, err error) {
	switch {
	case p>>1 > MaxNumber:
		return 0, errors.New("bad start: a packet is nine bits, and the first two are 0")
	case bits.OnesCount16(uint16(p))%2 != 0:
		return 0, errors.New("bad parity: the number of 1 bits must be even")
	}
	return uint32(p >> 1), nil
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
