package recorder

import (
	"context"
	"time"

	"github.com/lapwing-timing/lapwing/internal/message"
	"github.com/lapwing-timing/lapwing/internal/wake"
)

const (
	// checkFileEvery is how soon a station that writes nothing notices that its file has gone.
	checkFileEvery = 500 * time.Millisecond
	// Each try to write the record anew may copy all of it, so tries slow down to this.
	slowestRetry = 8 * time.Second
)

// watchFile writes the record anew whenever its file is deleted, replaced or
// unmounted, until ctx ends.
func (r *Recorder) watchFile(ctx context.Context) {
	for pause := checkFileEvery; wake.Sleep(ctx, pause); {
		if cause := r.db.CheckFile(); cause == nil || r.writeAnew(ctx, cause) {
			pause = checkFileEvery
		} else {
			pause = min(2*pause, slowestRetry)
		}
	}
}

// writeAnew raises the alarm, and reports whether it could end it.
func (r *Recorder) writeAnew(ctx context.Context, cause error) bool {
	r.Flush()
	aside, err := r.db.WriteAnew(ctx)
	if err != nil {
		if ctx.Err() == nil {
			r.status.While(true, message.DatabaseGone.With(cause, err))
		}
		return false
	}
	r.Flush()
	r.status.Clear(message.DatabaseGone, "")
	if aside == "" {
		r.status.Show(message.DatabaseSaved.With(cause))
	} else {
		r.status.Show(message.DatabaseAside.With(cause, aside))
	}
	return true
}
