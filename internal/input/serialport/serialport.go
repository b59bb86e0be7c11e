// Package serialport opens a serial port, or says what to do about one that will not open.
package serialport

import (
	"errors"
	"fmt"
	"io/fs"
	"regexp"

	"go.bug.st/serial"
)

// MaxBaud is the highest speed that a user may ask for.
const MaxBaud = 4_000_000

var portName = regexp.MustCompile(`^(/|\\\\\.\\|(?i:com)\d+$)`)

// IsName reports whether an address can only be the name of a serial port.
func IsName(address string) bool { return portName.MatchString(address) }

// Open opens a port at 8N1.
func Open(name string, baud int) (serial.Port, error) {
	port, err := serial.Open(name, &serial.Mode{BaudRate: baud})
	if err != nil {
		return nil, explain(name, err)
	}
	return port, nil
}

func explain(name string, err error) error {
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
