package lines

import (
	"context"
	"slices"
	"time"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/input/follow"
	"github.com/lapwing-timing/lapwing/internal/message"
)

// following is a line that another maker's decoder times.
type following struct {
	*line
	health follow.Health
	// zero is the Time at which the current run's T is zero.
	zero time.Time
}

func (l *line) listenToDecoder(ctx context.Context) error {
	f := &following{line: l}
	l.Decoder.Follow(ctx, follow.Station{Now: l.site.Clock.Now, LoopWidthM: l.Options.LoopWidthM, Emit: f.emit, Report: f.report})
	return nil
}

func (f *following) emit(e event.Event) {
	head := e.Head()
	zero := head.Time.Add(-duration(head.T))
	if zero.Sub(f.zero).Abs() > time.Millisecond { // Less than that is rounding.
		f.zero = zero
		f.begin(zero.Round(time.Microsecond))
	}
	f.arrived(head.T)
	f.showState() // The line may have been marked as silent.
	f.hear(e)
}

// report shows the messages that are new, and clears those that have ended.
func (f *following) report(health follow.Health) {
	before := f.health.Messages
	f.health = health
	for _, m := range before {
		if !holds(health.Messages, m) {
			f.site.Status.Clear(m.Kind, f.Name)
		}
	}
	for _, m := range health.Messages {
		if !holds(before, m) {
			m.Line = f.Name
			f.site.Status.Show(m)
		}
	}
	f.showState()
}

func holds(messages []message.Message, wanted message.Message) bool {
	return slices.ContainsFunc(messages, func(m message.Message) bool { return m.String() == wanted.String() })
}

// showState marks the line as down while it has an alarm. The latest one is the most exact.
func (f *following) showState() {
	for _, m := range slices.Backward(f.health.Messages) {
		if m.Severity == message.Alarm {
			f.changeState(Down, m.String()) // The message is in the log already.
			return
		}
	}
	if f.health.Connected {
		f.setState(Listening, "")
	}
}
