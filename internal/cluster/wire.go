package cluster

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/store"
)

const (
	// version changes when a hub could misread an older station's messages.
	version = 1
	// maxNameBytes bounds the name of a station or a line.
	maxNameBytes = 800
	// maxLines is the most that one station may report.
	maxLines = 100
	// maxSeconds bounds a reading of a run's clock, at over 30 years.
	maxSeconds = 1e9
)

// mark names a record in a station's log. The zero mark stands before the first.
// The run tells it from a record of the same number in another database.
type mark struct {
	Run    int64 `json:"run"`
	Origin int64 `json:"n"`
}

func markOf(r store.Record) mark { return mark{r.Run.UID, r.Origin} }

// sender begins every message from a station.
type sender struct {
	Version int    `json:"version"`
	Station string `json:"station"`
}

func (s sender) check() error {
	if s.Version != version {
		return fmt.Errorf("the station speaks version %d and the hub version %d: install the same release on both", s.Version, version)
	}
	return checkName("station", s.Station)
}

func checkName(of, name string) error {
	if name == "" || len(name) > maxNameBytes {
		return fmt.Errorf("a %s's name needs from 1 to %d bytes", of, maxNameBytes)
	}
	return nil
}

// wireRun is a run, less what the message says anyway.
type wireRun struct {
	Line  string    `json:"line"`
	Start time.Time `json:"start"`
}

// wireRecord holds a passing, an approach or a time code.
type wireRecord struct {
	mark
	Passing  *event.Passing  `json:"passing,omitempty"`
	Approach *event.Approach `json:"approach,omitempty"`
	TimeSync *event.TimeSync `json:"timesync,omitempty"`
}

// wireBatch is a batch as it travels.
type wireBatch struct {
	sender
	After   mark              `json:"after"`
	Runs    map[int64]wireRun `json:"runs"`
	Records []wireRecord      `json:"records"`
}

// batch is a part of one station's log, of at least one record.
type batch struct {
	station string
	// after is the record that the first one follows.
	after   mark
	records []store.Record
}

func (b batch) marshal() ([]byte, error) {
	w := wireBatch{sender: sender{version, b.station}, After: b.after, Runs: map[int64]wireRun{}}
	for _, r := range b.records {
		w.Runs[r.Run.UID] = wireRun{r.Run.Line, r.Run.Start}
		record := wireRecord{mark: markOf(r)}
		record.Passing, _ = r.Event.(*event.Passing)
		record.Approach, _ = r.Event.(*event.Approach)
		record.TimeSync, _ = r.Event.(*event.TimeSync)
		w.Records = append(w.Records, record)
	}
	return json.Marshal(w)
}

func unmarshalBatch(data []byte) (batch, error) {
	var w wireBatch
	if err := json.Unmarshal(data, &w); err != nil {
		return batch{}, err
	}
	if err := w.check(); err != nil {
		return batch{}, err
	}
	b := batch{station: w.Station, after: w.After}
	for _, record := range w.Records {
		run := w.Runs[record.Run]
		r := store.Record{Origin: record.Origin, Run: store.Run{UID: record.Run, Station: w.Station, Line: run.Line, Start: run.Start}}
		switch {
		case record.Passing != nil:
			r.Event = record.Passing
		case record.Approach != nil:
			r.Event = record.Approach
		case record.TimeSync != nil:
			r.Event = record.TimeSync
		}
		if err := errors.Join(r.Validate(), checkName("line", run.Line)); err != nil {
			return batch{}, err
		}
		b.records = append(b.records, r)
	}
	if len(b.records) == 0 {
		return batch{}, errors.New("a batch has no records")
	}
	return b, nil
}

// beyond returns the records that follow held, or none if the batch leaves a
// gap or brings nothing new. A batch from the top of a log is always taken,
// since the station may have a new database.
func (b batch) beyond(held mark) []store.Record {
	for i, r := range b.records {
		if markOf(r) == held {
			return b.records[i+1:]
		}
	}
	if b.after == held || b.after == (mark{}) {
		return b.records
	}
	return nil
}

// report is what a station tells the hub every second.
type report struct {
	sender
	// Process tells apart two stations of one name.
	Process string    `json:"process"`
	Now     time.Time `json:"now"`
	// Echo is the stamp on the last answer, and EchoAt is when that came. With
	// them the hub knows all four times of a round trip.
	Echo   stamp     `json:"echo"`
	EchoAt time.Time `json:"echo_at"`
	// Backlog counts the records that the hub has not confirmed.
	Backlog int64        `json:"backlog"`
	Lines   []lineReport `json:"lines"`
}

// stamp is a reading of one hub process's clock.
type stamp struct {
	Process string    `json:"process"`
	Time    time.Time `json:"time"`
}

type lineReport struct {
	wireRun
	Run     int64   `json:"run"`
	Up      bool    `json:"up"`
	NoiseDB float64 `json:"noise_db"`
	// The run's clock read T when the station's read At.
	T  float64   `json:"t"`
	At time.Time `json:"at"`
	// LostT is where the latest gap in the run's samples ends.
	LostT float64 `json:"lost_t,omitzero"`
}

func unmarshalReport(data []byte) (r report, err error) {
	if err := json.Unmarshal(data, &r); err != nil {
		return r, err
	}
	if len(r.Lines) > maxLines {
		return r, fmt.Errorf("a station may have at most %d lines", maxLines)
	}
	for _, l := range r.Lines {
		if err := checkName("line", l.Line); err != nil {
			return r, err
		}
		if math.Abs(l.T) > maxSeconds {
			return r, fmt.Errorf("a line's clock cannot read %g s", l.T)
		}
	}
	return r, r.check()
}

// roundTrip returns how long the network took for the last answer and this
// report, and how far the hub's clock is ahead of the station's. That is right
// to within half the round trip, however the delay was shared between the ways.
func (r report) roundTrip(arrived time.Time) (tripS, aheadS float64) {
	tripS = max(0, (arrived.Sub(r.Echo.Time) - r.Now.Sub(r.EchoAt)).Seconds())
	return tripS, arrived.Sub(r.Now).Seconds() - tripS/2
}

// answer is the hub's reply to a report.
type answer struct {
	Stamp stamp `json:"stamp"`
	// Held is the last record that the hub has stored.
	Held mark `json:"held"`
	// Busy says that batches are waiting their turn, so Held may lag.
	Busy bool `json:"busy,omitempty"`
	// TakesApproaches is left out by a hub of the first release, which would refuse a whole batch for one.
	TakesApproaches bool `json:"takes_approaches,omitempty"`
	// Refusal says why the station must not send.
	Refusal string `json:"refusal,omitempty"`
}
