// Package xxtea is the block cipher of FLARM and ADS-L: Wheeler and Needham's
// XXTEA, but with six rounds whatever the length, which no stock implementation offers.
package xxtea

import "encoding/binary"

const rounds = 6

// Delta is what each round adds to the sum, in all ciphers of the TEA family.
const Delta = 0x9E3779B9

// Key is a key of 128 bits.
type Key [4]uint32

// Mix is the part of a round that needs no key.
func Mix(next, previous uint32) uint32 {
	return (previous>>5 ^ next<<2) + (next>>3 ^ previous<<4)
}

// term is what one round adds to word i of a block.
func (k *Key) term(i int, sum, next, previous uint32) uint32 {
	return Mix(next, previous) ^ ((sum ^ next) + (k[(uint32(i)^sum>>2)&3] ^ previous))
}

// Encipher changes a block of two or more little-endian words in place.
func (k *Key) Encipher(block []byte) {
	last := len(block)/4 - 1
	for round := uint32(1); round <= rounds; round++ {
		for i := range last + 1 {
			next, previous := neighbours(block, i, last)
			binary.LittleEndian.PutUint32(block[4*i:], word(block, i)+k.term(i, round*Delta, next, previous))
		}
	}
}

// Decipher undoes [Key.Encipher].
func (k *Key) Decipher(block []byte) {
	last := len(block)/4 - 1
	for round := uint32(rounds); round > 0; round-- {
		for i := last; i >= 0; i-- {
			next, previous := neighbours(block, i, last)
			binary.LittleEndian.PutUint32(block[4*i:], word(block, i)-k.term(i, round*Delta, next, previous))
		}
	}
}

// neighbours returns the words on either side of word i, in a ring.
func neighbours(block []byte, i, last int) (next, previous uint32) {
	after, before := i+1, i-1
	switch i {
	case last:
		after = 0
	case 0:
		before = last
	}
	return word(block, after), word(block, before)
}

func word(block []byte, i int) uint32 { return binary.LittleEndian.Uint32(block[4*i:]) }
