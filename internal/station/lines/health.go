package lines

import (
	"slices"
	"time"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/message"
	"github.com/lapwing-timing/lapwing/internal/protocols"
	"github.com/lapwing-timing/lapwing/internal/setupcheck"
)

// Health is how one source fares.
type Health struct {
	Name        string `json:"name"`
	Description string `json:"description"`
	// Device says what was opened, and how it is set.
	Device string `json:"device,omitempty"`
	State  State  `json:"state"`
	// Problem says why the line is down.
	Problem string `json:"problem,omitempty"`
	// Rate and FreqHz are zero for a line of ready-made events.
	Rate   float64 `json:"rate_hz,omitzero"`
	FreqHz float64 `json:"freq_hz,omitzero"`
	// Statuses holds the latest of each band.
	Statuses []event.Status `json:"statuses"`
	// Advice says what to do about the gain, if anything.
	Advice      string                 `json:"advice,omitempty"`
	AdvisedGain *setupcheck.GainChange `json:"advised_gain,omitempty"`
	// Remarks are the receivers' and the station's, as whole sentences.
	Remarks []string `json:"remarks,omitempty"`
	// LostS is the time for which samples were lost, and Reopens counts how
	// often the source had to be opened again.
	LostS   float64 `json:"lost_s"`
	Reopens int     `json:"reopens"`
	// CanLearn and CanSave tell whether the line listens for RC4, and whether it
	// has samples to save.
	CanLearn bool `json:"can_learn"`
	CanSave  bool `json:"can_save"`
	// Learn tells whether RC4 learning is switched on, and Learning its last step.
	Learn    bool            `json:"learning_on"`
	Learning *event.Learning `json:"learning,omitempty"`
}

// Health returns how each line fares now.
func (s *Set) Health() []Health {
	all := make([]Health, len(s.lines))
	for i, l := range s.lines {
		all[i] = l.health()
	}
	return all
}

func (l *line) health() Health {
	l.mu.Lock()
	h := Health{
		Name: l.Name, Description: l.Description, State: l.state, Problem: l.problem,
		Statuses: append([]event.Status{}, l.statuses...), Remarks: l.remarks, Learn: l.learn, Learning: l.learning,
	}
	lag := l.best.at.Sub(l.site.Recorder.TimeOf(l.run, l.best.t))
	if l.state == Listening && !l.best.at.IsZero() && lag > lagTold {
		h.Remarks = append(slices.Clip(h.Remarks), message.LineBehind.With(lag.Round(time.Second)).String())
	}
	l.mu.Unlock()
	if l.decoding != nil {
		status := l.Source.Status()
		signal, levels := l.decoding.scope.levels(status)
		h.Device, h.LostS, h.Reopens = status.Device, status.LostSeconds, int(status.Reopens)
		h.Rate, h.FreqHz = signal.Rate, signal.FreqHz
		h.Advice, h.AdvisedGain = levels.Advice(), levels.AdvisedGain()
		h.CanSave = signal.Encoding.IsIQ() || signal.Encoding.IsReal()
		h.CanLearn = h.State == Listening && slices.ContainsFunc(h.Statuses, onALoop) &&
			(len(l.Options.Protocols) == 0 || slices.Contains(l.Options.Protocols, event.RC4))
	}
	return h
}

func onALoop(s event.Status) bool { return protocols.Loop.Holds(s.Protocol) }
