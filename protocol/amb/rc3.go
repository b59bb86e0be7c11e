// Package amb converts between the frames of AMB/MyLaps transponders and their
// clones, and the symbols that carry them.
//
// Both kinds send BPSK at 1.25 Msymbol/s on a 5 MHz carrier, high bit first.
// After the preamble, each symbol is the one before it XOR the next bit:
//
//	kind  preamble  symbols  bits
//	RC3   51E4      80       40 in a rate-1/2 convolutional code of constraint length 24:
//	                           8 × (3 of the number, 1 of the status), low bits first
//	                           8 zeros
//	RC4   80CD      100      20 × (4 of the data, the last of them inverted), the data being
//	                           64 of payload
//	                           16 of checks
//
// The maker publishes nothing. The formats are those that the OpenStint project's
// decoder reads: https://github.com/zsellera/openstint, and its docs folder.
package amb

import (
	"errors"
	"fmt"
	"math/bits"
)

const (
	// RC3Preamble is the 16 symbols before an RC3 message.
	RC3Preamble = 0x51E4
	// RC3PolynomialA gives the first coded bit for each bit, from a register that
	// takes new bits at its low end.
	RC3PolynomialA = 0xEEC20F
	// RC3PolynomialB gives the second.
	RC3PolynomialB = 0xEEC20D

	// MaxNumber is the highest transponder number.
	MaxNumber = 9_999_999

	rc3Bits = 40
)

// RC3 is what an RC3 frame carries. It has no checksum.
type RC3 struct {
	// Number has 24 bits. In a status frame it is no transponder's, however
	// plausible it looks.
	Number uint32
	Status byte
}

// Names reports whether the frame surely names its sender.
func (f RC3) Names() bool { return f.Status&7 == 0 && f.Number <= MaxNumber }

// MayName reports whether the frame is one with which an old AMBrc transponder
// would name itself. Newer ones send status frames of the same form: see [RC3.Exposes].
func (f RC3) MayName() bool { return f.Status == 0xFF && f.Number <= MaxNumber }

// Exposes reports whether f shows that other, heard within 250 ms of it, is a
// status frame although it may name.
func (f RC3) Exposes(other RC3) bool {
	return f.Status >= 0xF9 && f.Status <= 0xFE && f.Number>>16 == other.Number>>16
}

// Bits returns the 32 bits of the frame in the order sent, the first highest.
func (f RC3) Bits() (sent uint32) {
	for group := range 8 {
		sent |= (f.Number>>(3*group)&7 | uint32(f.Status>>group&1)<<3) << (4 * group)
	}
	return bits.Reverse32(sent)
}

// RC3FromBits undoes [RC3.Bits].
func RC3FromBits(sent uint32) (f RC3) {
	groups := bits.Reverse32(sent)
	for group := range 8 {
		f.Number |= groups >> (4 * group) & 7 << (3 * group)
		f.Status |= byte(groups>>(4*group+3)) & 1 << group
	}
	return f
}

// RC3Message is the 80 symbols after the preamble, the first in the top bit.
type RC3Message [10]byte

// EncodeRC3 returns the message that carries f.
func EncodeRC3(f RC3) (m RC3Message) {
	plain, symbol := uint64(f.Bits())<<8, byte(RC3Preamble&1)
	for i := range 2 * rc3Bits {
		polynomial := [2]uint64{RC3PolynomialA, RC3PolynomialB}[i%2]
		symbol ^= parity(plain >> (rc3Bits - 1 - i/2) & polynomial)
		m[i/8] |= symbol << (7 - i%8)
	}
	return m
}

// DecodeRC3 returns what m carries. It mends nothing: a receiver does that,
// from soft symbols.
func DecodeRC3(m RC3Message) (RC3, error) {
	var plain uint64
	before := byte(RC3Preamble & 1)
	for i := range rc3Bits {
		first, second := bitAt(m[:], 2*i), bitAt(m[:], 2*i+1)
		plain <<= 1
		plain |= uint64(before ^ first ^ parity(plain&RC3PolynomialA))
		if first^second != parity(plain&RC3PolynomialB) {
			return RC3{}, fmt.Errorf("not a codeword: symbols %d and %d do not follow from those before", 2*i, 2*i+1)
		}
		before = second
	}
	if byte(plain) != 0 {
		return RC3{}, errors.New("not a codeword: the last 8 bits are not zeros")
	}
	return RC3FromBits(uint32(plain >> 8)), nil
}

func parity(x uint64) byte { return byte(bits.OnesCount64(x) & 1) }

func bitAt(b []byte, i int) byte { return b[i/8] >> (7 - i%8) & 1 }
