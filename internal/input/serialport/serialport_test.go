package serialport

import (
	"io"
	"path/filepath"
	"strings"
	"testing"

	"go.bug.st/serial"
)

func TestFailuresSayWhatToDo(t *testing.T) {
	_, missing := Open(filepath.Join(t.TempDir(), "ttyUSB0"), 9600)
	for advice, err := range map[string]error{
		"ttyUSB0: plug it in":  missing,
		"COM3 is in use":       explain("COM3", &serial.PortError{}), // whose code is PortBusy
		"COM3: unexpected EOF": explain("COM3", io.ErrUnexpectedEOF),
	} {
		if err == nil || !strings.Contains(err.Error(), advice) {
			t.Errorf("got %v, want %q", err, advice)
		}
	}
}
