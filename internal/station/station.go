// Package station runs a timing station: it joins sources, decoders, the record
// and the race, and is what the web page, the feeds and the cluster plug into.
//
// Each line decodes on a goroutine of its own, which only ever appends to a
// queue. One more goroutine writes that queue to the store, and only then tells
// the race and the subscribers.
package station

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"sync"
	"sync/atomic"
	"time"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/race"
	"github.com/lapwing-timing/lapwing/internal/store"
	"github.com/lapwing-timing/lapwing/internal/wake"
)

// The kinds of refusal, for [errors.Is]. A refusal's text is fit to show.
var (
	ErrInvalid  = errors.New("invalid")
	ErrNotFound = errors.New("not found")
	ErrConflict = errors.New("not possible now")
)

type refusal struct {
	error
	kind error
}

func (r refusal) Is(target error) bool { return target == r.kind }
func (r refusal) Unwrap() error        { return r.error }

func refuse(kind error, format string, args ...any) error {
	return refusal{fmt.Errorf(format, args...), kind}
}

// Config says what a station is made of.
type Config struct {
	// DB is the database file. Empty means a temporary one, which Close removes.
	DB string
	// Name tells this station from others at a hub. By default it is the host's name.
	Name  string
	Lines []Line
	// Rules are those that a new race starts from.
	Rules race.Rules
	// Backups says where copies of the database go. A temporary one has none.
	Backups store.Backups
	// Version is Lapwing's, for reports.
	Version string
	// Log may be nil. It must never wait, as a terminal can, since the timing would wait with it.
	Log *slog.Logger
}

// Station is a running station. It is safe for concurrent use.
type Station struct {
	version string
	name    string
	rules   race.Rules
	log     *slog.Logger
	db      *store.Store
	folder  string // holds the database and saved captures
	remove  bool   // the folder, at the end
	clock   *stationClock
	lines   []*line

	queue     queue
	audience  audience
	sightings sightings
	sky       sky
	task      taskScorer
	results   results
	reports   meetingReports
	timer     atomic.Pointer[meetingTimer] // nil while none counts

	// writing orders all that changes the record, with its effect on the race.
	// It is held across a write, so nothing that only looks takes it.
	writing      sync.Mutex
	lastWrite    time.Time
	diskAlarm    bool
	toldOfClocks bool
	state        race.State // as last announced
	startHidden  bool       // likewise

	raceMu  sync.Mutex
	current *race.Race // nil before the first race

	mu      sync.Mutex
	notices []Notice
	peers   []Peer
}

// Open opens the database and resumes its race. Nothing is heard before [Station.Run].
func Open(cfg Config) (*Station, error) { return open(cfg, thisMachine()) }

func open(cfg Config, m machine) (*Station, error) {
	if cfg.Name != "" {
		if err := checkName("station", cfg.Name); err != nil {
			return nil, err
		}
	}
	host, _ := os.Hostname() // the name below will do without
	s := &Station{
		version: cfg.Version,
		name:    cmp.Or(cfg.Name, host, "station"),
		folder:  filepath.Dir(cfg.DB),
		queue:   queue{wake: wake.New()},
	}
	if err := s.setLines(cfg.Lines, cfg.Rules); err != nil {
		return nil, err
	}
	s.log = cmp.Or(cfg.Log, slog.New(slog.DiscardHandler))
	var err error
	if s.remove = cfg.DB == ""; s.remove {
		s.folder, err = os.MkdirTemp("", "lapwing-")
		cfg.DB = filepath.Join(s.folder, "lapwing.db")
	}
	if err == nil {
		s.db, err = store.OpenWith(cfg.DB, cfg.Backups)
	}
	if err == nil {
		err = s.resume(m)
	}
	if err != nil {
		return nil, errors.Join(err, s.Close())
	}
	s.tellOfOpening()
	return s, nil
}

// resume takes up the clock, the race and the transponders where the record ends.
func (s *Station) resume(m machine) error {
	ctx, reading := context.Background(), s.db.LastReading()
	if heat, ok := s.db.Heat(0); ok {
		if err := s.loadRace(ctx, heat); err != nil {
			return err
		}
	}
	racing := s.racing(reading.Station)
	var sure bool
	s.clock, sure = resumeClock(m, reading, racing)
	if racing {
		s.log.Info("the race goes on", "race", s.current.Setup().ID)
	}
	if racing && !sure {
		s.notify("", "restarted", "The station restarted during the race, and only the computer's clock tells how long that took. Check the laps that span the restart.")
	}
	if err := errors.Join(s.recallPassings(ctx), s.resumeTask(ctx)); err != nil {
		return err
	}
	latest, err := s.db.Passings(ctx, s.db.LastSeq()-maxSightings, maxSightings)
	for _, p := range latest {
		s.sightings.add(&p.Passing, s.db.Corrected(p.Run, p.T))
	}
	s.resumeCheckIn()
	return err
}

// Run listens on all lines until ctx ends, and returns when what they heard is
// stored. A line that fails shows why in its health, and the station goes on. Only
// when all have failed before bringing anything does Run end early, and say why.
func (s *Station) Run(ctx context.Context) error {
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	var lines sync.WaitGroup
	var failed atomic.Int64
	failures := make([]error, len(s.lines))
	for i, l := range s.lines {
		lines.Go(func() {
			if err := l.listen(ctx); err != nil && l.currentRun().UID == 0 {
				if failures[i] = fmt.Errorf("line %s: %w", l.Name, err); failed.Add(1) == int64(len(s.lines)) {
					stop()
				}
			}
		})
	}
	defer s.startBackups()()
	var watching sync.WaitGroup
	defer watching.Wait()
	watching.Go(func() { s.watchFile(ctx) })
	s.writeAsHeard(ctx)
	s.writeQueue() // a source that hangs must not keep this from the disk
	lines.Wait()
	s.writeQueue()
	if failed.Load() < int64(len(s.lines)) {
		return nil
	}
	return errors.Join(failures...)
}

// Close closes the database, after Run has returned. It reports passings that
// could never be saved.
func (s *Station) Close() (err error) {
	s.audience.dismiss()
	s.task.stop()
	if s.db != nil {
		err = s.db.Close()
	}
	if s.remove {
		err = errors.Join(err, os.RemoveAll(s.folder))
	}
	return err
}

// Name returns the station's name.
func (s *Station) Name() string { return s.name }

// Now returns the time on the station's clock, on which passings and races are
// timed. It never steps, and keeps pace with the lap line's samples.
func (s *Station) Now() time.Time { return s.clock.now() }

// Store returns the record, for reading. Changes go through the station.
func (s *Station) Store() *store.Store { return s.db }

// Token returns the secret that allows changes. It is kept in the database.
func (s *Station) Token() string { return s.db.Token() }

// Passings returns up to limit stored passings that follow seq after.
func (s *Station) Passings(ctx context.Context, after int64, limit int) ([]store.Passing, error) {
	return s.db.Passings(ctx, after, limit)
}

// LastSeq returns the number of the latest passing, or zero.
func (s *Station) LastSeq() int64 { return s.db.LastSeq() }

// Curve returns how a passing's level rose and fell.
func (s *Station) Curve(ctx context.Context, seq int64) ([]event.CurvePoint, error) {
	curve, err := s.db.Curve(ctx, seq)
	if err == nil && curve == nil {
		err = refuse(ErrNotFound, "no curve is kept for passing %d", seq)
	}
	return curve, err
}
