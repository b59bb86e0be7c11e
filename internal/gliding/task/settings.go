package task

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

// maxHandicaps is more than any contest has gliders.
const maxHandicaps = 1000

// Settings are the day's rules that a .cup file does not hold. The tags make
// them flags, keys of the configuration file and JSON.
type Settings struct {
	Number           int        `name:"task-number" toml:"number" json:"number,omitzero" placeholder:"N" help:"Which task of the file to fly. By default, the first."`
	UTCOffsetH       *float64   `name:"utc-offset" toml:"utc_offset" json:"utc_offset_h,omitempty" placeholder:"HOURS" help:"How far local time is ahead of UTC, for the time at which the start opens. By default, as most logs say, or else as on this computer."`
	MaxStartHeightM  float64    `name:"max-start-height" toml:"max_start_height" json:"max_start_height_m,omitzero" placeholder:"METRES" help:"Mark a start that is higher than this above sea level. By default, the task's own limit."`
	MaxStartSpeedKMH float64    `name:"max-start-speed" toml:"max_start_speed" json:"max_start_speed_kmh,omitzero" placeholder:"KM/H" help:"Mark a start that is faster than this over the ground."`
	Racing           bool       `name:"racing" toml:"racing" json:"racing,omitzero" help:"Score the task as a race, although its file marks it as an area task."`
	Handicaps        []Handicap `name:"handicap" sep:"none" toml:"handicaps" json:"handicaps,omitempty" placeholder:"GLIDER=INDEX" help:"A glider's handicap, such as X7=108 or X7=1.08, by its competition number, registration, address or file name. Give it once for each glider."`
}

// Check says which setting cannot be right.
func (s Settings) Check() error {
	switch {
	case s.Number < 0:
		return errors.New("tasks are numbered from 1")
	case s.UTCOffsetH != nil && !(math.Abs(*s.UTCOffsetH) <= 14):
		return errors.New("the offset from UTC is in hours, from -14 to 14")
	case !(s.MaxStartHeightM >= 0 && s.MaxStartHeightM < 100_000 && s.MaxStartSpeedKMH >= 0 && s.MaxStartSpeedKMH < 10_000):
		return errors.New("the start's limits are in metres and km/h, and cannot be negative")
	case len(s.Handicaps) > maxHandicaps:
		return fmt.Errorf("at most %d gliders can have a handicap", maxHandicaps)
	}
	return nil
}

// Apply returns the task with the day's rules.
func (s Settings) Apply(t Task) Task {
	t.MaxStartHeightM, t.MaxStartSpeedKMH = cmp.Or(s.MaxStartHeightM, t.MaxStartHeightM), s.MaxStartSpeedKMH
	t.Area = t.Area && !s.Racing
	return t
}

// Local returns the time zone that was set, or nil.
func (s Settings) Local() *time.Location {
	if s.UTCOffsetH == nil {
		return nil
	}
	return Offset(*s.UTCOffsetH)
}

// Offset returns the time zone that is some hours ahead of UTC.
func Offset(hours float64) *time.Location {
	return time.FixedZone(fmt.Sprintf("UTC%+g", hours), int(math.Round(3600*hours)))
}

// HandicapOf returns the handicap that is set for the first of a glider's names
// that has one, in either case. It is zero if none is.
func (s Settings) HandicapOf(names ...string) Handicap {
	for _, name := range names {
		for _, h := range slices.Backward(s.Handicaps) {
			if strings.EqualFold(h.Glider, name) {
				return h
			}
		}
	}
	return Handicap{}
}

// Handicap is a glider's index, as about 1. Its text form is GLIDER=INDEX.
type Handicap struct {
	Glider string
	Index  float64
}

// handicapText also takes what people type, and the two cells of a spreadsheet.
var handicapText = regexp.MustCompile(`^\s*(\S.*?)[\s=;,:]+(\d+(?:[.,]\d+)?)\s*$`)

// UnmarshalText takes an index of about 1 or of about 100.
func (h *Handicap) UnmarshalText(text []byte) error {
	parts := handicapText.FindStringSubmatch(string(text))
	if parts == nil {
		return fmt.Errorf("%.40q is not a glider and its handicap: write it like X7=108", text)
	}
	index, _ := strconv.ParseFloat(strings.Replace(parts[2], ",", ".", 1), 64) // too many digits give infinity
	if index >= 20 {
		index /= 100
	}
	if index < 0.2 || index > 2 {
		return fmt.Errorf("%.20s is no handicap: write it like 108 or 1.08", parts[2])
	}
	*h = Handicap{parts[1], index}
	return nil
}

// MarshalText writes the index as about 1.
func (h Handicap) MarshalText() ([]byte, error) {
	return fmt.Appendf(nil, "%s=%.6g", h.Glider, h.Index), nil
}
