// Package event defines what Lapwing hears: frames, passings, time codes and
// positions, the health of a receiver, and their JSON form.
//
// Levels are in dB relative to full scale: 0 dB is a carrier whose amplitude
// just fills the converter.
package event

import (
	"strings"
	"time"
)

// Protocol names a kind of transponder.
type Protocol string

// The protocols that Lapwing decodes.
const (
	OpenStint Protocol = "openstint"
	RC3       Protocol = "rc3"
	RC4       Protocol = "rc4"
	Vostok    Protocol = "vostok"
	ILap      Protocol = "ilap"
	ARCiTimer Protocol = "arcitimer"
	ERLT      Protocol = "erlt"
	FLARM     Protocol = "flarm"
	ADSL      Protocol = "adsl"
	OGN       Protocol = "ogn"
)

// UnmarshalText takes a name in either case. It need not be one that this release knows.
func (p *Protocol) UnmarshalText(text []byte) error {
	*p = Protocol(strings.ToLower(strings.TrimSpace(string(text))))
	return nil
}

// Event is one of *[Frame], *[Passing], *[Approach], *[TimeSync], *[Position],
// *[Status], *[Notice] and *[Learning]. Later releases may add kinds, so a type
// switch should pass over those that it does not know.
type Event interface {
	// Head returns the fields that all kinds share.
	Head() *Header
	kind() string
}

// Header holds the fields that all events share.
type Header struct {
	Protocol Protocol `json:"protocol"`
	// T is in seconds since the first sample, to a microsecond.
	T float64 `json:"t"`
	// Time is T on the wall clock, in UTC. It is zero when the start is unknown.
	Time time.Time `json:"time,omitzero"`
	// ID names the transponder: loop numbers unpadded, iLap as seven digits,
	// aircraft as six upper-case hex digits.
	ID string `json:"id,omitempty"`
}

// Head implements [Event].
func (h *Header) Head() *Header { return h }

// Frame is one transmission that names a transponder. T is its start.
type Frame struct {
	Header
	RSSIdB       float64 `json:"rssi_db"`
	SNRdB        float64 `json:"snr_db"`
	FreqOffsetHz float64 `json:"freq_offset_hz"`
}

// Passing is one crossing of a timing line. T is the moment at which the
// transponder was over the line's centre.
type Passing struct {
	Header
	// Line names the timing line. It is empty for a capture's only loop or gate.
	Line string `json:"line,omitempty"`
	// Hits counts the frames that the passing rests on.
	Hits int `json:"hits"`
	// RSSIdB is the level of the strongest of them.
	RSSIdB float64 `json:"rssi_db"`
	// SpeedMPS is zero when unknown.
	SpeedMPS float64 `json:"speed_mps,omitzero"`
	// Curve shows how the level rose and fell, in at most a few hundred points.
	// It is for display, and no part of the JSON.
	Curve []CurvePoint `json:"-"`
}

// Approach is a transponder that was heard near a timing line, but did not cross
// it. T is its strongest moment. It counts no lap unless a marshal says so.
type Approach struct {
	Passing
	// Why is a short, stable name for the reason that this is no crossing.
	Why Reason `json:"why"`
	// Cause is what weighed most against a crossing. It is empty if the line does not say.
	Cause Cause `json:"cause,omitempty"`
}

// Reason says why an [Approach] is no crossing. Later releases may add more.
type Reason string

// The reasons for an approach.
const (
	// Beside is weaker than crossings of this line are, and lacks their shape:
	// a car in the next lane, or a drone elsewhere on the track.
	Beside Reason = "beside"
	// TurnedBack came up to the line, and left on the same side.
	TurnedBack Reason = "turned_back"
	// BelowLeastLevel is weaker than the least level that is set for the line.
	BelowLeastLevel Reason = "below_least_level"
)

// CurvePoint is the level of one frame of a passing.
type CurvePoint struct {
	// OffsetS is in seconds after the passing's T.
	OffsetS float32
	RSSIdB  float32
}

// TimeSync is a reading of an OpenStint transponder's clock. T is the start of
// the frame that carried it.
type TimeSync struct {
	Header
	// Timecode is the low 20 bits of the transponder's 10 kHz timer.
	Timecode uint32 `json:"timecode"`
}

// Position is one fix of an aircraft. T is the start of its packet.
type Position struct {
	Header
	// FixTime is in Unix seconds, rounded down. It is 0 if the receiver has no clock.
	FixTime int64   `json:"fix_time"`
	Lat     float64 `json:"lat"`
	Lon     float64 `json:"lon"`
	// AltM is the height above the WGS-84 ellipsoid.
	AltM      int     `json:"alt_m"`
	SpeedMPS  float64 `json:"speed_mps"`
	ClimbMPS  float64 `json:"climb_mps"`
	CourseDeg float64 `json:"course_deg"`
	// TurnDPS is positive in a turn to the right.
	TurnDPS float64 `json:"turn_dps"`
	// AircraftType is FLARM's code: 1 is a glider, 2 a tow plane, and so on.
	AircraftType int `json:"aircraft_type"`
	// AddrType is 0 for a random address, 1 for ICAO, 2 for FLARM's own, 3 for others.
	AddrType int  `json:"addr_type"`
	Stealth  bool `json:"stealth"`
	NoTrack  bool `json:"no_track"`
	// AltUnknown tells that the sender does not know its height. AltM is then the last that it did know, or 0.
	AltUnknown bool `json:"alt_unknown,omitzero"`
	// Relayed tells that somebody else repeated the packet that brought the fix.
	Relayed bool `json:"relayed,omitzero"`
	// Registration, CompetitionNumber and Model are from the device database, if the owner allows that.
	Registration      string `json:"registration,omitempty"`
	CompetitionNumber string `json:"competition_number,omitempty"`
	Model             string `json:"model,omitempty"`
	// SNRdB and FreqOffsetHz describe the packet that brought the fix. They are
	// zero when it did not come from samples.
	SNRdB        float64 `json:"snr_db,omitzero"`
	FreqOffsetHz float64 `json:"freq_offset_hz,omitzero"`
}

// Status is the health of one receiver over the second before T. Protocol is
// the first of those that the receiver listens for.
type Status struct {
	Header
	NoiseDB float64 `json:"noise_db"`
	// DCOffset is the size of the converter's offset, as a share of full scale.
	DCOffset float64 `json:"dc_offset"`
	// ClippedPct is the share of converter readings that were at full scale.
	ClippedPct float64 `json:"clipped_pct"`
	// Detected counts what looked like the start of a frame, and Decoded what was one.
	Detected int64 `json:"detected"`
	Decoded  int64 `json:"decoded"`
}

// Notice is something that the operator should know or mend, such as a wrong
// clock or a transponder that has not been learned.
type Notice struct {
	Header
	// Code is a short, stable name for the condition.
	Code string `json:"code"`
	// Message says what is wrong and what to do. Its wording may change.
	Message string `json:"message"`
}

// Learning is a step in learning an RC4 transponder. ID is set when it is done.
type Learning struct {
	Header
	State LearningState `json:"state"`
	// RSSIdB is the level of the parked car.
	RSSIdB float64 `json:"rssi_db,omitzero"`
	// Payloads counts the payloads that were kept.
	Payloads int `json:"payloads,omitzero"`
}

// LearningState says how far the learning of an RC4 transponder has come.
type LearningState string

// The states of learning.
const (
	LearningStarted     LearningState = "started"     // one car is parked on the loop
	LearningInterrupted LearningState = "interrupted" // it moved, or another came near
	LearningDone        LearningState = "done"        // its payloads are saved
	LearningReset       LearningState = "reset"       // the car that was learned has left
)
