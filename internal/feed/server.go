package feed

import (
	"context"
	"errors"
	"log/slog"
	"net"
	"slices"
	"strconv"
	"sync"
	"time"

	"golang.org/x/time/rate"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/aircraft"
	"github.com/lapwing-timing/lapwing/internal/protocols"
)

// Limits of one feed.
const (
	// MaxClients is the number of clients that may be connected at once.
	MaxClients = 64
	// MaxQueue is the number of events that may wait for one client. It is far
	// more than a race day brings, so that a station that catches up costs no
	// healthy client its place. All queues share their events, so the feed holds
	// about 50 MB at worst.
	MaxQueue = 1 << 18
	// MaxStall is how long a client may take no byte at all. A shorter time would
	// cost laps whenever the Wi-Fi falters.
	MaxStall = 30 * time.Second
	// MaxRequestBytes is the length of the longest request.
	MaxRequestBytes = 1024
	// MaxRubbishBytes is by how much a client's rubbish may outweigh its requests.
	MaxRubbishBytes = 4096
	// MaxInputBurst is the number of bytes that a client may send at once.
	MaxInputBurst = 256 << 10
	// maxInputRate is the number of bytes that it may send each second after that.
	maxInputRate = 32 << 10

	// closeGrace is how long clients get to take their queues when the feed ends.
	closeGrace = 2 * time.Second
	// maxRemembered bounds the transponders that have been warned of.
	maxRemembered = 4096
	// logBurst lines about clients are logged at once, and then logLinesPerSecond.
	logBurst, logLinesPerSecond = 200, 0.2
	// silenceDB stands for the noise until a receiver has reported it.
	silenceDB = -100
)

// Server serves one protocol to its clients.
type Server struct {
	protocol Protocol
	settings Settings
	log      *slog.Logger
	// These keep what clients do from filling the log, and their comings and
	// goings from crowding out the warnings.
	infoBudget, warnBudget *rate.Limiter

	ctx     context.Context // ends when Close begins
	stop    context.CancelFunc
	running sync.WaitGroup

	mu      sync.Mutex
	clients []*Client
	health  event.Status // with the counts since the last heartbeat
	timer   Timer        // as a client last set it
	sky     *aircraft.Table
	warned  map[string]bool
}

// NewServer returns a server that has no clients yet. It must be closed.
func NewServer(protocol Protocol, settings Settings, log *slog.Logger) *Server {
	s := &Server{
		protocol:   protocol,
		settings:   settings,
		log:        log.With("feed", protocol.Name),
		infoBudget: rate.NewLimiter(logLinesPerSecond, logBurst),
		warnBudget: rate.NewLimiter(logLinesPerSecond, logBurst),
		health:     event.Status{NoiseDB: silenceDB},
		timer:      Timer{Zero: settings.Zero},
		sky:        newSky(),
		warned:     map[string]bool{},
	}
	s.ctx, s.stop = context.WithCancel(context.Background())
	if protocol.Heartbeat > 0 {
		s.running.Go(s.beat)
	}
	return s
}

// Publish hands an event from a timing line to the clients, and never waits for
// them. seq is a passing's place in the store.
func (s *Server) Publish(line string, seq int64, e event.Event) {
	position, isTraffic := e.(*event.Position)
	if isTraffic != s.protocol.Traffic || (!isTraffic && !s.carries(line)) {
		return
	}
	if p, ok := e.(*event.Passing); ok {
		if e, ok = s.number(Stored{seq, *p}); !ok {
			return
		}
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if status, ok := e.(*event.Status); ok {
		s.health.NoiseDB, s.health.DCOffset = status.NoiseDB, status.DCOffset
		s.health.Detected += status.Detected
		s.health.Decoded += status.Decoded
		return
	}
	if isTraffic && !s.sky.Add(position, s.settings.Now()) {
		return // another line heard it first
	}
	s.enqueue(e)
}

func (s *Server) carries(line string) bool {
	return s.settings.Carries == nil || s.settings.Carries(line)
}

// number reads a passing's id as a number, and reports whether the protocol can carry that.
func (s *Server) number(stored Stored) (*Passing, bool) {
	number, err := strconv.ParseUint(stored.ID, protocols.Of(stored.Protocol).Base, 64)
	if err != nil || number > s.protocol.MaxNumber {
		s.warnOnce(stored.ID, "this format cannot carry the transponder's number, so its passings are left out",
			"id", stored.ID, "largest", s.protocol.MaxNumber)
		return nil, false
	}
	stored.Curve = nil // it would make a full queue ten times the size
	return &Passing{stored, number}, true
}

func (s *Server) warnOnce(key, message string, args ...any) {
	s.mu.Lock()
	first := !s.warned[key] && len(s.warned) < maxRemembered
	if first {
		s.warned[key] = true
	}
	s.mu.Unlock()
	if first {
		s.log.Warn(message, args...)
	}
}

// logClient logs what a client did, unless clients have done too much of late.
func (s *Server) logClient(level slog.Level, name, message string, args ...any) {
	budget := s.warnBudget
	if level == slog.LevelInfo {
		budget = s.infoBudget
	}
	if budget.Allow() {
		s.log.Log(s.ctx, level, message, append([]any{"client", name}, args...)...)
	}
}

// enqueue needs s.mu.
func (s *Server) enqueue(e event.Event) {
	for _, c := range s.clients {
		if !c.queue.push(e) {
			c.Drop(errBehind)
		}
	}
}

func (s *Server) beat() {
	ticker := time.NewTicker(s.protocol.Heartbeat)
	defer ticker.Stop()
	for {
		select {
		case <-s.ctx.Done():
			return
		case <-ticker.C:
		}
		s.mu.Lock()
		s.enqueue(s.status())
		s.health.Detected, s.health.Decoded = 0, 0
		s.mu.Unlock()
	}
}

// status needs s.mu.
func (s *Server) status() *event.Status {
	status := s.health
	status.Time = s.settings.Now()
	return &status
}

// Attach makes a client of conn, with a session that open starts. The client
// gets every event that is published after Attach returns.
func (s *Server) Attach(name string, conn net.Conn, open func(*Client) Session) {
	s.admit(s.newClient(name, conn), open)
}

// admit starts a client, or drops it if there is no room.
func (s *Server) admit(c *Client, open func(*Client) Session) {
	s.mu.Lock()
	admitted := s.ctx.Err() == nil && s.makeRoom()
	if admitted {
		c.timer = s.timer
		s.clients = append(s.clients, c)
		s.running.Go(func() { s.serve(c, open) })
	}
	s.mu.Unlock()
	if !admitted {
		c.Drop(errGone)
		s.logClient(slog.LevelWarn, c.name, "refused a client: the feed is full or closing", "limit", MaxClients)
	}
}

// makeRoom reports whether another client fits. A client that has closed its
// sending side may still be listening, or may be long gone: only a write would
// tell. So it keeps its place until that is needed. makeRoom needs s.mu.
func (s *Server) makeRoom() bool {
	if len(s.clients) < MaxClients {
		return true
	}
	i := slices.IndexFunc(s.clients, func(c *Client) bool { return c.hungUp.Load() })
	if i < 0 {
		return false
	}
	s.clients[i].Drop(errGone)
	s.clients = slices.Delete(s.clients, i, i+1)
	return true
}

func (s *Server) serve(c *Client, open func(*Client) Session) {
	if cause := c.run(open); !errors.Is(cause, errGone) {
		s.logClient(slog.LevelWarn, c.name, "dropped a client", "why", cause)
	} else if s.ctx.Err() == nil {
		s.logClient(slog.LevelInfo, c.name, "a client left")
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.clients = slices.DeleteFunc(s.clients, func(other *Client) bool { return other == c })
}

// Close gives the clients a moment to take what is queued, and ends the feed.
func (s *Server) Close() {
	s.mu.Lock()
	s.stop()
	clients := slices.Clone(s.clients)
	s.mu.Unlock()
	deadline := time.AfterFunc(closeGrace, func() {
		for _, c := range clients {
			c.Drop(errGone)
		}
	})
	s.running.Wait()
	deadline.Stop()
}
