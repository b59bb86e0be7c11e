package flarm

import (
	"crypto/subtle"
	"encoding/binary"

	"github.com/lapwing-timing/lapwing/protocol/internal/xxtea"
)

// The low bits of Unix time that do not enter the key.
const (
	v6EpochBits = 6
	v7EpochBits = 4
)

var v7Key = xxtea.Key{0xA5F9B21C, 0xAB3F9D12, 0xC6F34E34, 0xD72FA378}

// toggleMask applies or removes version 7's inner stage.
func toggleMask(p *Packet, epoch int64) {
	var mask [16]byte
	copy(mask[:], p[:8])
	binary.LittleEndian.PutUint32(mask[8:], uint32(epoch))
	binary.LittleEndian.PutUint32(mask[12:], 0x956F6C77)
	previous := uint32(mask[15])
	for round := uint32(1); round <= 2; round++ {
		sum := round * xxtea.Delta
		for i := range mask {
			next := uint32(mask[(i+1)&15])
			mask[i] += byte(xxtea.Mix(next, previous) ^ sum ^ next)
			previous = uint32(mask[i])
		}
	}
	subtle.XORBytes(p[8:], p[8:], mask[:])
}

// v6Banks take turns, by bit 23 of the time.
var v6Banks = [2]xxtea.Key{
	{0xE43276DF, 0xDCA83759, 0x9802B8AC, 0x4675A56B},
	{0xFC78EA65, 0x804B90EA, 0xB76542CD, 0x329DFA32},
}

func v6Key(address Address, epoch int64) *xxtea.Key {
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
