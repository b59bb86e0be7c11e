// Package web serves a station: the page, its JSON API, live events, a health
// check and metrics. Anyone who can reach it may watch; changes need the
// station's token.
//
// The page, in the folder page, is plain ES modules that are embedded as they are.
package web

import (
	"cmp"
	"context"
	"fmt"
	"log/slog"
	"net"
	"net/url"
	"slices"
	"sync"
	"time"

	"github.com/lapwing-timing/lapwing/internal/password"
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
	// These may be nil.
	Log      *slog.Logger `kong:"-" toml:"-"`
	Settings Settings     `kong:"-" toml:"-"`
}

// Server serves one station.
type Server struct {
	station    *station.Station
	control    *control.Control
	health     func() station.Health // the station's, but for tests of its failures
	port       *Port
	settings   Settings
	password   *password.File
	log        *slog.Logger
	guard      guard
	broadcasts []*broadcast
	// inFull holds those that take the place of one of the same name, for who has the token.
	inFull   []*broadcast
	watchers seats
	stopped  chan struct{}
}

// New returns a server for a port. Nothing is answered before [Server.Run].
func New(port *Port, st *station.Station, opts Options) *Server {
	s := &Server{
		station:  st,
		control:  st.Control,
		health:   st.Health,
		port:     port,
		settings: cmp.Or[Settings](opts.Settings, builtIn{}),
		password: password.Beside(st.Database),
		log:      cmp.Or(opts.Log, slog.New(slog.DiscardHandler)),
		guard:    newGuard(st.Recorder.Token(), append([]string{port.givenHost()}, opts.Hosts...)),
		watchers: make(seats, maxWatchers),
		stopped:  make(chan struct{}),
	}
	for _, t := range slices.Insert(s.topics(), 1, healthTopics(func() station.Health { return publicHealth(s.health()) })...) {
		s.broadcasts = append(s.broadcasts, newBroadcast(t, s.log))
	}
	for _, t := range healthTopics(func() station.Health { return s.health() }) {
		s.inFull = append(s.inFull, newBroadcast(t, s.log))
	}
	return s
}

// Run answers until ctx ends. It then ends the streams of events, and leaves the port to the next server.
func (s *Server) Run(ctx context.Context) {
	var broadcasting sync.WaitGroup
	for _, b := range slices.Concat(s.broadcasts, s.inFull) {
		broadcasting.Go(func() { b.run(ctx, s.station.Status.Changed) })
	}
	detach := s.port.attach(s.guard.watching(s.routes()))
	<-ctx.Done()
	detach()
	close(s.stopped)
	broadcasting.Wait()
}

// Listen returns a server with a port of its own, for a station that is never replaced.
func Listen(addr string, st *station.Station, opts Options) (*Server, error) {
	port, err := OpenPort(addr, cmp.Or(opts.Log, slog.New(slog.DiscardHandler)))
	if err != nil {
		return nil, err
	}
	return New(port, st, opts), nil
}

// Serve is [Server.Run] for a server from [Listen]. It closes the port at the end.
func (s *Server) Serve(ctx context.Context) error {
	s.Run(ctx)
	return s.port.Close()
}

// URL returns the address to open on this machine. It carries the token.
func (s *Server) URL() string {
	addr := s.port.Addr()
	if addr.IP.IsUnspecified() {
		addr.IP = net.IPv4(127, 0, 0, 1)
	}
	u := url.URL{Scheme: "http", Host: addr.String(), Path: "/"}
	return s.withToken(u.String())
}

func (s *Server) withToken(link string) string {
	return link + "?token=" + url.QueryEscape(s.guard.token)
}

// WatchURLs returns the addresses at which other devices can watch. They carry
// no token. There are none while the server listens on loopback.
func (s *Server) WatchURLs() (urls []string) {
	bound := s.port.Addr()
	own, _ := net.InterfaceAddrs() // without them, there is only less to tell
	for _, addr := range own {
		n, ok := addr.(*net.IPNet)
		if ok && n.IP.To4() != nil && !n.IP.IsLoopback() && (bound.IP.IsUnspecified() || bound.IP.Equal(n.IP)) {
			urls = append(urls, fmt.Sprintf("http://%v:%d/", n.IP, bound.Port))
		}
	}
	return urls
}
