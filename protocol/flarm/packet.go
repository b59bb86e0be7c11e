package flarm

import (
	"bytes"
	"encoding/binary"
	"fmt"

	"github.com/lapwing-timing/lapwing/protocol/internal/bitfield"
)

// Sync is the three bytes that come between the preamble and the packet.
const Sync = "\x31\xfa\xb6"

// Packet is a message as it is on the air, still enciphered.
type Packet [24]byte

// Parse reads a packet that may have [Sync] before it and a CRC after it.
// It checks the CRC if there is one.
func Parse(b []byte) (Packet, error) {
	const size = len(Packet{})
	body := b
	if len(b) > size+2 {
		body = bytes.TrimPrefix(b, []byte(Sync))
	}
	if len(body) != size && len(body) != size+2 {
		return Packet{}, fmt.Errorf("wrong length: %d bytes, but a packet has 24, or 26 with its CRC, or 29 with %X in front too", len(b), Sync)
	}
	p := Packet(body)
	if sent := body[size:]; len(sent) > 0 && binary.BigEndian.Uint16(sent) != p.CRC() {
		return Packet{}, fmt.Errorf("wrong CRC: the packet ends in %X, but its bytes give %04X", sent, p.CRC())
	}
	return p, nil
}

// CRC returns the check that follows p: CRC-16/CCITT-FALSE over [Sync] and p.
func (p Packet) CRC() uint16 {
	crc := uint16(0x051E) // the state after Sync
	for _, b := range p {
		x := crc>>8 ^ uint16(b)
		x ^= x >> 4
		crc = crc<<8 ^ x<<12 ^ x<<5 ^ x
	}
	return crc
}

// Header says who sent a packet.
type Header struct {
	// Version is 6 or 7 for a position, and 0 for any other message.
	Version int
	Address Address
	// AddressType is 0 for a random address that changes from time to time, 1
	// for an ICAO address, 2 for FLARM's own and 3 for others. It takes the type
	// and the address together to name an aircraft.
	AddressType int
	// Stealth asks that competitors learn nothing of the flight, and NoTrack that
	// it be neither followed nor logged from the ground.
	Stealth, NoTrack bool
}

var (
	addressField     = bitfield.At(0, 24)
	messageTypeField = bitfield.At(24, 4)
	addressTypeField = bitfield.At(28, 2)
	relayedField     = bitfield.At(30, 1)
)

const (
	messageV6 = 0
	messageV7 = 2
)

// Header returns what can be read without a key. Version 6 enciphers Stealth
// and NoTrack, so for it they are false here whatever the pilot has set.
func (p Packet) Header() Header {
	h := Header{Address: Address(addressField.Get(p[:])), AddressType: addressTypeField.Get(p[:])}
	switch messageTypeField.Get(p[:]) {
	case messageV6:
		h.Version = 6
	case messageV7:
		h.Version, h.Stealth, h.NoTrack = 7, v7Stealth.IsSet(p[:]), v7NoTrack.IsSet(p[:])
	}
	return h
}

// Relayed reports whether p bears the mark that one open-source sender puts on
// the packets that it repeats for others. No other sender is known to set that bit.
func (p Packet) Relayed() bool { return relayedField.IsSet(p[:]) }
