// Package sample describes a stream of samples: how they are stored, how fast
// they come, and what the radio was tuned to.
package sample

import "time"

// Encoding says how samples are stored as bytes. All are little-endian.
type Encoding string

// The encodings. Those that begin with c are complex, I before Q.
const (
	CU8  Encoding = "cu8"
	CS8  Encoding = "cs8"
	CS16 Encoding = "cs16"
	CF32 Encoding = "cf32"

	U8  Encoding = "u8"
	S8  Encoding = "s8"
	S16 Encoding = "s16"
	F32 Encoding = "f32"

	UART Encoding = "uart" // the bytes of a serial port; each counts as a sample
	Hex  Encoding = "hex"  // text: a packet and its time on each line
)

// Size returns the bytes in one sample, or 0 for an unknown encoding.
func (e Encoding) Size() int {
	switch e {
	case U8, S8, UART, Hex:
		return 1
	case CU8, CS8, S16:
		return 2
	case CS16, F32:
		return 4
	case CF32:
		return 8
	}
	return 0
}

// IsIQ reports whether e holds a radio's complex samples.
func (e Encoding) IsIQ() bool { return e == CU8 || e == CS8 || e == CS16 || e == CF32 }

// IsReal reports whether e holds one converter's readings, as from a photodiode.
func (e Encoding) IsReal() bool { return e == U8 || e == S8 || e == S16 || e == F32 }

// UARTRate is the Rate of a [UART] stream: ten bits a byte at 38400 baud.
const UARTRate = 3840

// Signal is all that must be known of a stream to decode it.
type Signal struct {
	Encoding Encoding
	// Rate is in samples a second. [Hex] has none.
	Rate float64
	// FreqHz is the centre of the tuned band, for IQ samples.
	FreqHz float64
	// Start is the time of the first sample, or zero when that is unknown.
	Start time.Time
}

// Holds reports whether the tuned band reaches from lowHz to highHz.
func (s Signal) Holds(lowHz, highHz float64) bool {
	return s.Encoding.IsIQ() && s.FreqHz-s.Rate/2 <= lowHz && highHz <= s.FreqHz+s.Rate/2
}
