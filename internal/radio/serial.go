package radio

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"time"

	"go.bug.st/serial"

	"github.com/lapwing-timing/lapwing/internal/capture"
	"github.com/lapwing-timing/lapwing/internal/sample"
)

// serialPoll is how long a read waits before it reports an idle line.
const serialPoll = 25 * time.Millisecond

// serialPort is the name of a UART behind an infrared receiver chip.
type serialPort string

func (name serialPort) stream(ctx context.Context, in *intake) error {
	port, err := serial.Open(string(name), &serial.Mode{BaudRate: 10 * sample.UARTRate, DataBits: 8})
	if err != nil {
		return name.explain(err)
	}
	defer port.Close()
	// Bytes from before now have no known time.
	if err := errors.Join(port.SetReadTimeout(serialPoll), port.ResetInputBuffer()); err != nil {
		return name.explain(err)
	}
	in.opened(fmt.Sprintf("serial port %s at %d baud", name, 10*sample.UARTRate))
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

func (name serialPort) explain(err error) error {
	code := serial.FunctionNotImplemented
	if portErr, ok := errors.AsType[*serial.PortError](err); ok {
		code = portErr.Code()
	}
	switch {
	case code == serial.PortNotFound, errors.Is(err, fs.ErrNotExist):
		return fmt.Errorf("there is no serial port %s: plug it in, or see `lapwing devices` for its name", name)
	case code == serial.PermissionDenied:
		return fmt.Errorf("no permission for the serial port %s: on Linux, run `sudo usermod -aG dialout $USER` and log in again", name)
	case code == serial.PortBusy:
		return fmt.Errorf("the serial port %s is in use: close the program that has it", name)
	}
	return fmt.Errorf("cannot open the serial port %s: %w", name, err)
}

// uartClock times a UART's bytes by their arrival, for it is silent between them.
type uartClock struct {
	out     capture.Sink
	recycle func([]byte)
	began   time.Duration
	next    int64 // the place in the stream of the next byte
}

func (c *uartClock) arrive(a arrival) error {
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
func (c *uartClock) away(now time.Duration) error { return c.skipTo(now - serialPoll) }

func (c *uartClock) skipTo(at time.Duration) error {
	idle := max(0, int64((at-c.began).Seconds()*sample.UARTRate)-c.next)
	c.next += idle
	return c.out.Skip(idle)
}

func (c *uartClock) flush() error { return nil }
