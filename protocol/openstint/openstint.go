// Package openstint converts between OpenStint payloads and the symbols that
// carry them.
//
// A transponder sends BPSK at 1.25 Msymbol/s on a 5 MHz carrier, high bit first:
//
//	symbols  content
//	4 to 8   lead-in, all 0
//	16       preamble, F9A8
//	80       40 bits in a rate-1/2 convolutional code of constraint length 9:
//	           24  payload: a number, or 1010 and a 20-bit time code
//	            8  CRC of the payload
//	            8  zeros, which empty the encoder
//	0 to 8   tail, of no meaning
//
// It follows the OpenStint project's description, in the docs folder of
// https://github.com/zsellera/openstint. The CRC is that of the liquid-dsp library.
package openstint

import (
	"errors"
	"fmt"
	"hash/crc32"
	"math/bits"
	"time"
)

const (
	// Preamble is the 16 symbols before the message.
	Preamble = 0xF9A8
	// PolynomialA gives the first symbol for each bit, from a register that takes
	// new bits at its low end.
	PolynomialA = 0x1AF
	// PolynomialB gives the second.
	PolynomialB = 0x11D

	// MaxNumber is the highest transponder number.
	MaxNumber = 9_999_999
	// Tick is the unit of a time code.
	Tick = 100 * time.Microsecond
	// TimecodeWrap is the count of ticks at which a time code starts again from 0.
	TimecodeWrap = 1 << 20

	timecodeTag = 0xA * TimecodeWrap
	messageBits = 40
)

// Payload is the 24 bits that a frame carries.
type Payload uint32

// NumberPayload returns the payload that names a transponder.
func NumberPayload(number uint32) (Payload, error) {
	if number > MaxNumber {
		return 0, fmt.Errorf("an OpenStint number is at most %d, and %d is more", MaxNumber, number)
	}
	return Payload(number), nil
}

// TimecodePayload returns the payload that carries the low 20 bits of a timer.
func TimecodePayload(ticks uint32) Payload { return Payload(timecodeTag | ticks%TimecodeWrap) }

// NumberFromSerial returns the number that a transponder derives from its
// chip's serial number, which has 12 bytes on the first board.
func NumberFromSerial(serial [12]byte) uint32 { return numberFrom(serial[:]) }

// NumberFromShortSerial is [NumberFromSerial] for the 10 bytes of the second board.
func NumberFromShortSerial(serial [10]byte) uint32 { return numberFrom(serial[:]) }

func numberFrom(serial []byte) uint32 { return crc32.ChecksumIEEE(serial) % (MaxNumber + 1) }

// Number returns the transponder's number, if p is one.
func (p Payload) Number() (number uint32, ok bool) { return uint32(p), p <= MaxNumber }

// Timecode returns the timer's reading at the frame's start, if p is one.
func (p Payload) Timecode() (ticks uint32, ok bool) {
	return uint32(p % TimecodeWrap), p-p%TimecodeWrap == timecodeTag
}

// CRC returns the check byte. It is no catalogue CRC-8: the register is 32 bits
// wide, and the ones that it starts with keep shifting down into the result.
func (p Payload) CRC() byte {
	register := ^uint32(0)
	for shift := 16; shift >= 0; shift -= 8 {
		register ^= uint32(byte(p >> shift))
		for range 8 {
			register = register>>1 ^ 0xE0*(register&1)
		}
	}
	return ^byte(register)
}

// Message is the 80 symbols after the preamble, the first in the top bit.
type Message [10]byte

// Encode returns the message that carries p and its CRC.
func Encode(p Payload) (m Message) {
	plain := uint64(p)<<16 | uint64(p.CRC())<<8
	for i := range messageBits {
		m[i/4] |= symbolPair(plain>>(messageBits-1-i)) << (6 - 2*(i%4))
	}
	return m
}

// Decode returns the payload and the CRC as they were sent, without judging
// them. It mends nothing: a receiver does that, from soft symbols.
func Decode(m Message) (p Payload, crc byte, err error) {
	var plain uint64
	for i := range messageBits {
		pair := m[i/4] >> (6 - 2*(i%4)) & 3
		// Both polynomials hold the newest bit, so a 1 flips both symbols.
		switch plain <<= 1; pair ^ symbolPair(plain) {
		case 0b11:
			plain |= 1
		case 0b01, 0b10:
			return 0, 0, fmt.Errorf("not a codeword: symbols %d and %d do not follow from those before", 2*i, 2*i+1)
		}
	}
	if byte(plain) != 0 {
		return 0, 0, errors.New("not a codeword: the last 8 bits are not zeros")
	}
	return Payload(plain >> 16), byte(plain >> 8), nil
}

func symbolPair(register uint64) byte {
	return byte(bits.OnesCount64(register&PolynomialA)&1<<1 | bits.OnesCount64(register&PolynomialB)&1)
}
