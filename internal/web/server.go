// Package web serves a station: the page, its JSON API, live events, a health
// check and metrics. Anyone who can reach it may watch; changes need the
// station's token.
//
// The page, in the folder page, is plain ES modules that are embedded as they are.
package web

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"sync"
	"sync/atomic"
	"time"

	"github.com/lapwing-timing/lapwing/internal/station"
	"github.com/lapwing-timing/lapwing/internal/station/control"
)

// DefaultAddr keeps the page to this machine.
const DefaultAddr = "127.0.0.1:8420"

// Limits on what clients can ask of a small computer.
const (
	maxConnections = 4000 // a browser opens up to six while it loads the page
	maxWatchers    = 1000 // streams of live events
	maxExports     = 8    // downloads of all passings at once
	maxHeaderBytes = 16 << 10
	maxJSONBytes   = 64 << 10
	// patience is how long a client may take to send a request, or to accept
	// the next piece of an answer, and how long an idle connection is kept.
	patience = 30 * time.Second
)

// Options are the settings that users choose. The tags make them flags of the
// command line and keys of the configuration file.
type Options struct {
	Hosts []string `name:"host" toml:"hosts" placeholder:"NAME" help:"A further name that the page answers to, besides IP addresses, localhost and this computer's own name."`
	// Log may be nil.
	Log *slog.Logger `kong:"-" toml:"-"`
}

// Server serves one station.
type Server struct {
	station    *station.Station
	control    *control.Control
	health     func() station.Health // the station's, but for tests of its failures
	listener   net.Listener
	log        *slog.Logger
	guard      guard
	broadcasts []*broadcast
	// inFull holds those that take the place of one of the same name, for who has the token.
	inFull      []*broadcast
	watchers    seats
	connections atomic.Int64
}

// Listen binds addr, or a port alone on loopback. Nothing is answered before [Server.Serve].
func Listen(addr string, st *station.Station, opts Options) (*Server, error) {
	if _, err := strconv.ParseUint(addr, 10, 16); err == nil {
		addr = net.JoinHostPort("127.0.0.1", addr)
	}
	listener, err := net.Listen("tcp", addr)
	if err != nil {
		return nil, fmt.Errorf("cannot serve the page; choose another address with --listen: %w", err)
	}
	s := &Server{
		station:  st,
		control:  st.Control,
		health:   st.Health,
		listener: listener,
		log:      opts.Log,
		guard:    newGuard(st.Recorder.Token(), append([]string{addr}, opts.Hosts...)),
		watchers: make(seats, maxWatchers),
	}
	if s.log == nil {
		s.log = slog.New(slog.DiscardHandler)
	}
	for _, t := range slices.Insert(s.topics(), 1, healthTopics(func() station.Health { return publicHealth(s.health()) })...) {
		s.broadcasts = append(s.broadcasts, newBroadcast(t, s.log))
	}
	for _, t := range healthTopics(func() station.Health { return s.health() }) {
		s.inFull = append(s.inFull, newBroadcast(t, s.log))
	}
	return s, nil
}

// URL returns the address to open on this machine. It carries the token.
func (s *Server) URL() string {
	addr := *s.listener.Addr().(*net.TCPAddr)
	if addr.IP.IsUnspecified() {
		addr.IP = net.IPv4(127, 0, 0, 1)
	}
	u := url.URL{Scheme: "http", Host: addr.String(), Path: "/", RawQuery: "token=" + url.QueryEscape(s.guard.token)}
	return u.String()
}

// WatchURLs returns the addresses at which other devices can watch. They carry
// no token. There are none while the server listens on loopback.
func (s *Server) WatchURLs() (urls []string) {
	bound := s.listener.Addr().(*net.TCPAddr)
	own, _ := net.InterfaceAddrs() // without them, there is only less to tell
	for _, addr := range own {
		n, ok := addr.(*net.IPNet)
		if ok && n.IP.To4() != nil && !n.IP.IsLoopback() && (bound.IP.IsUnspecified() || bound.IP.Equal(n.IP)) {
			urls = append(urls, fmt.Sprintf("http://%v:%d/", n.IP, bound.Port))
		}
	}
	return urls
}

// Serve answers until ctx ends, and then closes the listener and all connections.
func (s *Server) Serve(ctx context.Context) error {
	var broadcasting sync.WaitGroup
	defer broadcasting.Wait()
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	for _, b := range slices.Concat(s.broadcasts, s.inFull) {
		broadcasting.Go(func() { b.run(ctx, s.station.Status.Changed) })
	}
	server := &http.Server{
		Handler:        s.guard.watching(s.routes()),
		ReadTimeout:    patience,
		WriteTimeout:   patience,
		MaxHeaderBytes: maxHeaderBytes,
		ConnState:      s.countConnection,
		ErrorLog:       slog.NewLogLogger(s.log.Handler(), slog.LevelWarn),
	}
	// Not Shutdown, which would wait for the spare connections that browsers open and never use.
	context.AfterFunc(ctx, func() { server.Close() })
	if err := server.Serve(s.listener); !errors.Is(err, http.ErrServerClosed) {
		return err
	}
	return nil
}

// countConnection hangs up on connections beyond the limit, so that the record
// and the radios never run out of file descriptors.
func (s *Server) countConnection(conn net.Conn, state http.ConnState) {
	switch state {
	case http.StateNew:
		if s.connections.Add(1) > maxConnections {
			conn.Close()
		}
	case http.StateClosed:
		s.connections.Add(-1)
	}
}
