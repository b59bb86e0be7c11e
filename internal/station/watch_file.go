package station

import (
	"context"
	"fmt"
	"time"
)

const (
	// checkFileEvery is how soon a station that writes nothing notices that its file has gone.
	checkFileEvery = 500 * time.Millisecond
	// Each try to write the record anew may copy all of it, so tries slow down to this.
	slowestRetry = 8 * time.Second
)

// watchFile writes the record anew whenever its file is deleted, replaced or
// unmounted, until ctx ends.
func (s *Station) watchFile(ctx context.Context) {
	for pause := checkFileEvery; ; {
		select {
		case <-ctx.Done():
			return
		case <-time.After(pause):
		}
		if cause := s.db.CheckFile(); cause == nil || s.writeAnew(ctx, cause) {
			pause = checkFileEvery
		} else {
			pause = min(2*pause, slowestRetry)
		}
	}
}

// writeAnew raises the alarm, and reports whether it could end it.
func (s *Station) writeAnew(ctx context.Context, cause error) bool {
	s.writeQueue()
	aside, err := s.db.WriteAnew(ctx)
	if err != nil {
		if ctx.Err() == nil {
			s.notify("", "database_gone", fmt.Sprintf("Alarm: %v. It cannot be written again: %v. Try to download the record from the page now.", cause, err))
		}
		return false
	}
	s.writeQueue()
	message := fmt.Sprintf("Alarm: %v. The station has written it again from the file that it had open. Find out why this happened.", cause)
	if aside != "" {
		message += " The other file is now " + aside
	}
	s.notify("", "database_written_again", message)
	return true
}
