package infrared

import (
	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/signal/sample"
	"github.com/lapwing-timing/lapwing/protocol/ilap"
)

// UART finds iLap packets in the bytes of a serial port behind a receiver chip.
// It tries every six bytes in a row, so it needs no help to find their start.
// Its frames have no levels.
type UART struct {
	emit   func(Frame)
	recent ilap.Packet // in the plain form
	clock  int64       // bytes, and their equal in idle time
	bytes  int64
	frames int64
}

// NewUART returns a UART that calls emit from within [UART.Bytes].
func NewUART(emit func(Frame)) *UART { return &UART{emit: emit} }

// Bytes takes the next bytes.
func (u *UART) Bytes(p []byte) {
	for _, b := range p {
		copy(u.recent[:], u.recent[1:])
		u.recent[packetBytes-1] = ^b
		u.clock++
		if !u.recent.Valid() {
			continue
		}
		number, _ := ilap.Decode(u.recent)
		f := Frame{Middle: float64(u.clock-packetBytes/2) / sample.UARTRate}
		f.Header = event.Header{Protocol: event.ILap, T: float64(u.clock-packetBytes) / sample.UARTRate, ID: ILapID(number)}
		u.frames++
		u.recent = ilap.Packet{}
		u.emit(f)
	}
	u.bytes += int64(len(p))
}

// Skip moves the clock over the idle time of so many bytes. It may seem to fall
// within a packet, since USB adapters hand on their bytes in batches.
func (u *UART) Skip(bytes int64) { u.clock += bytes }

// Stats returns the totals so far. Every six bytes count as something detected.
func (u *UART) Stats() Stats { return Stats{Detected: u.bytes / packetBytes, Decoded: u.frames} }
