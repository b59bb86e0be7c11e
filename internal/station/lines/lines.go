// Package lines owns a station's sources and their decoders, with their health and their checks.
// Each line decodes on a goroutine of its own, and hands what it hears to the recorder without waiting.
package lines

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/decoder"
	"github.com/lapwing-timing/lapwing/internal/input/follow"
	"github.com/lapwing-timing/lapwing/internal/input/radio"
	"github.com/lapwing-timing/lapwing/internal/race"
	"github.com/lapwing-timing/lapwing/internal/station/refuse"
)

// maxName lets a station's name and a line's fit together in a race's rules.
const maxName = 64

// Line is one source of a station. It needs a Source, a Decoder or Events.
type Line struct {
	Name string
	// Description says where the line's signal comes from, for people.
	Description string
	// Source brings samples, which are decoded by the Options.
	Source  *radio.Radio
	Options decoder.Options
	// Decoder is another maker's, which brings passings.
	Decoder follow.Source
	// Events delivers ready-made events until ctx ends, or they do. Their Time,
	// if set, is on the station's clock; otherwise they count as heard just now.
	// A jump in Time less T is taken for a restart of the sender's clock.
	Events func(ctx context.Context, emit func(event.Event)) error
}

// Simulated reports whether the line's source makes its signal up.
func (l Line) Simulated() bool {
	if l.Source == nil {
		return false
	}
	source, _ := l.Source.Origin()
	return source.Kind == radio.Simulator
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

// Check checks a station's name, if it has one, its lines and its default rules, and returns those rules.
// Unless they say otherwise, the first line that is no split ends the laps: were all to, every further
// loop on the track would count laps of its own.
func Check(station string, lines []Line, rules race.Rules) (race.Rules, error) {
	if err := checkName("station", cmp.Or(station, "station")); err != nil {
		return rules, err
	}
	var timing []string
	for i, l := range lines {
		if err := checkName("line", l.Name); err != nil {
			return rules, err
		}
		if slices.ContainsFunc(lines[:i], func(other Line) bool { return other.Name == l.Name }) {
			return rules, refuse.Invalid("two lines are named %q", l.Name)
		}
		if err := l.check(); err != nil {
			return rules, refuse.Invalid("line %s: %w", l.Name, err)
		}
		timing = append(timing, l.timingLines()...)
	}
	if i := slices.IndexFunc(timing, rules.EndsLap); i >= 0 && len(rules.Finish) == 0 {
		rules.Finish = []string{timing[i]}
	}
	if err := errors.Join(rules.Validate(), CheckNames(rules, timing)); err != nil {
		return rules, refuse.Invalid("%w", err)
	}
	return rules, nil
}

// checkName checks either half of STATION/LINE.
func checkName(of, name string) error {
	unfit := func(r rune) bool { return r == '/' || unicode.IsControl(r) }
	if name == "" || utf8.RuneCountInString(name) > maxName || strings.ContainsFunc(name, unfit) {
		return refuse.Invalid("a %s's name has from 1 to %d letters and no slash, unlike %q", of, maxName, name)
	}
	return nil
}

// CheckNames catches a slip in a line's name. Another station's line passes,
// since that station may join later.
func CheckNames(rules race.Rules, known []string) error {
	for _, name := range slices.Concat(rules.Finish, rules.Splits) {
		if !slices.Contains(known, name) && !strings.Contains(name, "/") {
			return fmt.Errorf("there is no line %q: this station has %q, and another station's is written STATION/LINE", name, known)
		}
	}
	return nil
}
