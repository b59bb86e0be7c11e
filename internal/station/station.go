// Package station wires up a timing station, and starts and stops it. It holds no state:
// each thing has one owner among its parts, which the page, the feeds and the cluster use.
//
//	lines -> recorder -> control -> a snapshot with a revision -> page, backups
//	                  -> airfield, feeds
package station

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"time"

	"github.com/lapwing-timing/lapwing/internal/decoder"
	"github.com/lapwing-timing/lapwing/internal/race"
	"github.com/lapwing-timing/lapwing/internal/station/airfield"
	"github.com/lapwing-timing/lapwing/internal/station/backups"
	"github.com/lapwing-timing/lapwing/internal/station/clock"
	"github.com/lapwing-timing/lapwing/internal/station/control"
	"github.com/lapwing-timing/lapwing/internal/station/lapbook"
	"github.com/lapwing-timing/lapwing/internal/station/lines"
	"github.com/lapwing-timing/lapwing/internal/station/owners"
	"github.com/lapwing-timing/lapwing/internal/station/recorder"
	"github.com/lapwing-timing/lapwing/internal/station/refuse"
	"github.com/lapwing-timing/lapwing/internal/station/status"
	"github.com/lapwing-timing/lapwing/internal/store"
)

// The kinds of refusal, for [errors.Is]. A refusal's text is fit to show.
var (
	ErrInvalid  = refuse.ErrInvalid
	ErrNotFound = refuse.ErrNotFound
	ErrConflict = refuse.ErrConflict
)

// Config says what a station is made of.
type Config struct {
	// DB is the database file. Empty means a temporary one, which Close removes.
	DB string
	// Name tells this station from others at a hub. By default it is the host's name.
	Name  string
	Lines []lines.Line
	// Rules are those that a new race starts from.
	Rules race.Rules
	// Backups says where copies of the database go. A temporary one has none.
	Backups  store.Backups
	Airfield airfield.LogSettings
	// Version is Lapwing's, for reports.
	Version string
	// Log may be nil. It must never wait, as a terminal can, since the timing would wait with it.
	Log *slog.Logger
	// Zone says when a day of practice begins. Nil is the computer's.
	Zone *time.Location
	// Machine is zero for the computer's real clocks.
	Machine clock.Machine
}

// Station is the parts of a running station. Each is safe for concurrent use.
type Station struct {
	Name     string
	Database string // its path
	Clock    *clock.Clock
	Status   *status.Board
	Lines    *lines.Set
	Recorder *recorder.Recorder
	Control  *control.Control
	Laps     *lapbook.Book
	Airfield *airfield.Airfield

	db        *store.Store
	temporary string // the folder of a temporary database
}

// Open opens the database and resumes its race. Nothing is heard before [Station.Run].
func Open(cfg Config) (s *Station, err error) {
	if cfg.Machine.System == nil {
		cfg.Machine = clock.ThisMachine()
	}
	if cfg.Rules, err = lines.Check(cfg.Name, cfg.Lines, cfg.Rules); err != nil {
		return nil, err
	}
	host, _ := os.Hostname() // the name below will do without
	s = &Station{Name: cmp.Or(cfg.Name, host, "station"), Clock: clock.New(cfg.Machine)}
	s.Status = &status.Board{Log: cmp.Or(cfg.Log, slog.New(slog.DiscardHandler)), Now: s.Clock.Now}
	if cfg.DB == "" {
		if s.temporary, err = os.MkdirTemp("", "lapwing-"); err != nil {
			return nil, err
		}
		cfg.DB = filepath.Join(s.temporary, "lapwing.db")
	}
	s.Database = cfg.DB
	if err := s.openParts(cfg); err != nil {
		return nil, errors.Join(err, s.Close())
	}
	return s, nil
}

func (s *Station) openParts(cfg Config) (err error) {
	if s.db, err = store.OpenWith(cfg.DB, cfg.Backups); err != nil {
		return err
	}
	// A meeting's timer may set a race up before the lines are open, so the track goes by their settings.
	names := lines.TimingLines(cfg.Lines)
	track := control.Track{Rules: cfg.Rules, CheckLines: func(rules race.Rules) error { return lines.CheckNames(rules, names) }}
	if s.Control, err = control.Open(s.db, s.Clock, s.Status, track); err != nil {
		return err
	}
	simulated := slices.ContainsFunc(cfg.Lines, lines.Line.Simulated)
	if _, err := control.FollowSimulator(simulated).Commit(context.Background(), s.Control); err != nil {
		return err
	}
	s.Laps = lapbook.New(s.db, s.Control, s.Clock, cmp.Or(cfg.Zone, time.Local))
	register, err := s.openOwners(cfg.Lines)
	if err != nil {
		return err
	}
	s.Recorder = recorder.New(s.db, s.Clock, s.Status, s.Control, register)
	site := lines.Site{Name: s.Name, Version: cfg.Version, Folder: filepath.Dir(cfg.DB), Clock: s.Clock, Status: s.Status, Recorder: s.Recorder}
	if s.Lines, err = lines.Open(site, cfg.Lines, cfg.Rules); err != nil {
		return err
	}
	s.Airfield, err = airfield.Open(s.Recorder, s.Control, s.Status, cfg.Lines, cfg.Airfield)
	return err
}

func (s *Station) openOwners(all []lines.Line) (*owners.Register, error) {
	stored, err := s.db.Aircraft()
	if err != nil {
		return nil, err
	}
	var options []decoder.AirOptions
	for _, l := range all {
		options = append(options, l.Options.AirOptions)
	}
	return owners.Open(stored, options)
}

// Run listens on all lines until ctx ends, and returns when what they heard is
// stored. A line that fails shows why in its health, and the station goes on. Only
// when all have failed before bringing anything does Run end early, and say why.
func (s *Station) Run(ctx context.Context) (err error) {
	if s.temporary == "" {
		defer backups.Start(s.db, s.Control, s.Status)()
	}
	ctx, stop := context.WithCancel(ctx)
	var parts sync.WaitGroup
	parts.Go(func() { s.Recorder.Run(ctx) })
	parts.Go(func() { s.Laps.Load(ctx) })
	parts.Go(func() { s.Clock.Watch(ctx, s.Status) })
	err = s.Lines.Run(ctx)
	stop()
	parts.Wait()
	s.Recorder.Flush()
	return err
}

// Close closes the database, after Run has returned. It reports passings that
// could never be saved.
func (s *Station) Close() (err error) {
	if s.Recorder != nil {
		s.Recorder.Close()
	}
	if s.Airfield != nil {
		s.Airfield.Close()
	}
	if s.Control != nil {
		s.Control.Close()
	}
	if s.db != nil {
		err = s.db.Close()
	}
	return errors.Join(err, os.RemoveAll(s.temporary))
}

// Health is how the station fares.
type Health struct {
	Lines []lines.Health `json:"lines"`
	Disk  recorder.Disk  `json:"disk"`
	// Notices are the latest first.
	Notices []status.Notice `json:"notices"`
	Peers   []status.Peer   `json:"peers"`
}

// Health returns how the station fares now.
func (s *Station) Health() Health {
	return Health{s.Lines.Health(), s.Recorder.Disk(), s.Status.Notices(), s.Status.Peers()}
}
