package lines

import (
	"context"
	"errors"
	"sync"
	"time"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/message"
	"github.com/lapwing-timing/lapwing/internal/store"
)

const (
	// restartJump is the least jump in a sender's clock that counts as its
	// restart. It is above any delay of a passing or a working network.
	restartJump = 5 * time.Second
	// senderSilence is three of a stock decoder's statuses.
	senderSilence = 16 * time.Second
	// lagTold is how far a line may fall behind before the operator is told.
	lagTold = 2 * time.Second
)

// State says whether a line is hearing anything.
type State string

// The states of a line.
const (
	Waiting   State = "waiting" // for its first samples or events
	Listening State = "listening"
	Down      State = "down" // and being reopened
	Ended     State = "ended"
)

// line is a Line at work.
type line struct {
	Line
	site     Site
	lapLine  bool      // the station's clock follows it
	decoding *Decoding // nil for a line of events

	mu       sync.Mutex
	state    State
	problem  string
	run      store.Run
	best     arrival        // of the last whole window, or the first of all
	leading  arrival        // in the window under way
	window   time.Time      // its start
	heard    time.Time      // the latest arrival
	lostT    float64        // the run's clock after its latest loss of samples
	statuses []event.Status // the latest of each band
	remarks  []string
	learn    bool
	learning *event.Learning
}

func duration(seconds float64) time.Duration { return time.Duration(seconds * float64(time.Second)) }

// listen feeds the station until ctx or the line's source ends.
func (l *line) listen(ctx context.Context) error {
	listen := l.listenToEvents
	if l.decoding != nil {
		listen = l.decoding.listen
	} else if !l.Decoder.IsZero() {
		listen = l.listenToDecoder
	}
	err := listen(ctx)
	if errors.Is(err, context.Canceled) {
		err = nil
	}
	switch {
	case err != nil:
		l.setState(Ended, err.Error())
	case ctx.Err() != nil: // the station itself is stopping
	case l.Source != nil:
		l.setState(Ended, l.Source.Status().Problem) // a file may have been cut off
	default:
		l.setState(Ended, "")
	}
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
			h.Time = l.site.Clock.Now()
		}
		before := start
		if start = h.Time.Add(-duration(h.T)); start.Sub(before).Abs() > restartJump {
			l.begin(start)
		}
		l.arrived(h.T)
		l.setState(Listening, "")
		l.hear(e)
	})
}

// begin starts a run, whose first sample was at start.
func (l *line) begin(start time.Time) {
	run := store.NewRun(l.site.Name, l.Name, start)
	l.mu.Lock()
	l.run, l.best, l.leading = run, arrival{}, arrival{}
	l.mu.Unlock()
	l.site.Recorder.Begin(run)
}

// changeState reports whether the state is news.
func (l *line) changeState(state State, problem string) bool {
	l.mu.Lock()
	news := l.state != state || l.problem != problem
	l.state, l.problem = state, problem
	l.mu.Unlock()
	if news {
		l.site.Status.Announce()
	}
	return news
}

// setState also logs the change.
func (l *line) setState(state State, problem string) {
	news := l.changeState(state, problem)
	switch {
	case !news:
	case problem != "":
		l.site.Status.Log.Warn(problem, "line", l.Name)
	case state == Listening:
		l.site.Status.Log.Info("listening", "line", l.Name, "source", l.Description)
	case state == Ended:
		l.site.Status.Log.Info("the source has ended, and the station stays up", "line", l.Name)
	}
}

// checkSender marks a line of events as down when its regular statuses stop.
func (l *line) checkSender(now time.Time) {
	l.mu.Lock()
	silent := l.decoding == nil && l.state == Listening && len(l.statuses) > 0 && now.Sub(l.heard) > senderSilence
	l.mu.Unlock()
	if silent {
		l.setState(Down, "the decoder has fallen silent")
	}
}

func (l *line) currentRun() store.Run {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.run
}

func (l *line) lostUntil(t float64) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.lostT = t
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

// hear takes an event of the current run. It waits for no disk and no client.
func (l *line) hear(e event.Event) {
	run := l.currentRun()
	e.Head().Time = run.At(e.Head().T)
	switch e := e.(type) {
	case *event.Passing, *event.Approach, *event.TimeSync, *event.Position:
	case *event.Status:
		l.noteStatus(e)
	case *event.Learning:
		l.mu.Lock()
		l.learn, l.learning = l.learn && e.State != event.LearningDone, e
		l.mu.Unlock()
		if e.State == event.LearningDone {
			l.site.Status.Log.Info("an RC4 transponder has been learned", "line", l.Name, "number", e.ID)
		}
	case *event.Notice:
		l.show(e)
	default:
		return
	}
	l.site.Recorder.Hear(run, e)
}

func (l *line) show(n *event.Notice) {
	m := message.Worded(n.Code, n.Message)
	m.Line = l.Name
	l.site.Status.ShowForAWhile(m)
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
