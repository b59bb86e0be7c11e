// Package vostok converts between the number of a Vostok transponder and the
// symbols that carry it.
//
// A frame is BPSK at 1.25 Msymbol/s on a 5 MHz carrier, high bit first. It has the
// preamble of RC3, and then 80 symbols. Each is the one before it XOR the next bit
// of a packet of ten bytes:
//
//	bytes   content
//	0, 1    63 1A
//	2 to 4  the number, high byte first
//	5       XOR of bytes 0 to 4
//	6 to 8  the number again
//	9       XOR of bytes 0 to 8
//
// The messages of two numbers can differ in as few as four symbols.
//
// The format is the one that the OpenStint project's decoder reads, at commit 512e8da:
// https://github.com/zsellera/openstint. Its contributors worked it out from captures
// of a few units, so other units may have another header.
package vostok

import (
	"encoding/binary"
	"fmt"
)

const (
	// Preamble is the 16 symbols before a message.
	Preamble = 0x51E4
	// Header is the first two bytes of a packet.
	Header = 0x631A
	// MaxNumber is the highest number that a packet can hold. The lowest is 0.
	MaxNumber = 1<<24 - 1
)

// Packet is the ten bytes that a frame carries.
type Packet [10]byte

// Message is the 80 symbols after the preamble, the first in the top bit.
type Message [10]byte

// Encode returns the packet of a number up to [MaxNumber].
func Encode(number uint32) (Packet, error) {
	if number > MaxNumber {
		return Packet{}, fmt.Errorf("a Vostok number is 0 to %d, and %d is not", MaxNumber, number)
	}
	p := Packet{Header >> 8, Header & 0xFF, byte(number >> 16), byte(number >> 8), byte(number)}
	p[5] = xor(p[:5])
	copy(p[6:9], p[2:5])
	p[9] = xor(p[:9])
	return p, nil
}

// Decode returns the number in a packet. Its error says which part is wrong. It
// repairs nothing: a receiver does that, from soft symbols.
func Decode(p Packet) (number uint32, err error) {
	header := binary.BigEndian.Uint16(p[:])
	number, repeated := uint24(p[2:5]), uint24(p[6:9])
	switch {
	case header != Header:
		return 0, fmt.Errorf("wrong header: %04X, where a Vostok packet has %04X", header, Header)
	case p[5] != xor(p[:5]):
		return 0, fmt.Errorf("wrong first check byte: %02X, where number %d needs %02X", p[5], number, xor(p[:5]))
	case repeated != number:
		return 0, fmt.Errorf("the two copies of the number differ: %d and %d", number, repeated)
	case p[9] != xor(p[:9]):
		return 0, fmt.Errorf("wrong last check byte: %02X, where number %d needs %02X", p[9], number, xor(p[:9]))
	}
	return number, nil
}

// Message returns the symbols that carry the packet.
func (p Packet) Message() Message {
	var m Message
	symbol := byte(Preamble & 1)
	for i := range 8 * len(p) {
		shift := 7 - i%8
		symbol ^= p[i/8] >> shift & 1
		m[i/8] |= symbol << shift
	}
	return m
}

// Packet undoes [Packet.Message].
func (m Message) Packet() Packet {
	var p Packet
	previous := byte(Preamble & 0xFF)
	for i, symbols := range m {
		p[i] = symbols ^ (previous<<7 | symbols>>1)
		previous = symbols
	}
	return p
}

func xor(bytes []byte) (sum byte) {
	for _, b := range bytes {
		sum ^= b
	}
	return sum
}

func uint24(b []byte) uint32 { return uint32(b[0])<<16 | uint32(b[1])<<8 | uint32(b[2]) }
