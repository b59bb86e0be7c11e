package feed

import (
	"context"
	"errors"
	"io"
	"net"
	"syscall"
	"time"

	"go.bug.st/serial"

	"github.com/lapwing-timing/lapwing/internal/input/serialport"
)

const (
	// MinBaud is the speed at which a port still empties the system's buffer within [MaxStall].
	MinBaud = 2400
	// serialChunk is the most that is written to a port at once. It is small so
	// that a slow port is seen to move.
	serialChunk = 256
)

// OpenSerial serves the program at the other end of a serial port, at 8N1.
func (s *Server) OpenSerial(name string, baud int) {
	s.keep(name, false, func() (net.Conn, error) {
		port, err := serialport.Open(name, baud)
		if err != nil {
			return nil, err
		}
		return s.bridge(port), nil
	})
}

// bridge gives a serial port the deadlines of a network connection.
func (s *Server) bridge(port serial.Port) net.Conn {
	near, far := net.Pipe()
	written := make(chan struct{})
	go func() { // may outlive the server: a write to a stuck port cannot be interrupted everywhere
		defer close(written)
		_, _ = io.CopyBuffer(portWriter{port}, far, make([]byte, serialChunk))
		far.Close()
	}()
	go func() { // ends when the port is closed
		_, _ = io.Copy(far, port)
		far.Close()
	}()
	ctx, closed := context.WithCancel(context.Background())
	s.running.Go(func() {
		<-ctx.Done()
		select {
		case <-written:
		case <-time.After(retryAfter / 2):
			_ = port.ResetOutputBuffer() // frees the write; the port is given up either way
		}
		port.Close()
	})
	return notifyingConn{near, closed}
}

// notifyingConn tells when it is closed.
type notifyingConn struct {
	net.Conn
	closed func()
}

func (n notifyingConn) Close() error {
	defer n.closed()
	return n.Conn.Close()
}

// portWriter finishes the writes that a signal cuts short.
type portWriter struct{ port serial.Port }

func (w portWriter) Write(p []byte) (int, error) {
	for done := 0; done < len(p); {
		n, err := w.port.Write(p[done:])
		if done += n; err != nil && !errors.Is(err, syscall.EINTR) {
			return done, err
		}
	}
	return len(p), nil
}
