package flightlog

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"time"
)

// Flight is one line of the log. Times are in UTC, to the second. What is unknown is nil.
type Flight struct {
	ID string `json:"id"`
	// Aircraft is the sender's address.
	Aircraft string `json:"aircraft"`
	// The log leaves these names to its caller.
	Registration      string `json:"registration,omitempty"`
	CompetitionNumber string `json:"competition_number,omitempty"`
	Name              string `json:"name,omitempty"`
	Crew

	Takeoff   *time.Time `json:"takeoff"`
	Landing   *time.Time `json:"landing"`
	DurationS *float64   `json:"duration_s"`
	Launch    *Method    `json:"launch"`
	// ReleaseM is above the place of the take-off.
	ReleaseM *float64 `json:"release_m"`
	// Tug is the aircraft that towed this one, and Towed the one that this one towed.
	Tug   string `json:"tug,omitempty"`
	Towed string `json:"towed,omitempty"`
	// TugName is left to the log's caller too.
	TugName string `json:"tug_name,omitempty"`
	// Estimated names the values that were worked out, and not heard.
	Estimated []Field `json:"estimated,omitempty"`
	// Airborne is false once the aircraft is known to be down, even if the time of its landing is not.
	Airborne bool `json:"airborne"`
	// TypedDown tells that no landing was heard, and only a correction says that it is down.
	TypedDown   bool      `json:"typed_down,omitzero"`
	TookOffAway bool      `json:"took_off_away,omitzero"`
	LandedAway  bool      `json:"landed_away,omitzero"`
	FirstHeard  time.Time `json:"first_heard,omitzero"`
	LastHeard   Heard     `json:"last_heard,omitzero"`

	// Correction is what was typed. The values above have it applied.
	Correction *Correction `json:"correction,omitempty"`
	Void       bool        `json:"void,omitzero"`
	// Revision numbers that correction. It is left to the log's caller.
	Revision int64 `json:"revision,omitzero"`
}

// Crew is what no radio can tell.
type Crew struct {
	Pilot       string `json:"pilot,omitempty"`
	SecondPilot string `json:"second_pilot,omitempty"`
	Note        string `json:"note,omitempty"`
}

// Heard is when and where an aircraft was heard.
type Heard struct {
	Time time.Time `json:"time"`
	Lat  float64   `json:"lat"`
	Lon  float64   `json:"lon"`
	// HeightM is above sea level.
	HeightM float64 `json:"height_m"`
}

// Field names a value of a flight, as its JSON does.
type Field string

// The fields that can be estimated.
const (
	FieldTakeoff Field = "takeoff"
	FieldLanding Field = "landing"
	FieldRelease Field = "release_m"
)

// Began returns the take-off, or else the earliest time that is known of the flight.
func (f Flight) Began() time.Time {
	if f.Takeoff != nil {
		return *f.Takeoff
	}
	_, named, _ := ParseID(f.ID) // for a flight that was only typed
	return cmp.Or(f.FirstHeard, named)
}

// Label returns the best name of the aircraft.
func (f Flight) Label() string {
	return cmp.Or(f.Registration, f.Name, f.CompetitionNumber, f.Aircraft)
}

// Rename replaces each aircraft that the flight names.
func (f *Flight) Rename(rename func(aircraft string) string) {
	for _, aircraft := range []*string{&f.Aircraft, &f.Tug, &f.Towed} {
		if *aircraft != "" {
			*aircraft = rename(*aircraft)
		}
	}
	f.ID = ID(f.Aircraft, f.FirstHeard)
}

// HoursAndMinutes writes a duration as a logbook does, such as 1:05.
func HoursAndMinutes(seconds float64) string {
	minutes := int(math.Round(seconds / 60))
	return fmt.Sprintf("%d:%02d", minutes/60, minutes%60)
}

func sortFlights(flights []Flight) {
	slices.SortFunc(flights, func(a, b Flight) int { return cmp.Or(a.Began().Compare(b.Began()), cmp.Compare(a.ID, b.ID)) })
}

// timeOf returns a moment's time, and notes if it is an estimate.
func (f *Flight) timeOf(m moment, field Field) *time.Time {
	if m.time.IsZero() {
		return nil
	}
	if m.estimated {
		f.Estimated = append(f.Estimated, field)
	}
	return new(m.time.Round(time.Second).UTC())
}

func (f *Flight) setLaunch(l launch, groundM float64) {
	if l.method != "" {
		f.Launch = &l.method
	}
	if l.tug != nil {
		f.Tug = l.tug.aircraft.ID
	}
	if l.towed != nil {
		f.Towed = l.towed.aircraft.ID
	}
	releaseM := l.topM - groundM
	if math.IsNaN(releaseM) {
		return
	}
	f.ReleaseM = new(10 * math.Round(releaseM/10)) // GPS heights are no better
	if l.topEstimated {
		f.Estimated = append(f.Estimated, FieldRelease)
	}
}

func (f *Flight) setDuration() {
	f.DurationS = nil
	if f.Takeoff != nil && f.Landing != nil {
		f.DurationS = new(f.Landing.Sub(*f.Takeoff).Seconds())
	}
}
