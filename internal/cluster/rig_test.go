package cluster

import (
	"context"
	"fmt"
	"log/slog"
	"math/rand/v2"
	"net"
	"slices"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/station"
	"github.com/lapwing-timing/lapwing/internal/station/lines"
	"github.com/lapwing-timing/lapwing/internal/station/stationtest"
	"github.com/lapwing-timing/lapwing/internal/station/status"
)

const secret = "only for tests"

var quiet = slog.New(slog.DiscardHandler)

func check(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}

func await(tb testing.TB, what string, done func() bool) {
	tb.Helper()
	for deadline := time.Now().Add(90 * time.Second); !done(); time.Sleep(20 * time.Millisecond) {
		if time.Now().After(deadline) {
			tb.Fatalf("gave up waiting for %s", what)
		}
	}
}

var firstPort, portsUsed = 12000 + rand.Int32N(18000), atomic.Int32{}

// freeAddress returns an unused address on loopback. Its port lies below those
// that systems hand out, so it stays free while a test's server restarts.
func freeAddress(tb testing.TB) string {
	for range 100 {
		addr := fmt.Sprintf("127.0.0.1:%d", firstPort+portsUsed.Add(1))
		if l, err := net.Listen("tcp", addr); err == nil {
			check(tb, l.Close())
			return addr
		}
	}
	tb.Fatal("no port is free")
	return ""
}

// rig is a real station with one line, whose events the test supplies.
type rig struct {
	*station.Station
	tb    testing.TB
	begun time.Time
	emit  func(event.Event)
	stop  func()
}

// openRig is startRig for a process that has no test.
func openRig(name, db string, cfg Config) (*rig, error) {
	line, ready := stationtest.Line("loop")
	st, err := station.Open(station.Config{Name: name, DB: db, Lines: []lines.Line{line}})
	if err != nil {
		return nil, err
	}
	ctx, cancel := context.WithCancel(context.Background())
	var running sync.WaitGroup
	running.Go(func() { _ = st.Run(ctx) })
	node, err := Start(ctx, cfg, st, quiet)
	r := &rig{Station: st, begun: st.Clock.Now(), emit: <-ready, stop: sync.OnceFunc(func() {
		cancel()
		if node != nil {
			node.Close()
		}
		running.Wait()
		st.Close()
	})}
	r.emit(&event.Status{Header: r.now("")})
	return r, err
}

func startRig(tb testing.TB, name, db string, cfg Config) *rig {
	tb.Helper()
	r, err := openRig(name, db, cfg)
	check(tb, err)
	r.tb = tb
	tb.Cleanup(r.stop)
	return r
}

func (r *rig) now(id string) event.Header {
	now := r.Clock.Now()
	return event.Header{Protocol: event.OpenStint, ID: id, T: now.Sub(r.begun).Seconds(), Time: now}
}

// pass lets the cars with these numbers cross the line.
func (r *rig) pass(first, last int) {
	for id := first; id <= last; id++ {
		r.emit(&event.Passing{Header: r.now(strconv.Itoa(id)), Hits: 9})
	}
}

// awaitPassings waits for so many passings, each of another car.
func (r *rig) awaitPassings(want int) {
	r.tb.Helper()
	await(r.tb, fmt.Sprint(want, " passings"), func() bool { return r.Recorder.LastSeq() >= int64(want) })
	passings, err := r.Recorder.Passings(context.Background(), 0, 2*want+1)
	check(r.tb, err)
	cars := map[string]bool{}
	for _, p := range passings {
		cars[p.ID] = true
	}
	if len(passings) != want || len(cars) != want {
		r.tb.Fatalf("%d passings of %d cars are stored, want %d", len(passings), len(cars), want)
	}
}

func (r *rig) awaitProblem(text string) {
	r.tb.Helper()
	await(r.tb, fmt.Sprintf("%s to show %q", r.Name, text), func() bool {
		return slices.ContainsFunc(r.Health().Peers, func(p status.Peer) bool { return strings.Contains(p.Problem, text) })
	})
}
