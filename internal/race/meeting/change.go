package meeting

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"
)

// Change is one of the day's changes. Its action says which other fields it takes.
type Change struct {
	Action       string   `json:"action"`
	Entry        int64    `json:"entry,omitzero"`
	Name         string   `json:"name,omitempty"`
	Class        string   `json:"class,omitempty"`
	Transponders []string `json:"transponders,omitempty"`
	// AllClasses gives the transponders to the driver's entries in other classes too.
	AllClasses bool `json:"all_classes,omitzero"`
	Round      int  `json:"round,omitzero"`
	Heat       int  `json:"heat,omitzero"`
	// Final is a letter.
	Final string `json:"final,omitempty"`
	// Position is a place in a heat or on a grid, from 1. Zero means the last.
	Position int `json:"position,omitzero"`
	// Race is a key of the running order.
	Race   string  `json:"race,omitempty"`
	Format *Format `json:"format,omitempty"`
	Timer  *Timer  `json:"timer,omitempty"`
}

// editor makes one change to a copy of a meeting.
type editor struct {
	*Meeting
	outcomes Outcomes
	change   Change
}

// actions each make a change, and say in a sentence what it was.
var actions = map[string]func(editor) (string, error){
	"enter":       editor.enter,
	"withdraw":    onEntry(editor.withdraw),
	"disqualify":  onEntry(editor.disqualify),
	"reinstate":   onEntry(editor.reinstate),
	"transponder": onEntry(editor.setTransponders),
	"move":        onEntry(editor.move),
	"rename":      editor.rename,
	"cancel":      editor.cancel,
	"restore":     editor.restore,
	"reseed":      editor.reseed,
	"draw":        editor.draw,
	"format":      editor.setFormat,
	"timer":       editor.setTimer,
}

// Apply returns the meeting after a change, and a sentence that names the change.
// [Differences] tells all else that it does. No change can take away a race that has started.
func (m *Meeting) Apply(outcomes Outcomes, c Change, now time.Time) (*Meeting, string, error) {
	act := actions[c.Action]
	if act == nil {
		return nil, "", fmt.Errorf("the action is %.40q, but must be one of %s", c.Action, strings.Join(slices.Sorted(maps.Keys(actions)), ", "))
	}
	changed := m.clone()
	text, err := act(editor{changed, outcomes, c})
	if err := cmp.Or(err, changed.checkBrackets()); err != nil {
		return nil, "", err
	}
	before, after := m.Report(outcomes), changed.Report(outcomes)
	if err := cmp.Or(after.checkSize(), checkKept(before, after), checkClashes(after, c)); err != nil {
		return nil, "", err
	}
	return changed.WithNote(now, text), text, nil
}

// WithNote returns the meeting with one more line among the day's changes.
func (m *Meeting) WithNote(made time.Time, text string) *Meeting {
	noted := *m
	noted.Log = append(slices.Clip(m.Log), Note{made, text})
	return &noted
}

func checkKept(before, after *Report) error {
	for i := range before.Races {
		if r := &before.Races[i]; r.started() && after.Race(r.Key) == nil {
			return fmt.Errorf("that would lose %s, which has been run", r.Name)
		}
	}
	return nil
}

// checkClashes refuses what would put one transponder twice in the race that is set
// up, or that a loan is for. In later races it is only warned of, since there is
// still time to lend another.
func checkClashes(after *Report, c Change) error {
	for i := range after.Races {
		if r := &after.Races[i]; (r.State == Ready || r.Key == c.Race && r.toRun()) && r.clash() != "" {
			return fmt.Errorf("in %s, %s", r.Name, r.clash())
		}
	}
	return nil
}

// onEntry finds the entry that a change names, for an action that needs one.
func onEntry(act func(editor, *Entry, *classDay) (string, error)) func(editor) (string, error) {
	return func(ed editor) (string, error) {
		e := ed.entry(ed.change.Entry)
		if e == nil {
			return "", fmt.Errorf("there is no entry %d in this meeting", ed.change.Entry)
		}
		return act(ed, e, ed.classDay(ed.classIndex(e.Class), ed.outcomes))
	}
}

// classes returns the class that a change names, or else all of them.
func (ed editor) classes() (days []*classDay, name string, err error) {
	if ed.change.Class == "" {
		for i := range ed.Classes {
			days = append(days, ed.classDay(i, ed.outcomes))
		}
		return days, "all classes", nil
	}
	i := ed.classIndex(ed.change.Class)
	if i < 0 {
		return nil, "", fmt.Errorf("there is no class %.40q in this meeting", ed.change.Class)
	}
	return []*classDay{ed.classDay(i, ed.outcomes)}, ed.Classes[i].Name, nil
}
