package flightlog

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/lapwing-timing/lapwing/internal/parse/text"
)

const (
	// maxLetters bounds each text of a correction.
	maxLetters = 200
	// maxReleaseM is higher than any tow goes.
	maxReleaseM = 10_000
	// sameFlight is how far a flight's first fix may move when it is worked out again, and the flight keep its corrections.
	sameFlight = 30 * time.Second
)

// Correction is what race control has typed for one flight. It is kept beside the
// fixes, which never change. What it leaves out stays as it was heard.
type Correction struct {
	Crew
	Registration string     `json:"registration,omitempty"`
	Takeoff      *time.Time `json:"takeoff,omitempty"`
	Landing      *time.Time `json:"landing,omitempty"`
	Launch       Method     `json:"launch,omitempty"`
	ReleaseM     *float64   `json:"release_m,omitempty"`
	Tug          string     `json:"tug,omitempty"`
	// Down says that the aircraft has landed, at a time that nobody knows.
	Down bool `json:"down,omitzero"`
	// Void strikes out what was no flight.
	Void bool `json:"void,omitzero"`
}

// Clean puts each text on one line, and says which value cannot be right.
func (c *Correction) Clean() error {
	for _, typed := range []*string{&c.Pilot, &c.SecondPilot, &c.Note, &c.Registration, &c.Tug} {
		*typed = text.OneLine(*typed)
		if utf8.RuneCountInString(*typed) > maxLetters {
			return fmt.Errorf("a name or a note can have at most %d letters", maxLetters)
		}
	}
	switch {
	case !slices.Contains([]Method{"", Winch, Aerotow, Self}, c.Launch):
		return fmt.Errorf("the launch is winch, aerotow or self, not %.20q", c.Launch)
	case c.ReleaseM != nil && !(*c.ReleaseM >= 0 && *c.ReleaseM <= maxReleaseM):
		return fmt.Errorf("the release is from 0 to %d m above the field", maxReleaseM)
	}
	return nil
}

// Check cleans the correction of a flight, and says why that flight, among those that were heard, could not be right with it.
func (c *Correction) Check(id string, heard []Flight) error {
	if err := c.Clean(); err != nil {
		return err
	}
	flights := Correct(heard, map[string]Correction{id: *c})
	f := flights[slices.IndexFunc(flights, func(f Flight) bool { return f.ID == id })]
	_, began, _ := ParseID(id)
	switch {
	case f.Began().Sub(began).Abs() > 24*time.Hour || f.Began().Year() < 1970:
		return errors.New("the take-off would be on another day")
	case f.Landing == nil:
	case f.Landing.Before(f.Began()):
		return errors.New("the landing would be before the take-off")
	case f.Landing.Sub(f.Began()) > 24*time.Hour:
		return errors.New("the flight would last more than 24 hours")
	}
	return nil
}

// ID returns the name of the flight that an aircraft began at a time.
func ID(aircraft string, began time.Time) string { return fmt.Sprintf("%s-%d", aircraft, began.Unix()) }

// ParseID is the inverse of [ID].
func ParseID(id string) (aircraft string, began time.Time, ok bool) {
	cut := strings.LastIndex(id, "-")
	unix, err := strconv.ParseInt(id[cut+1:], 10, 64)
	if cut <= 0 || err != nil {
		return "", time.Time{}, false
	}
	return id[:cut], time.Unix(unix, 0).UTC(), true
}

// Correct returns the flights with their corrections, which are by the flights' IDs. One that fits no
// flight that was heard makes a flight of its own, so that nothing typed is lost.
func Correct(heard []Flight, corrections map[string]Correction) []Flight {
	flights := slices.Clone(heard)
	for _, id := range slices.Sorted(maps.Keys(corrections)) {
		aircraft, began, _ := ParseID(id)
		i := slices.IndexFunc(flights[:len(heard)], func(f Flight) bool {
			_, hasItsOwn := corrections[f.ID]
			return f.ID == id || !hasItsOwn && f.Aircraft == aircraft && f.FirstHeard.Sub(began).Abs() <= sameFlight
		})
		if i < 0 {
			i = len(flights)
			flights = append(flights, Flight{Aircraft: aircraft, Airborne: true})
		}
		flights[i].ID = id
		flights[i].apply(corrections[id])
	}
	sortFlights(flights)
	return flights
}

func (f *Flight) apply(c Correction) {
	f.Correction, f.Crew, f.Void = &c, c.Crew, c.Void
	typed := func(field Field) {
		f.Estimated = slices.DeleteFunc(slices.Clone(f.Estimated), func(other Field) bool { return other == field })
	}
	if c.Registration != "" {
		f.Registration = c.Registration
	}
	if c.Takeoff != nil {
		f.Takeoff = new(c.Takeoff.UTC())
		typed(FieldTakeoff)
	}
	if c.Landing != nil {
		f.Landing = new(c.Landing.UTC())
		typed(FieldLanding)
	}
	if c.ReleaseM != nil {
		f.ReleaseM = c.ReleaseM
		typed(FieldRelease)
	}
	if c.Launch != "" {
		f.Launch = &c.Launch
	}
	if c.Tug != "" || c.Launch == Winch || c.Launch == Self {
		f.Tug, f.TugName = c.Tug, ""
	}
	f.TypedDown = f.Airborne && (c.Landing != nil || c.Down)
	f.Airborne = f.Airborne && !f.TypedDown && !c.Void
	f.setDuration()
}
