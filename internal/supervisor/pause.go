package supervisor

import (
	"time"

	"github.com/lapwing-timing/lapwing/internal/config"
	"github.com/lapwing-timing/lapwing/internal/message"
	"github.com/lapwing-timing/lapwing/internal/station"
)

// quietFor is how long no passing must come before the track is taken to be empty.
const quietFor = 2 * time.Minute

// traffic tells whether the track is in use. That is the only sign of a practice,
// or of a race in a scoring program or at a hub.
type traffic struct {
	lastSeq     int64
	lastPassing time.Time
}

// note looks for passings that have come since it was last called.
func (t *traffic) note(st *station.Station) {
	seq := st.Recorder.LastSeq()
	if seq != t.lastSeq {
		t.lastSeq, t.lastPassing = seq, time.Now()
	}
}

func (t *traffic) isBusy() bool { return time.Since(t.lastPassing) < quietFor }

// resume runs an instance in place of one that has been closed. Nothing listened
// between the two, so the operator is told if the track was in use.
func (s *Supervisor) resume(in *instance, settings config.Settings, cfg config.Config) {
	s.traffic.note(in.station)
	if s.traffic.isBusy() {
		in.station.Status.ShowForAWhile(message.Paused.With())
	}
	s.run(in, settings, cfg)
}
