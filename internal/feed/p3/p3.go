// Package p3 speaks the binary protocol of AMB and MyLaps decoders, as a feed and as a source.
//
// A frame, with all integers little-endian:
//
//	8E, version (1), length (2), checksum (2), flags (2), kind (2), fields, 8F
//
// A field is an id, a length and a value. Between the delimiters, 8D, 8E and 8F
// are sent as 8D and the byte plus 0x20. A request is a record whose fields are
// empty; the reply has the same kind.
//
// MyLaps publishes no description. It follows the captures and the clients of
// https://github.com/vmindru/ambp3client and https://github.com/datagutten/amb-p3-parser.
package p3

import (
	"math"
	"time"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/feed"
)

// Protocol is the feed "p3".
var Protocol = feed.Protocol{
	Name:       "p3",
	Port:       5403,
	MaxNumber:  math.MaxUint32,
	DecoderIDs: feed.IDRange{Min: 1, Max: math.MaxUint32, Default: 0x044C57},
	Choices:    []string{"time"},
	Heartbeat:  5 * time.Second,
	Open:       open,
}

// greetingPause lets a client's first request be answered before the first status.
// AMMC takes one record from each read, and would lose a reply that came with it.
const greetingPause = 500 * time.Millisecond

// Kinds of record.
const (
	kindPassing = 0x01
	kindStatus  = 0x02
	kindVersion = 0x03
	kindResend  = 0x04
	kindClear   = 0x05
	kindSession = 0x15
	kindPing    = 0x20
	kindTime    = 0x24
	kindError   = 0xFFFF
)

// Fields that any record may have.
const (
	fieldDecoder    = 0x81
	fieldController = 0x83
	fieldRequest    = 0x85
)

// Fields that both the feed and the source use, by kind of record.
const (
	passingNumber      = 0x01
	passingTransponder = 0x03
	passingMicros      = 0x04
	passingStrength    = 0x05
	passingHits        = 0x06
	passingLabel       = 0x0A // ProChip's name for a transponder
	statusNoise        = 0x01
	timeMicros         = 0x01 // on the clock of the passings
	resendFirst        = 0x01
	resendLast         = 0x02
	sessionLast        = 0x04
)

// A radio has no thermometer or voltmeter. These readings raise no alarm.
const nominalCelsius, nominalDecivolts = 20, 120

func passingRecord(seq int64, transponder uint64, at time.Time, strength, hits int) record {
	return record{kindPassing, []field{
		number(passingNumber, 4, uint64(seq)),
		number(passingTransponder, 4, transponder),
		number(passingMicros, 8, uint64(at.UnixMicro())),
		number(passingStrength, 2, uint64(strength)),
		number(passingHits, 2, uint64(min(hits, math.MaxUint16))),
		number(0x08, 2, 0), // flags
	}}
}

func statusRecord(noise, celsius, decivolts int) record {
	return record{kindStatus, []field{
		number(statusNoise, 2, uint64(noise)),
		number(0x07, 2, uint64(celsius)),
		number(0x0C, 1, uint64(decivolts)),
		number(0x06, 1, 0), // no GPS
	}}
}

func timeRecord(clock, now time.Time) record {
	return record{kindTime, []field{
		number(timeMicros, 8, uint64(clock.UnixMicro())),
		number(0x04, 2, 0),                       // flags
		number(0x05, 8, uint64(now.UnixMicro())), // UTC
	}}
}

// versionRecord describes an AMBrc decoder with firmware 4.4, which clients
// know to read every kind of RC transponder.
func versionRecord() record {
	return record{kindVersion, []field{
		number(0x01, 1, 0x10),
		{0x02, []byte("Lapwing")},
		{0x03, []byte("4.4")},
		number(0x04, 4, 0), // release
		number(0x08, 8, 0), // registration
		number(0x0A, 2, 0), // build
		number(0x0C, 4, 0), // options
	}}
}

func sessionRecord(start time.Time, lastSeq int64) record {
	return record{kindSession, []field{
		number(0x01, 4, 1),
		number(0x02, 4, uint64(start.Unix())),
		number(0x03, 4, uint64(min(1, lastSeq))),
		number(sessionLast, 4, uint64(lastSeq)),
	}}
}

func (f *fault) record() record {
	return record{kindError, []field{number(0x01, 2, f.code), {0x02, []byte(f.text)}}}
}

// from returns r with the id of the decoder that sends it.
func (r record) from(decoderID uint32) record {
	return record{r.kind, append(r.fields, number(fieldDecoder, 4, uint64(decoderID)))}
}

type session struct{ client *feed.Client }

func open(c *feed.Client) feed.Session {
	c.StatusAfter(greetingPause)
	return session{c}
}

// onClock returns a time as the decoder's clock reads it. A real decoder's is set
// to the time of day, and its records count from 1970 as if that were UTC.
func (s session) onClock(t time.Time) time.Time {
	if !s.client.LocalTime {
		return t
	}
	// The offset is that of the feed's start, so that a change to summer time spoils no lap.
	_, offsetS := s.client.Zero.Local().Zone()
	return t.Add(time.Duration(offsetS) * time.Second)
}

func (s session) Send(e event.Event) {
	switch e := e.(type) {
	case *feed.Passing:
		s.send(passingRecord(e.Seq, e.Number, s.onClock(e.Time), feed.Strength(e.RSSIdB), e.Hits))
	case *event.Status:
		s.send(healthRecord(e))
	}
}

func healthRecord(status *event.Status) record {
	return statusRecord(feed.Strength(status.NoiseDB), nominalCelsius, nominalDecivolts)
}

func (s session) send(r record) { s.client.Send(r.from(s.client.DecoderID).encode()) }

func (s session) Receive(data []byte) (int, error) {
	n, isFrame := split(data)
	if n == 0 {
		return 0, nil
	}
	if !isFrame {
		return n, feed.ErrRubbish
	}
	request, damage := decode(data[:n])
	if damage != nil {
		s.send(damage.record())
		return n, feed.ErrRubbish
	}
	return n, s.answer(request)
}

func (s session) answer(request record) error {
	switch request.kind {
	case kindTime:
		now := s.client.Now()
		s.reply(request, timeRecord(s.onClock(now), now))
	case kindVersion:
		s.reply(request, versionRecord())
	case kindStatus:
		s.reply(request, healthRecord(s.client.Status()))
	case kindSession:
		s.reply(request, sessionRecord(s.onClock(s.client.Zero), s.client.LastSeq()))
	case kindPing, kindClear: // no client can clear the station's record
		s.reply(request, record{kind: request.kind})
	case kindResend:
		return s.resend(request)
	default:
		s.reply(request, unknownKind.record())
		return feed.ErrUnknown
	}
	return nil
}

func (s session) resend(request record) error {
	first, hasFirst := request.uint32(resendFirst)
	last, hasLast := request.uint32(resendLast)
	if !hasFirst || !hasLast {
		s.reply(request, missingFields.record())
		return feed.ErrUnknown
	}
	for p := range s.client.Resend(int64(first), int64(last)) {
		s.Send(p)
	}
	return nil
}

// reply sends r with the marks by which the client knows what it answers.
func (s session) reply(request, r record) {
	for _, f := range request.fields {
		if f.id == fieldController || f.id == fieldRequest {
			r.fields = append(r.fields, f)
		}
	}
	s.send(r)
}
