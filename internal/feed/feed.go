// Package feed is the one server under all the wire protocols that scoring
// programs and flight displays read.
//
// A protocol is a package below this one that declares a [Protocol] and
// implements a [Session]. The [Server] does the rest: it listens, gives each
// client a goroutine and a bounded queue, and drops a client that stalls, floods
// or sends rubbish, so that none delays another.
package feed

import (
	"context"
	"errors"
	"time"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/geo"
)

// Protocol describes a wire protocol to the server.
type Protocol struct {
	// Name is the NAME of --feed NAME=ADDR.
	Name string
	// Port is the port that clients try first, or zero if there is no custom.
	Port int
	// Baud is the usual speed of a serial port, or zero if the protocol uses none.
	Baud int
	// UDP means that a network address is a place to send datagrams to.
	UDP bool
	// Traffic means that it carries aircraft. Otherwise it carries passings.
	Traffic bool
	// Ownship means that clients take the station for their own aircraft, and
	// show traffic relative to its position and elevation.
	Ownship bool
	// MaxNumber is the largest transponder number that it can carry.
	MaxNumber uint64
	// DecoderIDs are the names that a decoder can give itself, if it gives one.
	DecoderIDs IDRange
	// Choices names the keys of the [Choices] that it heeds.
	Choices []string
	// Heartbeat is the time between two statuses, or zero for none.
	Heartbeat time.Duration
	// Open starts a session with a new client, and may greet it.
	Open func(*Client) Session
}

// IDRange is a range of decoder ids, both ends included.
type IDRange struct{ Min, Max, Default uint32 }

// Session is a protocol's side of the talk with one client. Its methods run in
// that client's own goroutine, and answer by writing to the [Client].
type Session interface {
	// Receive handles the request at the start of data and returns its length, or
	// zero if it is not yet whole. With [ErrUnknown] and [ErrRubbish] the talk
	// goes on; any other error ends it.
	Receive(data []byte) (used int, err error)
	// Send passes an event on. A passing comes as a *[Passing]. A *[event.Status]
	// comes at every heartbeat and counts the frames since the one before. The
	// event is shared, and must not be changed.
	Send(e event.Event)
}

var (
	// ErrUnknown marks a well-formed request that the session has no answer to.
	ErrUnknown = errors.New("unknown request")
	// ErrRubbish marks bytes that are no request at all.
	ErrRubbish = errors.New("bytes that are no request")
)

// Station is what feeds need of the station that they serve.
type Station struct {
	// Now reads the clock that the Time of every event stands on.
	Now func() time.Time
	// Stored returns at most limit of the passings after a seq, in order. It is
	// nil if there is no store.
	Stored func(ctx context.Context, after int64, limit int) ([]Stored, error)
	// LastSeq returns the seq of the newest stored passing.
	LastSeq func() int64
	// LoopWidthM is the distance between the loop's two wires.
	LoopWidthM float64
	Site       Site
}

// Stored is a passing with its place in the store.
type Stored struct {
	Seq int64
	event.Passing
}

// Passing is a stored passing that a feed can carry.
type Passing struct {
	Stored
	// Number is the transponder's id as a number.
	Number uint64
}

// Site is where the station stands.
type Site struct {
	// Position is nil when it is unknown.
	Position *geo.Point
	// ElevationM is its height above sea level.
	ElevationM float64
	// GeoidM is the height of sea level above the WGS-84 ellipsoid there.
	GeoidM float64
}

// AboveSeaM returns an aircraft's height above sea level.
func (s Site) AboveSeaM(p *event.Position) float64 { return float64(p.AltM) - s.GeoidM }

// Choices are the settings in which the clients of one format differ.
type Choices struct {
	// MarkedIDs marks an aircraft's address that is not ICAO's.
	MarkedIDs bool
	// MostAircraft is how many of the nearest aircraft are sent, or zero for all.
	MostAircraft int
	// LocalTime gives times of day in the computer's time zone, and not in UTC.
	LocalTime bool
}

// Settings are those of one feed.
type Settings struct {
	Station
	// Carries reports whether a timing line's events belong on this feed. If it
	// is nil, all do.
	Carries func(line string) bool
	// DecoderID is the name that the feed gives itself.
	DecoderID uint32
	Choices
	// Zero is when the feed's timer read zero, until a client resets it.
	Zero time.Time
}
