package radio

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/lapwing-timing/lapwing/internal/input/capture"
	"github.com/lapwing-timing/lapwing/internal/input/serialport"
	"github.com/lapwing-timing/lapwing/internal/signal/sample"
)

const (
	serialBaud = 10 * sample.UARTRate // a byte has a start and a stop bit
	// serialPoll is how long a read waits before it reports an idle line.
	serialPoll = 25 * time.Millisecond
)

// serialPort is the name of a UART behind an infrared receiver chip.
type serialPort string

func (name serialPort) stream(ctx context.Context, in *intake) error {
	port, err := serialport.Open(string(name), serialBaud)
	if err != nil {
		return err
	}
	defer port.Close()
	// Bytes from before now have no known time.
	if err := errors.Join(port.SetReadTimeout(serialPoll), port.ResetInputBuffer()); err != nil {
		return fmt.Errorf("cannot set up the serial port %s: %w", name, err)
	}
	in.opened(Hardware{Device: fmt.Sprintf("serial port %s at %d baud", name, serialBaud), FixedGain: true})
	buffer := make([]byte, 4096)
	for ctx.Err() == nil {
		n, err := port.Read(buffer)
		if err != nil {
			return fmt.Errorf("the serial port %s has gone: check its cable", name)
		}
		in.deliver(buffer[:n])
	}
	return ctx.Err()
}

// uartPlacer times a UART's bytes by their arrival, for it is silent between them.
type uartPlacer struct {
	out     capture.Sink
	recycle func([]byte)
	began   time.Duration
	next    int64 // the place in the stream of the next byte
}

func (c *uartPlacer) arrive(a arrival) error {
	defer c.recycle(a.samples)
	if len(a.samples) == 0 {
		return c.away(a.at)
	}
	if err := c.skipTo(a.at - duration(int64(len(a.samples)), sample.UARTRate)); err != nil {
		return err
	}
	c.next += int64(len(a.samples))
	_, err := c.out.Write(a.samples)
	return err
}

// away stops short of now, as an adapter keeps bytes for up to 16 ms before it sends them.
func (c *uartPlacer) away(now time.Duration) error { return c.skipTo(now - serialPoll) }

func (c *uartPlacer) skipTo(at time.Duration) error {
	idle := max(0, int64((at-c.began).Seconds()*sample.UARTRate)-c.next)
	c.next += idle
	return c.out.Skip(idle)
}

func (c *uartPlacer) flush() error { return nil }
