package station

import (
	"context"
	"log/slog"
	"sync"
	"time"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/store"
)

const (
	// arrivalWindow is the time over which the least delayed arrival is sought.
	arrivalWindow = 3 * time.Second
	// restartJump is the least jump in a sender's clock that counts as its
	// restart. It is above any delay of a passing or a working network.
	restartJump = 5 * time.Second
	// lagTold is how far a line may fall behind before the operator is told.
	lagTold = 2 * time.Second
)

// LineState says whether a line is hearing anything.
type LineState string

// The states of a line.
const (
	Waiting   LineState = "waiting" // for its first samples or events
	Listening LineState = "listening"
	Down      LineState = "down" // and being reopened
	Ended     LineState = "ended"
)

// line is a Line at work.
type line struct {
	Line
	station  *Station
	lapLine  bool      // the station's clock follows it
	decoding *decoding // nil for a line of events

	mu       sync.Mutex
	state    LineState
	problem  string
	run      store.Run
	best     arrival // of the last whole window, or the first of all
	leading  arrival // in the window under way
	window   time.Time
	statuses []event.Status // the latest of each band
	remarks  []string
	learn    bool
	learning *event.Learning
}

func newLine(s *Station, config Line) *line {
	l := &line{Line: config, station: s, state: Waiting}
	if l.Source != nil {
		l.decoding = &decoding{line: l}
	}
	return l
}

func duration(seconds float64) time.Duration { return time.Duration(seconds * float64(time.Second)) }

// arrival notes that a run's clock read t when the station's read at.
type arrival struct {
	t  float64
	at time.Time
}

// lead returns how far the run's clock was ahead. Delays make it less.
func (a arrival) lead(run store.Run) time.Duration { return run.At(a.t).Sub(a.at) }

// listen feeds the station until ctx or the line's source ends.
func (l *line) listen(ctx context.Context) error {
	if l.decoding != nil {
		return l.decoding.listen(ctx)
	}
	err := l.listenToEvents(ctx)
	if ctx.Err() != nil {
		err = nil
	}
	l.setState(Ended, "")
	return err
}

func (l *line) listenToEvents(ctx context.Context) error {
	var mu sync.Mutex // a sender may have several goroutines
	var start time.Time
	return l.Events(ctx, func(e event.Event) {
		mu.Lock()
		defer mu.Unlock()
		h := e.Head()
		if h.Time.IsZero() {
			h.Time = l.station.Now()
		}
		before := start
		if start = h.Time.Add(-duration(h.T)); start.Sub(before).Abs() > restartJump {
			l.begin(start)
			l.setState(Listening, "")
		}
		l.arrived(h.T)
		l.hear(e)
	})
}

// begin starts a run, whose first sample was at start.
func (l *line) begin(start time.Time) {
	run := store.NewRun(l.station.name, l.Name, start)
	l.mu.Lock()
	l.run, l.best, l.leading = run, arrival{}, arrival{}
	l.mu.Unlock()
	l.station.queue.begin(run)
}

func (l *line) setState(state LineState, problem string) {
	l.mu.Lock()
	news := l.state != state || l.problem != problem
	l.state, l.problem = state, problem
	l.mu.Unlock()
	switch {
	case news && problem != "":
		l.station.journal.tell(slog.LevelWarn, problem, "line", l.Name)
	case news:
		l.station.journal.tell(slog.LevelInfo, string(state), "line", l.Name, "source", l.Description)
	}
	l.station.audience.changed()
}

func (l *line) setRemarks(remarks []string) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.remarks = remarks
}

func (l *line) setLearn(on bool) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.learn, l.learning = on, nil
}

// arrived notes that the run's second t has just come in.
func (l *line) arrived(t float64) {
	a := arrival{t, l.station.Now()}
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.best.at.IsZero() {
		l.best, l.window = a, a.at
	}
	if l.leading.at.IsZero() || a.lead(l.run) > l.leading.lead(l.run) {
		l.leading = a
	}
	if a.at.Sub(l.window) < arrivalWindow {
		return
	}
	l.best, l.leading, l.window = l.leading, arrival{}, a.at
	if l.lapLine {
		l.station.clock.follow(l.best.lead(l.run))
	}
}

// hear takes an event of the current run. It waits for no disk and no client.
func (l *line) hear(e event.Event) {
	s := l.station
	l.mu.Lock()
	run := l.run
	l.mu.Unlock()
	e.Head().Time = run.At(e.Head().T)
	switch e := e.(type) {
	case *event.Passing, *event.TimeSync:
		s.queue.add(run, e) // to be announced once stored
		return
	case *event.Position:
		s.queue.add(run, e)
		s.sky.add(e)
	case *event.Status:
		l.noteStatus(e)
	case *event.Learning:
		l.mu.Lock()
		l.learn, l.learning = l.learn && e.State != event.LearningDone, e
		l.mu.Unlock()
	case *event.Notice:
		s.notify(l.Name, e.Code, e.Message)
	default:
		return
	}
	s.audience.publish(Update{Line: l.Name, Event: e})
	s.audience.changed()
}

func (l *line) noteStatus(status *event.Status) {
	if l.decoding != nil {
		l.decoding.scope.noteStatus(status)
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	for i := range l.statuses {
		if l.statuses[i].Protocol == status.Protocol {
			l.statuses[i] = *status
			return
		}
	}
	l.statuses = append(l.statuses, *status)
}

// Live ties a line's sample clock to the station's.
type Live struct {
	Run store.Run
	Up  bool
	// LapLine marks the line that the station's clock follows.
	LapLine bool
	// Status is the latest of the line's first band. It is zero until one has come.
	Status event.Status
	// The run's clock read T when the station's read At, by the least delayed
	// arrival of a few seconds ago.
	T  float64
	At time.Time
}

// Live returns the lines that have delivered anything.
func (s *Station) Live() []Live {
	var lives []Live
	for _, l := range s.lines {
		l.mu.Lock()
		live := Live{Run: l.run, Up: l.state == Listening, LapLine: l.lapLine, T: l.best.t, At: l.best.at}
		if len(l.statuses) > 0 {
			live.Status = l.statuses[0]
		}
		l.mu.Unlock()
		if !live.At.IsZero() {
			lives = append(lives, live)
		}
	}
	return lives
}
