package supervisor

import (
	"context"
	"errors"
	"fmt"
	"reflect"

	"github.com/lapwing-timing/lapwing/internal/config"
	"github.com/lapwing-timing/lapwing/internal/station/lines"
	"github.com/lapwing-timing/lapwing/internal/station/refuse"
)

var errRacing = refuse.Conflict("a race is under way, and this change would interrupt its timing: make it after the race")

// change is a request to change the settings.
type change struct {
	patch  map[string]any
	answer chan<- error
}

// stationLost is the failure of a step that has left no station open.
type stationLost struct{ error }

func (e stationLost) Unwrap() error { return e.error }

// Change implements [web.Settings]. A change takes effect and is saved, or does neither.
func (s *Supervisor) Change(patch map[string]any) error {
	if s.home == "" {
		return refuse.Conflict("this station is set by its flags and its file: change those, or run `lapwing start` to set one up on the page")
	}
	answer := make(chan error, 1)
	select {
	case s.changes <- change{patch, answer}:
		return <-answer
	case <-s.stopped:
		return refuse.Conflict("the station is stopping")
	}
}

// apply answers a request. It returns an error only if no station is left.
func (s *Supervisor) apply(ctx context.Context, c change) error {
	err := s.change(ctx, c.patch)
	c.answer <- err
	if errors.As(err, new(stationLost)) {
		return err
	}
	return nil
}

func (s *Supervisor) change(ctx context.Context, patch map[string]any) error {
	now := s.state.Load()
	next := *now
	next.settings = now.settings.With(patch)
	var err error
	next.config, err = next.settings.Config(s.home)
	if err == nil {
		err = next.config.CheckChange(now.config, s.home)
	}
	if err != nil {
		return refuse.Invalid("%w", err)
	}
	if next.config.Listen != now.config.Listen && s.listen != "" {
		return refuse.Conflict("the page's address was given with --listen: start Lapwing without that flag to change it here")
	}
	// A change of nothing tries again what has failed, as after a driver was installed.
	retry := len(now.problems) > 0 && reflect.DeepEqual(now.config, next.config)
	if retry || !sameStation(now.config, next.config) {
		return s.changeStation(ctx, now, next)
	}
	if err := s.commit(now, next); err != nil {
		return err
	}
	s.publish(next)
	return nil
}

// sameStation reports whether two configurations differ only in what concerns the page.
func sameStation(a, b config.Config) bool {
	a.Sport, a.Listen = b.Sport, b.Listen
	return reflect.DeepEqual(a, b)
}

// changeStation opens a station on the next settings, or else one on the old settings again.
func (s *Supervisor) changeStation(ctx context.Context, now *state, next state) error {
	if err := now.checkIdle(); err != nil {
		return err
	}
	// Several faults can be corrected only one by one, so a change need not end those that there are.
	in := &instance{Options: s.Options, tolerated: now.problems}
	prepared, err := in.prepareLines(next.config)
	if err == nil && len(now.problems) == 0 {
		_, err = lines.Check(next.config.Station, prepared, next.config.Race)
	}
	if err != nil {
		return refuse.Invalid("%w", err)
	}

	if err := now.close(); err != nil {
		return stationLost{err}
	}
	if err := s.openNext(ctx, in, prepared, now, next); err != nil {
		return errors.Join(err, s.reopen(ctx, now))
	}
	s.resume(in, next.settings, next.config)
	return nil
}

func (s *Supervisor) openNext(ctx context.Context, in *instance, prepared []lines.Line, now *state, next state) error {
	if now.station.Control.Snapshot().UnderWay() { // it was started just before the station closed
		return errRacing
	}
	if err := in.open(ctx, next.config, prepared); err != nil {
		return refuse.Invalid("%w", err)
	}
	if err := s.commit(now, next); err != nil {
		return errors.Join(err, in.close())
	}
	return nil
}

// checkIdle says what closing the station now would lose.
func (st *state) checkIdle() error {
	if st.station.Control.Settled().UnderWay() {
		return errRacing
	}
	if st.station.Recorder.Disk().Error != "" {
		return refuse.Conflict("some results are in memory only, and this change would lose them: first see to the disk")
	}
	return nil
}

// reopen takes up the settings of a station that has been closed. It goes on without those that
// can no longer be used, even under flags: a station that was running must not end for them.
func (s *Supervisor) reopen(ctx context.Context, closed *state) error {
	in, err := s.openInstance(ctx, closed.config, true)
	if err != nil {
		return stationLost{err}
	}
	s.resume(in, closed.settings, closed.config)
	return nil
}

// commit moves the page to its next address and saves the next settings, or does neither.
func (s *Supervisor) commit(now *state, next state) error {
	before := s.port.Addr()
	moves := next.config.Listen != now.config.Listen
	if moves {
		if err := s.port.Move(next.config.Listen); err != nil {
			return refuse.Invalid("%w", err)
		}
	}
	if err := next.settings.Save(s.home, now.settings); err != nil {
		if moves {
			err = errors.Join(err, s.port.Move(before.String()))
		}
		return fmt.Errorf("the settings cannot be saved, and stay as they were: %w", err)
	}
	s.Log.Info("the settings have been changed on the page")
	if moves {
		s.announce()
	}
	return nil
}
