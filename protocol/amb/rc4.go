package amb

import (
	"fmt"
	"math/bits"
)

const (
	// RC4Preamble is the 16 symbols before an RC4 message.
	RC4Preamble = 0x80CD
	// RC4Symbols is the length of an RC4 message.
	RC4Symbols = 100
)

// RC4 is the payload of an RC4 frame. A transponder sends a few hundred of them
// in turn. How they follow from its number is not public, so they must be learned.
type RC4 uint64

// rc4Masks picks the payload bits whose parity gives each check bit, high bit first.
var rc4Masks = [16]uint64{
	0xC2CD82058E2C0C88, 0xE166C102C7160644, 0xF0B36081638B0322, 0xF859B040B1C58191,
	0xBEE15A25D6CECC40, 0xDF70AD12EB676620, 0x6FB8568975B3B310, 0xB7DC2B44BAD9D988,
	0xDBEE15A25D6CECC4, 0x6DF70AD12EB67662, 0x36FB8568975B3B31, 0x59B040B1C5819110,
	0x2CD82058E2C0C888, 0x166C102C71606444, 0x0B36081638B03222, 0x859B040B1C581911,
}

// Checks returns the 16 bits that are sent after the payload.
func (p RC4) Checks() (checks uint16) {
	for _, mask := range rc4Masks {
		checks = checks<<1 | uint16(parity(uint64(p)&mask))
	}
	return checks ^ 0x313E
}

// RC4Message is the 100 symbols after the preamble, the first in the top bit.
// The last four bits are not sent.
type RC4Message [13]byte

// EncodeRC4 returns the message that carries p and its checks.
func EncodeRC4(p RC4) (m RC4Message) {
	high, low := uint64(p), uint64(p.Checks())<<48
	symbol, bit := byte(RC4Preamble&1), byte(0)
	for i := range RC4Symbols {
		if i%5 == 4 {
			bit ^= 1
		} else {
			bit, high, low = byte(high>>63), high<<1|low>>63, low<<1
		}
		symbol ^= bit
		m[i/8] |= symbol << (7 - i%8)
	}
	return m
}

// DecodeRC4 returns the payload and the checks as they were sent, without
// judging them. It mends nothing.
func DecodeRC4(m RC4Message) (p RC4, checks uint16, err error) {
	var high, low uint64
	before := byte(RC4Preamble & 1)
	for i := range RC4Symbols {
		bit := uint64(before ^ bitAt(m[:], i))
		before = bitAt(m[:], i)
		if i%5 != 4 {
			var carry uint64
			low, carry = bits.Add64(low, low, bit)
			high = high<<1 | carry
		} else if bit == low&1 {
			return 0, 0, fmt.Errorf("not a codeword: bit %d is not the inverse of the one before", i)
		}
	}
	return RC4(high<<48 | low>>16), uint16(low), nil
}
