package web

import (
	"context"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"strconv"
	"sync"
)

// Port is where the page is served. It outlives a station, so that a browser keeps its
// connection while one station takes the place of another. It is safe for concurrent use.
type Port struct {
	server *http.Server

	mu       sync.Mutex
	listener net.Listener
	// host is as it was given, which may be a name.
	host        string
	connections map[net.Conn]bool
	handler     http.Handler  // nil between two stations
	attached    chan struct{} // closed when handler is set
}

// OpenPort binds addr, or a port alone on loopback. Requests wait until a [Server] runs.
func OpenPort(addr string, log *slog.Logger) (*Port, error) {
	p := &Port{connections: map[net.Conn]bool{}, attached: make(chan struct{})}
	p.server = &http.Server{
		Handler:        http.HandlerFunc(p.answer),
		ReadTimeout:    patience,
		WriteTimeout:   patience,
		MaxHeaderBytes: maxHeaderBytes,
		ConnState:      p.trackConnection,
		ErrorLog:       slog.NewLogLogger(log.Handler(), slog.LevelWarn),
	}
	if err := p.listen(addr); err != nil {
		return nil, fmt.Errorf("cannot serve the page; choose another address with --listen: %w", err)
	}
	return p, nil
}

// listen needs mu, once the port is shared.
func (p *Port) listen(addr string) error {
	if _, err := strconv.ParseUint(addr, 10, 16); err == nil {
		addr = net.JoinHostPort("127.0.0.1", addr)
	}
	listener, err := net.Listen("tcp", addr)
	if err != nil {
		return err
	}
	p.listener, p.host = listener, hostName(addr)
	go p.server.Serve(listener) //nolint:errcheck // it rides out passing faults, and ends when the listener is closed
	return nil
}

// Move binds another address in place of the present one, or else stays.
// Devices that could not reach the new address lose their connections.
func (p *Port) Move(addr string) error {
	p.mu.Lock()
	defer p.mu.Unlock()
	before := p.listener.Addr().(*net.TCPAddr)
	beforeAsGiven := net.JoinHostPort(p.host, strconv.Itoa(before.Port))
	p.listener.Close() // first, since the two addresses often share a port
	if err := p.listen(addr); err != nil {
		if lost := p.listen(beforeAsGiven); lost != nil {
			return fmt.Errorf("cannot serve the page at %s (%w), nor at its old address (%w): start Lapwing again", addr, err, lost)
		}
		return fmt.Errorf("cannot serve the page at %s: %w", addr, err)
	}
	bound := p.listener.Addr().(*net.TCPAddr).IP
	for conn := range p.connections {
		if !bound.IsUnspecified() && !bound.Equal(conn.LocalAddr().(*net.TCPAddr).IP) {
			conn.Close()
		}
	}
	return nil
}

// Addr returns the address that is bound.
func (p *Port) Addr() net.TCPAddr {
	p.mu.Lock()
	defer p.mu.Unlock()
	return *p.listener.Addr().(*net.TCPAddr)
}

func (p *Port) givenHost() string {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.host
}

// Close ends all connections. It does not wait as Shutdown would, for the spare
// connections that browsers open and never use.
func (p *Port) Close() error {
	err := p.server.Close()
	p.mu.Lock()
	defer p.mu.Unlock()
	p.listener.Close() // in case the server has not yet taken it over
	return err
}

// attach lets a handler answer, until detach is called.
func (p *Port) attach(handler http.Handler) (detach func()) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.handler = handler
	close(p.attached)
	return func() {
		p.mu.Lock()
		defer p.mu.Unlock()
		p.handler, p.attached = nil, make(chan struct{})
	}
}

func (p *Port) answer(w http.ResponseWriter, r *http.Request) {
	handler := p.awaitHandler(r.Context())
	if handler == nil {
		fail(w, refuse(http.StatusServiceUnavailable, "the station is not ready: try again soon"))
		return
	}
	handler.ServeHTTP(w, r)
}

// awaitHandler returns nil if none comes in time.
func (p *Port) awaitHandler(ctx context.Context) http.Handler {
	ctx, stop := context.WithTimeout(ctx, patience/2)
	defer stop()
	for ctx.Err() == nil {
		p.mu.Lock()
		handler, attached := p.handler, p.attached
		p.mu.Unlock()
		if handler != nil {
			return handler
		}
		select {
		case <-attached:
		case <-ctx.Done():
		}
	}
	return nil
}

// trackConnection hangs up on connections beyond the limit, so that the database
// and the radios never run out of file descriptors.
func (p *Port) trackConnection(conn net.Conn, state http.ConnState) {
	p.mu.Lock()
	defer p.mu.Unlock()
	switch {
	case state == http.StateNew && len(p.connections) >= maxConnections:
		conn.Close()
	case state == http.StateNew:
		p.connections[conn] = true
	case state == http.StateClosed:
		delete(p.connections, conn)
	}
}
