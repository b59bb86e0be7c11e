package station

import (
	"context"
	"errors"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/race"
)

var noon = time.Date(2026, 5, 2, 12, 0, 0, 0, time.UTC)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// computer has clocks that a test moves.
type computer struct {
	mu     sync.Mutex
	system time.Time
	uptime time.Duration
	boot   string
}

func newComputer() *computer { return &computer{system: noon, uptime: time.Hour, boot: "first"} }

func (c *computer) read() (time.Time, time.Duration, string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.system, c.uptime, c.boot
}

func (c *computer) machine() machine {
	return machine{
		system: func() time.Time { system, _, _ := c.read(); return system },
		steady: func() time.Duration { _, uptime, _ := c.read(); return uptime },
		boot:   func() (string, time.Duration) { _, uptime, boot := c.read(); return boot, uptime },
	}
}

func (c *computer) pass(d time.Duration) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.system, c.uptime = c.system.Add(d), c.uptime+d
}

func (c *computer) step(d time.Duration) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.system = c.system.Add(d)
}

// rig is a running station with one line of events.
type rig struct {
	*Station
	*computer
	tb     testing.TB
	emit   func(event.Event)
	began  time.Duration // the computer's uptime at the line's t = 0
	finish func()
}

func tempDB(tb testing.TB) string { return filepath.Join(tb.TempDir(), "day.db") }

func startRig(tb testing.TB, c *computer, db string) *rig {
	tb.Helper()
	emits := make(chan func(event.Event))
	events := func(ctx context.Context, emit func(event.Event)) error {
		emits <- emit
		<-ctx.Done()
		return nil
	}
	r := &rig{computer: c, tb: tb, began: c.machine().steady()}
	r.Station = must(open(Config{DB: db, Name: "tower", Lines: []Line{{Name: "finish", Events: events}}}, c.machine()))
	r.finish = run(tb, r.Station)
	r.emit = <-emits
	return r
}

// run runs a station until the test ends, or the returned function is called.
func run(tb testing.TB, s *Station) (finish func()) {
	ctx, stop := context.WithCancel(context.Background())
	ended := make(chan error)
	go func() { ended <- s.Run(ctx) }()
	finish = sync.OnceFunc(func() {
		stop()
		if err := errors.Join(<-ended, s.Close()); err != nil {
			tb.Error(err)
		}
	})
	tb.Cleanup(finish)
	return finish
}

func passingAt(id string, t float64) *event.Passing {
	return &event.Passing{Header: event.Header{Protocol: event.OpenStint, T: t, ID: id}, Hits: 30, RSSIdB: -20}
}

// t returns the time on the line's clock.
func (r *rig) t() float64 { return (r.machine().steady() - r.began).Seconds() }

// lap lets some seconds go by, and then car 7 pass.
func (r *rig) lap(seconds float64) {
	r.tb.Helper()
	r.pass(duration(seconds))
	seq := r.LastSeq()
	r.emit(passingAt("7", r.t()))
	await(r.tb, r.Station, "the passing", func() bool { return r.LastSeq() > seq })
	r.writeQueue() // waits for the race to have it
}

func (r *rig) race(rules race.Rules) {
	must(r.NewRace(rules))
	must(0, r.StartRace())
}

func (r *rig) standings() race.Standings { return must(r.Standings(r.tb.Context(), 0)) }

func lapTimes(row race.Row) (times []float64) {
	for _, lap := range row.Laps {
		times = append(times, lap.TimeS)
	}
	return times
}

func (s *Station) noticed(part string) bool {
	return slices.ContainsFunc(s.Health().Notices, func(n Notice) bool { return strings.Contains(n.Message, part) })
}

// await waits for a condition, which the station must signal as a change.
func await(tb testing.TB, s *Station, what string, holds func() bool) {
	tb.Helper()
	deadline := time.NewTimer(time.Minute)
	defer deadline.Stop()
	for changed := s.Changed(); !holds(); changed = s.Changed() {
		select {
		case <-changed:
		case <-deadline.C:
			tb.Fatalf("waited in vain for %s", what)
		}
	}
}
