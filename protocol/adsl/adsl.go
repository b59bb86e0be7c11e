// Package adsl reads and writes the position packets of ADS-L, Europe's open
// standard by which light aircraft show themselves on 868.2 and 868.4 MHz.
//
// It follows EASA's "Technical Specification for ADS-L transmissions using SRD-860
// frequency band" (ADS-L 4 SRD-860), Issue 2, from https://www.easa.europa.eu, and has
// been checked against the packets that these projects make, but against no real signal:
//
//   - https://github.com/pjalocha/ogn-tracker
//   - https://github.com/lyusupov/SoftRF
//   - https://github.com/rvt/openace
//
// # On the air
//
// A burst is a preamble, [Sync] and a [Packet]:
//
//	byte
//	    0  the number of bytes that follow: 24 for a position
//	    1  bits 0-3 version, 4 signed, 5-6 key, 7 Reed-Solomon in place of the CRC
//	 2-21  the data, scrambled by XXTEA with a key of zeros
//	22-24  Mode S's CRC over bytes 1-21, high byte first
//
// Within the data, bit n is bit n%8 of byte n/8, and fields are little-endian.
// X(m) is a small float with m bits of mantissa; ± marks a sign bit above it.
//
//	bit  width  field
//	  0      8  payload type: 2 is a position
//	  8      6  address table
//	 14     24  address
//	 39      1  relayed
//	 40      6  time of the fix in 1/4 s, modulo 15 s
//	 46      2  flight state
//	 48      5  category
//	 53      3  emergency
//	 56     24  latitude in 1/93206 °
//	 80     24  longitude in 1/46603 °
//	104      8  ground speed in 1/4 m/s, X(6)
//	112     14  altitude + 320 m, X(12)
//	126      9  climb in 1/8 m/s, ±X(6)
//	135      9  course in 1/512 turn
//	144     16  integrity and accuracy, which are not read
//
// ADS-L has no flag for privacy. Senders put their true address in it while they
// ask for privacy on FLARM or OGN, so it is up to the caller to look there.
package adsl

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
)

// Sync is the two bytes that come between the preamble and the packet.
const Sync = "\x72\x4b"

// PositionLen is the size of a position packet, with its length byte and its CRC.
const PositionLen = 25

const (
	crcLen = 3
	// minLen holds the length, the header, a payload type and the CRC.
	minLen = 3 + crcLen
)

// Packet is a message as it is on the air, from its length byte to its CRC.
type Packet []byte

// Parse checks a packet that may have [Sync] before it, with or without the
// preamble's last byte, F5. A position packet may also lack its length byte.
func Parse(b []byte) (Packet, error) {
	for _, prefix := range []string{"\xf5" + Sync, Sync} {
		b = bytes.TrimPrefix(b, []byte(prefix))
	}
	p := Packet(slices.Clone(b))
	if len(p) == PositionLen-1 && p[0] != PositionLen-1 && CRC(p) == 0 {
		p = slices.Insert(p, 0, PositionLen-1)
	}
	switch {
	case len(p) < minLen || int(p[0]) != len(p)-1:
		return nil, fmt.Errorf("wrong length: %d bytes, but an ADS-L packet begins with the number of bytes that follow, which is 24 (hex 18) for a position", len(b))
	case CRC(p[1:]) != 0:
		end := len(p) - crcLen
		return nil, fmt.Errorf("wrong CRC: the ADS-L packet ends in %X, but its bytes give %06X", []byte(p[end:]), CRC(p[1:end]))
	case slices.Max(p[1:]) == 0:
		return nil, errors.New("the packet is all zeros")
	}
	return p, nil
}

// CRC returns the 24-bit check of Mode S. Over all of a good packet but its length byte, it is 0.
func CRC(b []byte) (crc uint32) {
	for _, next := range b {
		crc ^= uint32(next) << 16
		for range 8 {
			crc = crc<<1 ^ crc>>23*0x1FFF409
		}
	}
	return crc
}
