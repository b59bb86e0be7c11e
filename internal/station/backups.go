package station

import (
	"context"
	"fmt"
	"time"

	"github.com/lapwing-timing/lapwing/internal/race"
)

const (
	backupTick = 250 * time.Millisecond
	// backupAfterRace lets a race's last passings arrive, also from other stations.
	backupAfterRace = time.Second
	// backupAfterChange lets a marshal's corrections share one backup.
	backupAfterChange = 30 * time.Second
	// backupWithoutRace is for practice, and for stations that only feed another program.
	backupWithoutRace = time.Hour
	checkStickEvery   = 2 * time.Second
	// lastBackupWithin is what a station that is stopping can spare for a backup.
	lastBackupWithin = 2 * time.Second
)

// recordState is what decides whether a record needs another backup.
type recordState struct {
	finished   int64 // the latest race that is over
	correction int64
	seq        int64
	racing     bool
}

func (r recordState) label() string { return fmt.Sprint("race-", r.finished) }

// backupSchedule says when to make a backup.
type backupSchedule struct {
	saved   recordState
	savedAt time.Time
	// finishSeen is when a race without a backup was first seen to be over.
	finishSeen time.Time
}

// due returns the label of the backup to make now, or nothing.
func (b *backupSchedule) due(r recordState, now time.Time, stopping bool) (label string) {
	b.saved.finished = min(b.saved.finished, r.finished) // a correction can reopen a race
	if r.finished == b.saved.finished {
		b.finishSeen = time.Time{}
	} else if b.finishSeen.IsZero() {
		b.finishSeen = now
	}
	switch age := now.Sub(b.savedAt); {
	case !b.finishSeen.IsZero() && (stopping || now.Sub(b.finishSeen) >= backupAfterRace):
		return r.label()
	case r.correction != b.saved.correction && r.finished > 0 && (stopping || !r.racing && age >= backupAfterChange):
		return r.label()
	case r.seq != b.saved.seq && age >= backupWithoutRace:
		return "hourly"
	}
	return ""
}

func (s *Station) recordState() recordState {
	r := recordState{correction: s.db.LastCorrection(), seq: s.db.LastSeq()}
	s.raceMu.Lock()
	defer s.raceMu.Unlock()
	if s.current != nil {
		state := s.current.State(s.Now())
		r.racing = state != race.Ready && state != race.Finished
		if r.finished = s.current.Setup().ID; state != race.Finished {
			r.finished--
		}
	}
	return r
}

// startBackups makes backups on a goroutine of its own. Its finish makes one that
// is still due, but does not wait long for a slow stick.
func (s *Station) startBackups() (finish func()) {
	if s.remove {
		return func() {}
	}
	ctx, giveUp := context.WithCancel(context.Background())
	stopping, done := make(chan struct{}), make(chan struct{})
	before := s.recordState()
	go func() {
		defer close(done)
		s.makeBackups(ctx, before, stopping)
	}()
	return func() {
		defer giveUp()
		close(stopping)
		select {
		case <-done:
		case <-time.After(lastBackupWithin):
			s.log.Warn("there was no time to finish the last backup")
		}
	}
}

func (s *Station) makeBackups(ctx context.Context, before recordState, stopping <-chan struct{}) {
	schedule := backupSchedule{saved: before, savedAt: time.Now()}
	if !s.db.HasBackup(before.label()) {
		schedule.saved.finished = 0
	}
	if err := s.db.CheckBackupFolder(); err != nil {
		s.tellOfBackup("", err)
	}
	var owed string // the label of a backup that waits for its folder
	var checked time.Time
	for last := false; !last; {
		select {
		case <-stopping:
			last = true
		case <-time.After(backupTick):
		}
		state, now := s.recordState(), time.Now()
		label := schedule.due(state, now, last)
		if label == "" && owed != "" && now.Sub(checked) >= checkStickEvery {
			if checked = now; s.db.CheckBackupFolder() == nil {
				label = owed
			}
		}
		if label == "" {
			continue
		}
		path, err := s.db.BackUp(ctx, label)
		if ctx.Err() != nil {
			return
		}
		s.tellOfBackup(path, err)
		if schedule, owed = (backupSchedule{saved: state, savedAt: now}), ""; err != nil && s.db.CheckBackupFolder() != nil {
			owed = label
		}
	}
}

// tellOfBackup takes what [store.Store.BackUp] returns.
func (s *Station) tellOfBackup(path string, err error) {
	if path != "" {
		s.log.Info("a backup is saved", "file", path)
	}
	if err != nil {
		message := fmt.Sprintf("Cannot save a backup: %v. Check the USB stick or the disk.", err)
		if path != "" {
			message += " For now, backups are saved beside the database."
		}
		s.notify("", "backup", message)
	}
}

// tellOfOpening tells what happened when the record was opened.
func (s *Station) tellOfOpening() {
	opened := s.db.Opened()
	s.tellOfBackup(opened.Backup, opened.BackupError)
	if opened.OldBackup != "" {
		s.notify("", "new_database", "This database is new and empty, but an earlier one with its name has backups. "+
			"To get that one back, stop the station and use `lapwing restore` with this file: "+opened.OldBackup)
	}
}
