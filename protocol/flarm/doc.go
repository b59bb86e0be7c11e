// Package flarm reads and writes the radio packets in which FLARM units tell
// their position: version 7, in use since March 2024, and version 6 before it.
//
// It is built from community descriptions, and is not affiliated with FLARM
// Technology, which claims rights in the protocol. It is no basis for collision
// warnings. Version 7 has been checked only against open-source senders.
//
// It follows what these open projects send and read:
//
//   - SoftRF, https://github.com/lyusupov/SoftRF
//   - Moshe Braner's SoftRF, https://github.com/moshe-braner/SoftRF
//
// # On the air
//
// A burst is a preamble, [Sync], the 24 bytes of a [Packet] and its CRC, high
// byte first. Within a packet, bit n is bit n%8 of byte n/8, and fields are
// little-endian. Every packet begins alike:
//
//	bit  width  field
//	  0     24  address
//	 24      4  message type: 0 is a version 6 position, 2 a version 7 position
//	 28      2  address type
//
// # Version 7
//
// Bits 64 and up are masked with a key made from the first eight bytes and the
// 16-second epoch of the fix, then enciphered with XXTEA under a fixed key.
// X(m) is a small float with m bits of mantissa; ± marks a sign bit above it.
//
//	bit  width  field
//	 54      1  stealth
//	 55      1  no-track
//	 64      2  zero
//	 66      4  second of the fix within its epoch
//	 70      4  aircraft type
//	 75     13  altitude + 1000 m, X(12)
//	 88     20  latitude in steps of 52e-7°, low bits
//	108     20  longitude in steps that grow with latitude, low bits
//	128      9  turn rate in 1/20 °/s, ±X(6)
//	137     10  ground speed in 1/10 m/s, X(8)
//	147      9  climb in 1/10 m/s, ±X(6)
//	156     10  course in 1/2 °
//	166      2  movement
//	168      6  horizontal accuracy in 1/10 m, X(3)
//	174      5  vertical accuracy in 1/4 m, X(2)
//	184      8  spare, so far zero
//
// # Version 6
//
// Bits 32 and up are enciphered with XXTEA under a key made from the address
// and the time, which changes every 64 seconds.
//
//	bit  width  field
//	 32     10  climb in 2^shift/10 m/s, two's complement
//	 42      2  turn state
//	 44      1  airborne
//	 45      1  stealth
//	 46      1  no-track
//	 47      1  even parity of the whole packet
//	 48      6  horizontal accuracy in m
//	 54      6  vertical accuracy in m
//	 60      4  aircraft type
//	 64     19  latitude in steps of 128e-7°, low bits
//	 83     13  altitude in m
//	 96     20  longitude in steps of 128e-7°, low bits
//	116     10  zero
//	126      2  shift
//	128    4×8  speeds to the north at four moments ahead, in 2^shift/4 m/s
//	160    4×8  speeds to the east, likewise
//
// # Trust
//
// A packet holds only the low bits of its coordinates, and version 7 has no
// check under its cipher. A wrong clock or a distant reference therefore often
// yields a well-formed [Fix] in the wrong place, and the same wrong place for
// several packets running. Do not show an aircraft on the word of [Decode] alone.
//
// Stealth and no-track are a pilot's requests for privacy. The packet carries
// the position all the same, so honouring them is up to the caller.
package flarm
