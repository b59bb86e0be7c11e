package flarm

import (
	"crypto/subtle"
	"encoding/binary"
)

// Both versions use XXTEA, but with six rounds whatever the length, which no
// stock implementation offers.
const (
	rounds = 6
	delta  = 0x9E3779B9
)

type key [4]uint32

func mix(next, previous uint32) uint32 {
	return (previous>>5 ^ next<<2) + (next>>3 ^ previous<<4)
}

// term is what one round adds to word i of a block.
func (k *key) term(i int, sum, next, previous uint32) uint32 {
	return mix(next, previous) ^ ((sum ^ next) + (k[(uint32(i)^sum>>2)&3] ^ previous))
}

func (k *key) encipher(block []byte) {
	last := len(block)/4 - 1
	for round := uint32(1); round <= rounds; round++ {
		for i := range last + 1 {
			next, previous := neighbours(block, i, last)
			binary.LittleEndian.PutUint32(block[4*i:], word(block, i)+k.term(i, round*delta, next, previous))
		}
	}
}

func (k *key) decipher(block []byte) {
	last := len(block)/4 - 1
	for round := uint32(rounds); round > 0; round-- {
		for i := last; i >= 0; i-- {
			next, previous := neighbours(block, i, last)
			binary.LittleEndian.PutUint32(block[4*i:], word(block, i)-k.term(i, round*delta, next, previous))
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

// The low bits of Unix time that do not enter the key.
const (
	v6EpochBits = 6
	v7EpochBits = 4
)

var v7Key = key{0xA5F9B21C, 0xAB3F9D12, 0xC6F34E34, 0xD72FA378}

// toggleMask applies or removes version 7's inner stage.
func toggleMask(p *Packet, epoch int64) {
	var mask [16]byte
	copy(mask[:], p[:8])
	binary.LittleEndian.PutUint32(mask[8:], uint32(epoch))
	binary.LittleEndian.PutUint32(mask[12:], 0x956F6C77)
	previous := uint32(mask[15])
	for round := uint32(1); round <= 2; round++ {
		sum := round * delta
		for i := range mask {
			next := uint32(mask[(i+1)&15])
			mask[i] += byte(mix(next, previous) ^ sum ^ next)
			previous = uint32(mask[i])
		}
	}
	subtle.XORBytes(p[8:], p[8:], mask[:])
}

// v6Banks take turns, by bit 23 of the time.
var v6Banks = [2]key{
	{0xE43276DF, 0xDCA83759, 0x9802B8AC, 0x4675A56B},
	{0xFC78EA65, 0x804B90EA, 0xB76542CD, 0x329DFA32},
}

func v6Key(address Address, epoch int64) *key {
	second := uint32(epoch << v6EpochBits)
	k := v6Banks[second>>23&1]
	for i, x := range k {
		x ^= second>>v6EpochBits ^ uint32(address)<<8&0xFFFFFF
		x = (x ^ x>>16) * 0x045D9F3B
		x = (x ^ x>>16) * 0x045D9F3B
		k[i] = x ^ x>>16 ^ 0x87B562F4
	}
	return &k
}
