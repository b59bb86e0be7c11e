package station

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/decoder"
	"github.com/lapwing-timing/lapwing/internal/input/radio"
	"github.com/lapwing-timing/lapwing/internal/race"
)

// maxName lets a station's name and a line's fit together in a race's rules.
const maxName = 64

// Line is one source of a station. It needs a Source or Events.
type Line struct {
	Name string
	// Description says where the line's signal comes from, for people.
	Description string
	// Source brings samples, which are decoded by the Options.
	Source  *radio.Radio
	Options decoder.Options
	// Events delivers ready-made events until ctx ends, or they do. Their Time,
	// if set, is on the station's clock; otherwise they count as heard just now.
	// A jump in Time less T is taken for a restart of the sender's clock.
	Events func(ctx context.Context, emit func(event.Event)) error
}

// timingLines returns the names that the line's passings carry: those of the
// lines on its map, if it has any, or else its own.
func (l Line) timingLines() (names []string) {
	for _, gate := range l.Options.Lines {
		names = append(names, gate.Name)
	}
	for _, circle := range l.Options.Circles {
		names = append(names, circle.Name)
	}
	if names == nil {
		return []string{l.Name}
	}
	return names
}

// setLines checks the lines and the default rules. Unless those say otherwise,
// the first line that is no split ends the laps: were all to, every further
// loop on the track would count laps of its own.
func (s *Station) setLines(lines []Line, rules race.Rules) error {
	var timing []string
	for i, l := range lines {
		if err := checkName("line", l.Name); err != nil {
			return err
		}
		if slices.ContainsFunc(lines[:i], func(other Line) bool { return other.Name == l.Name }) {
			return refuse(ErrInvalid, "two lines are named %q", l.Name)
		}
		if err := l.check(); err != nil {
			return refuse(ErrInvalid, "line %s: %w", l.Name, err)
		}
		s.lines = append(s.lines, newLine(s, l))
		timing = append(timing, l.timingLines()...)
	}
	if i := slices.IndexFunc(timing, rules.EndsLap); i >= 0 && len(rules.Finish) == 0 {
		rules.Finish = []string{timing[i]}
	}
	if err := errors.Join(rules.Validate(), checkLineNames(rules, timing)); err != nil {
		return refusal{err, ErrInvalid}
	}
	s.rules = rules
	if i := slices.IndexFunc(lines, func(l Line) bool { return slices.ContainsFunc(l.timingLines(), rules.EndsLap) }); i >= 0 {
		s.lines[i].lapLine = true
	}
	return nil
}

// checkName checks either half of STATION/LINE.
func checkName(of, name string) error {
	unfit := func(r rune) bool { return r == '/' || unicode.IsControl(r) }
	if name == "" || utf8.RuneCountInString(name) > maxName || strings.ContainsFunc(name, unfit) {
		return refuse(ErrInvalid, "a %s's name has from 1 to %d letters and no slash, unlike %q", of, maxName, name)
	}
	return nil
}

// checkLineNames catches a slip in a line's name. Another station's line passes,
// since that station may join later.
func checkLineNames(rules race.Rules, known []string) error {
	for _, name := range slices.Concat(rules.Finish, rules.Splits) {
		if !slices.Contains(known, name) && !strings.Contains(name, "/") {
			return fmt.Errorf("there is no line %q: this station has %q, and another station's is written STATION/LINE", name, known)
		}
	}
	return nil
}

// LineNames returns the timing lines that a race can use: the station's own, and
// then those of the stations that have forwarded to it.
func (s *Station) LineNames() []string {
	names := []string{}
	for _, l := range s.lines {
		names = appendNew(names, l.timingLines()...)
	}
	for _, run := range s.db.Runs() {
		if !run.Local {
			names = appendNew(names, run.Label(""))
		}
	}
	return names
}
