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
	"github.com/lapwing-timing/lapwing/internal/race/roster"
	"github.com/lapwing-timing/lapwing/internal/station/clock"
	"github.com/lapwing-timing/lapwing/internal/station/control"
	"github.com/lapwing-timing/lapwing/internal/station/lines"
	"github.com/lapwing-timing/lapwing/internal/station/status"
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

func (c *computer) machine() clock.Machine {
	return clock.Machine{
		System: func() time.Time { system, _, _ := c.read(); return system },
		Steady: func() time.Duration { _, uptime, _ := c.read(); return uptime },
		Boot:   func() (string, time.Duration) { _, uptime, boot := c.read(); return boot, uptime },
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

func open(cfg Config, machine clock.Machine) (*Station, error) {
	cfg.Machine = machine
	return Open(cfg)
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
	r := &rig{computer: c, tb: tb, began: c.machine().Steady()}
	r.Station = must(open(Config{DB: db, Name: "tower", Lines: []lines.Line{{Name: "finish", Events: events}}}, c.machine()))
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
func (r *rig) t() float64 { return (r.machine().Steady() - r.began).Seconds() }

// lap lets some seconds go by, and then car 7 pass.
func (r *rig) lap(seconds float64) {
	r.tb.Helper()
	r.pass(duration(seconds))
	r.emit(passingAt("7", r.t()))
	r.Recorder.Flush()
}

func (r *rig) race(rules race.Rules) {
	must(r.NewRace(rules))
	must(0, r.StartRace())
}

func (r *rig) standings() race.Standings { return must(r.Standings(r.tb.Context(), 0)) }

// The rig's readings wait for race control to catch up, and its requests are those of the page.

func (r *rig) now() *control.Snapshot { return r.Control.Settled() }
func (r *rig) Races() []race.Setup    { return r.now().Setups() }
func (r *rig) Heard() []control.Heard { return r.now().Heard() }

func (r *rig) Standings(ctx context.Context, id int64) (race.Standings, error) {
	return r.now().Standings(ctx, id)
}

func commit[T any](r *rig, decision control.Decision[T]) (T, error) {
	return decision.Commit(r.tb.Context(), r.Control)
}

func (r *rig) NewRace(rules race.Rules) (race.Setup, error) { return commit(r, control.NewRace(rules)) }
func (r *rig) StartRace() error                             { return second(commit(r, control.StartRace(0))) }
func (r *rig) StopRace() error                              { return second(commit(r, control.StopRace(0))) }
func (r *rig) Correct(c race.Correction) (race.Correction, error) {
	return commit(r, control.Correct(c))
}

func (r *rig) NameDriver(transponder, name string) error {
	return second(commit(r, control.NameDrivers(must(roster.NewDriver(transponder, name)))))
}

func duration(seconds float64) time.Duration { return time.Duration(seconds * float64(time.Second)) }

func lapTimes(row race.Row) (times []float64) {
	for _, lap := range row.Laps {
		times = append(times, lap.TimeS)
	}
	return times
}

func (s *Station) noticed(part string) bool {
	return slices.ContainsFunc(s.Health().Notices, func(n status.Notice) bool { return strings.Contains(n.Message, part) })
}

// await waits for a condition, which the station must signal as a change.
func await(tb testing.TB, s *Station, what string, holds func() bool) {
	tb.Helper()
	deadline := time.NewTimer(time.Minute)
	defer deadline.Stop()
	for changed := s.Status.Changed(); !holds(); changed = s.Status.Changed() {
		select {
		case <-changed:
		case <-deadline.C:
			tb.Fatalf("waited in vain for %s", what)
		}
	}
}
