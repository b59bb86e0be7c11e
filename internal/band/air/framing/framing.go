// Package framing lists how each of the air band's protocols is laid out in a
// burst. They share their channels and their modulation, so this is all that the
// receiver and the simulator need to know of them.
package framing

import (
	"encoding/binary"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/protocol/adsl"
	"github.com/lapwing-timing/lapwing/protocol/flarm"
	"github.com/lapwing-timing/lapwing/protocol/ogn"
)

const (
	// LeadBits is how many bits the shortest preamble has before the sync word.
	LeadBits = 2
	// SyncLen is the size of every sync word.
	SyncLen = 4
	// MaxLen is the size of the longest body.
	MaxLen = 26
)

// Framing is one protocol's burst: a preamble, a sync word and a body, each byte
// with its highest bit first.
type Framing struct {
	Protocol event.Protocol
	// Preamble is the byte that is repeated before Sync.
	Preamble byte
	// Sync is the last SyncLen bytes before the body that are the same in every burst.
	Sync string
	// Len is the size of the body, with its check.
	Len int
	// HeadLen is how many of its first bytes stay the same from one fix of a sender to the next.
	HeadLen int
	// Mixed tells that its cipher mixes all that follows the head, so that two bodies
	// are either the same there or quite unlike.
	Mixed bool
	// Syndrome is 0 for a body that passes its check. Changing a bit of the body must
	// always change the same bits of the result, as in any CRC or parity code.
	Syndrome func(body []byte) uint64
}

// FLARM returns the framing of versions 6 and 7. F5 is the end of the preamble.
func FLARM() Framing {
	const size = len(flarm.Packet{})
	return Framing{
		Protocol: event.FLARM, Preamble: 0xFF, Sync: "\xf5" + flarm.Sync, Len: size + 2, HeadLen: 8, Mixed: true,
		Syndrome: func(body []byte) uint64 {
			return uint64(flarm.Packet(body).CRC() ^ binary.BigEndian.Uint16(body[size:]))
		},
	}
}

// FLARMBody returns a packet with its CRC.
func FLARMBody(p flarm.Packet) []byte { return binary.BigEndian.AppendUint16(p[:], p.CRC()) }

// ADSL returns the framing of ADS-L's position packets, whose length byte serves as more sync.
func ADSL() Framing {
	const size = adsl.PositionLen - 1
	return Framing{
		Protocol: event.ADSL, Preamble: 0xFF, Sync: "\xf5" + adsl.Sync + string(rune(size)), Len: size, Mixed: true,
		Syndrome: func(body []byte) uint64 { return uint64(adsl.CRC(body)) },
	}
}

// OGN returns the framing of OGN trackers.
func OGN() Framing {
	return Framing{
		Protocol: event.OGN, Preamble: 0x00, Sync: ogn.Sync, Len: len(ogn.Packet{}), HeadLen: 4,
		Syndrome: func(body []byte) uint64 { return ogn.Packet(body).Syndrome() },
	}
}

// All returns every framing.
func All() []Framing { return []Framing{FLARM(), ADSL(), OGN()} }

// Bits returns the length of the shortest burst.
func (f *Framing) Bits() int { return LeadBits + 8*(SyncLen+f.Len) }

// AppendBurst appends the [Framing.Bits] bits of the burst that carries a body, one to a byte.
func (f *Framing) AppendBurst(bits, body []byte) []byte {
	push := func(b byte, count int) {
		for i := count - 1; i >= 0; i-- {
			bits = append(bits, b>>i&1)
		}
	}
	push(f.Preamble, LeadBits)
	for i := range SyncLen {
		push(f.Sync[i], 8)
	}
	for _, b := range body[:f.Len] {
		push(b, 8)
	}
	return bits
}
