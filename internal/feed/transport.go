package feed

import (
	"errors"
	"log/slog"
	"net"
	"syscall"
	"time"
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
	s.log.Info("a feed is open", "tcp", listener.Addr().String())
	return listener.Addr().String(), nil
}

func (s *Server) accept(listener *net.TCPListener) {
	for {
		conn, err := listener.AcceptTCP()
		if err == nil {
			_ = conn.SetWriteBuffer(socketBytes) // the system's own size will do
			s.Attach(conn.RemoteAddr().String(), conn, s.protocol.Open)
			s.logClient(slog.LevelInfo, conn.RemoteAddr().String(), "a client connected")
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
func (s *Server) SendUDP(address string) {
	s.keep(address, true, func() (net.Conn, error) {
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

// keep makes the feed's only client of what open returns, and tries again for as
// long as that fails: a loose cable to a scoring program must not stop the timing.
func (s *Server) keep(name string, datagrams bool, open func() (net.Conn, error)) {
	start := func() *Client {
		conn, err := open()
		if err != nil {
			s.warnOnce(err.Error(), "cannot reach the client, and will keep trying", "error", err)
			return nil
		}
		c := s.newClient(name, conn)
		c.device, c.datagrams = true, datagrams
		s.admit(c, s.protocol.Open)
		s.logClient(slog.LevelInfo, name, "a feed is open")
		return c
	}
	c := start()
	s.running.Go(func() {
		for {
			if c != nil {
				<-c.ctx.Done()
			}
			if !s.pause() {
				return
			}
			c = start()
		}
	})
}
