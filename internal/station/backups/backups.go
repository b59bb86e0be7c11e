// Package backups decides when a station's database is backed up, from race control's revision.
package backups

import (
	"cmp"
	"context"
	"fmt"
	"time"

	"github.com/lapwing-timing/lapwing/internal/message"
	"github.com/lapwing-timing/lapwing/internal/station/control"
	"github.com/lapwing-timing/lapwing/internal/station/status"
	"github.com/lapwing-timing/lapwing/internal/store"
	"github.com/lapwing-timing/lapwing/internal/wake"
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

// state is what decides whether a database needs another backup.
type state struct {
	control.Revision
	finished int64 // the latest race that is over
	racing   bool
}

func stateOf(s *control.Snapshot) state {
	now := state{Revision: s.Revision, racing: s.UnderWay()}
	for _, r := range s.Races {
		if !r.Start.IsZero() && (r.ID != s.Current.ID || !now.racing) {
			now.finished = r.ID
		}
	}
	return now
}

func (s state) label() string {
	if s.finished == 0 {
		return "changes"
	}
	return fmt.Sprint("race-", s.finished)
}

// schedule says when to make a backup.
type schedule struct {
	saved   state
	savedAt time.Time
	// finishSeen is when a race without a backup was first seen to be over.
	finishSeen time.Time
}

// due returns the label of the backup to make now, or nothing.
func (b *schedule) due(s state, now time.Time, stopping bool) (label string) {
	b.saved.finished = min(b.saved.finished, s.finished) // a correction can reopen a race
	if s.finished == b.saved.finished {
		b.finishSeen = time.Time{}
	} else if b.finishSeen.IsZero() {
		b.finishSeen = now
	}
	age := now.Sub(b.savedAt)
	decided, heard := s.Decided != b.saved.Decided, s.Heard != b.saved.Heard
	switch {
	case !b.finishSeen.IsZero() && (stopping || now.Sub(b.finishSeen) >= backupAfterRace):
		return s.label()
	case decided && (stopping || !s.racing && age >= backupAfterChange):
		return s.label()
	case (heard || decided) && (stopping || age >= backupWithoutRace):
		return "hourly"
	}
	return ""
}

// Start makes backups on a goroutine of its own. Its finish makes one that
// is still due, but does not wait long for a slow stick.
func Start(db *store.Store, c *control.Control, board *status.Board) (finish func()) {
	opened := db.Opened()
	tell(board, opened.Backup, cmp.Or(opened.BackupError, db.CheckBackupFolder()))
	board.While(opened.OldBackup != "", message.NewDatabase.With(opened.OldBackup))
	ctx, giveUp := context.WithCancel(context.Background())
	running, stop := context.WithCancel(ctx)
	done := make(chan struct{})
	go func() {
		defer close(done)
		makeBackups(ctx, running, db, c, board)
	}()
	return func() {
		defer giveUp()
		stop()
		select {
		case <-done:
		case <-time.After(lastBackupWithin):
			board.Log.Warn("there was no time to finish the last backup")
		}
	}
}

func makeBackups(ctx, running context.Context, db *store.Store, c *control.Control, board *status.Board) {
	plan := schedule{saved: stateOf(c.Snapshot()), savedAt: time.Now()}
	plan.saved.Revision = control.Revision{} // changes from before the station ran count too
	if db.Opened().AfterCrash {
		plan.saved.Decided = -1
	}
	if !db.HasBackup(plan.saved.label()) {
		plan.saved.finished = 0
	}
	owed := "" // the label of a backup that waits for its folder
	failing := db.CheckBackupFolder() != nil
	var checked time.Time
	for last := false; !last; {
		last = !wake.Sleep(running, backupTick)
		current, now := stateOf(c.Settled()), time.Now()
		label := plan.due(current, now, last)
		if failing && now.Sub(checked) >= checkStickEvery {
			checked, failing = now, db.CheckBackupFolder() != nil
			if !failing {
				label = cmp.Or(label, owed)
				board.Clear(message.BackupFailed, "")
			}
		}
		if label == "" {
			continue
		}
		path, err := db.BackUp(ctx, label)
		if ctx.Err() != nil {
			return
		}
		tell(board, path, err)
		plan, owed = schedule{saved: current, savedAt: now}, label
		failing = err != nil && db.CheckBackupFolder() != nil
	}
}

// tell takes what [store.Store.BackUp] returns.
func tell(board *status.Board, path string, err error) {
	if path != "" {
		board.Log.Info("a backup is saved", "file", path)
	}
	switch {
	case err == nil:
		board.Clear(message.BackupFailed, "")
	case path == "":
		board.Show(message.BackupFailed.With(err))
	default:
		board.Show(message.BackupBeside.With(err))
	}
}
