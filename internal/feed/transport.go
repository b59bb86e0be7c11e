package feed

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net"
	"syscall"
	"time"

	"go.bug.st/serial"
)

const (
	// retryAfter is the pause before a port that failed is tried again.
	retryAfter = time.Second
	// socketBytes bounds what the system buffers for a client, so that one that
	// has stopped reading is noticed.
	socketBytes = 64 << 10
)

// ListenTCP serves the clients that connect to a TCP address, and returns that
// address with its port filled in.
func (s *Server) ListenTCP(address string) (string, error) {
	listener, err := net.Listen("tcp", address)
	if err != nil {
		return "", err
	}
	s.running.Go(func() {
		<-s.ctx.Done()
		listener.Close()
	})
	s.running.Go(func() { s.accept(listener.(*net.TCPListener)) })
	return listener.Addr().String(), nil
}

func (s *Server) accept(listener *net.TCPListener) {
	for {
		conn, err := listener.AcceptTCP()
		if err == nil {
			_ = conn.SetWriteBuffer(socketBytes) // the system's own size will do
			s.Attach(conn.RemoteAddr().String(), conn, s.protocol.Open)
			continue
		}
		if !s.pause() {
			return
		}
		s.logClient(slog.LevelWarn, listener.Addr().String(), "cannot accept a client", "error", err)
	}
}

// pause waits before another try, and reports whether the feed is still open.
func (s *Server) pause() bool {
	select {
	case <-s.ctx.Done():
		return false
	case <-time.After(retryAfter):
		return true
	}
}

// SendUDP sends each message as a datagram to an address.
func (s *Server) SendUDP(address string) error {
	return s.keep(address, true, func() (net.Conn, error) {
		conn, err := (&net.Dialer{}).DialContext(s.ctx, "udp", address)
		return datagramConn{conn}, err
	})
}

// datagramConn does not mind that nobody listens yet. The system reports that
// by refusing the next read or write.
type datagramConn struct{ net.Conn }

func (d datagramConn) Write(p []byte) (int, error) {
	n, err := d.Conn.Write(p)
	if errors.Is(err, syscall.ECONNREFUSED) {
		return d.Conn.Write(p)
	}
	return n, err
}

func (d datagramConn) Read(p []byte) (int, error) {
	n, err := d.Conn.Read(p)
	if errors.Is(err, net.ErrClosed) {
		return n, err
	}
	return n, nil
}

// OpenSerial serves the program at the other end of a serial port, at 8N1.
func (s *Server) OpenSerial(name string, baud int) error {
	return s.keep(name, false, func() (net.Conn, error) {
		port, err := serial.Open(name, &serial.Mode{BaudRate: baud})
		if err != nil {
			return nil, explainSerial(name, err)
		}
		return s.bridge(port), nil
	})
}

func explainSerial(name string, err error) error {
	if portErr, ok := errors.AsType[*serial.PortError](err); ok && portErr.Code() == serial.PermissionDenied {
		return fmt.Errorf("serial port %s: %w: join the group that owns it, often dialout", name, err)
	}
	return fmt.Errorf("serial port %s: %w", name, err)
}

// bridge gives a serial port the deadlines of a network connection.
func (s *Server) bridge(port serial.Port) net.Conn {
	near, far := net.Pipe()
	written := make(chan struct{})
	go func() { // may outlive the server: a write to a stuck port cannot be interrupted everywhere
		defer close(written)
		_, _ = io.Copy(portWriter{port}, far)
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

// keep makes the feed's only client of what open returns, and opens that again
// whenever it fails, as when a USB adapter is pulled out and put back.
func (s *Server) keep(name string, datagrams bool, open func() (net.Conn, error)) error {
	start := func() (*Client, error) {
		conn, err := open()
		if err != nil {
			return nil, err
		}
		c := s.newClient(name, conn)
		c.device, c.datagrams = true, datagrams
		s.admit(c, s.protocol.Open)
		return c, nil
	}
	c, err := start()
	if err != nil {
		return err
	}
	s.running.Go(func() {
		for <-c.ctx.Done(); s.pause(); {
			if c, err := start(); err != nil {
				s.warnOnce(err.Error(), "cannot reach the client, and will keep trying", "error", err)
			} else {
				<-c.ctx.Done()
			}
		}
	})
	return nil
}
