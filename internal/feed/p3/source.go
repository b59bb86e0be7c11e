package p3

import (
	"regexp"
	"strconv"
	"time"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/feed"
	"github.com/lapwing-timing/lapwing/internal/input/follow"
)

// Decoder is the source "p3".
var Decoder = follow.Protocol{
	Name:      Protocol.Name,
	Port:      Protocol.Port,
	Heartbeat: true,
	TellsTime: true,
	Resends:   true,
	NewReader: func(link *follow.Link) follow.Reader { return &reader{link: link} },
}

// answerWithin is how long a question for the time stays open. Only one is open at a
// time, so that each answer's round trip is known.
const answerWithin = 30 * time.Second

// label is the form of ProChip's names, such as FL-94890.
var label = regexp.MustCompile(`^[A-Z0-9-]{1,16}$`)

type reader struct {
	link      *follow.Link
	decoderID uint32
	numbers   numbering
	// timeAsked is when the open question for the time was sent, or zero.
	timeAsked time.Time
	// catchingUp means that the passings of an outage may be arriving.
	catchingUp bool
	// firstTime is the decoder's first answer to the question for its time, or zero.
	firstTime time.Duration
	// latest is the time of the last passing that came.
	latest time.Duration
}

func (r *reader) Greet() {
	// Without this, a race's last passings would be missed until somebody drove another lap.
	r.catchingUp = r.numbers.known
	if r.catchingUp {
		r.askAgain(r.numbers.ahead())
	}
	r.askTime()
}

func (r *reader) Poll() {
	r.catchingUp = false
	spans, lost := r.numbers.retry()
	for _, s := range spans {
		r.askAgain(s)
	}
	if lost > 0 {
		r.link.Missed(lost)
	}
	if r.timeAsked.IsZero() || r.link.Now().Sub(r.timeAsked).Abs() > answerWithin {
		r.askTime()
	}
}

func (r *reader) askTime() {
	r.timeAsked = r.link.Now()
	r.link.Send(record{kindTime, []field{{id: timeMicros}, {id: 0x04}, {id: 0x05}}}.encode())
}

func (r *reader) askAgain(s span) {
	request := record{kindResend, []field{number(resendFirst, 4, uint64(s.first)), number(resendLast, 4, uint64(s.last))}}
	r.link.Send(request.from(r.decoderID).encode())
}

func (r *reader) Receive(data []byte) (int, error) {
	used, isFrame := split(data)
	if used == 0 {
		return 0, nil
	}
	if !isFrame {
		return used, follow.ErrUnreadable
	}
	rec, damage := decode(data[:used])
	if damage != nil {
		return used, follow.ErrUnreadable
	}
	if id, ok := rec.uint32(fieldDecoder); ok {
		r.decoderID = id
	}
	switch rec.kind {
	case kindPassing:
		return used, r.passing(rec)
	case kindStatus:
		noise, _ := rec.integer(statusNoise, 2)
		r.link.Heartbeat(&event.Status{Header: event.Header{Protocol: event.RC3}, NoiseDB: feed.LevelDB(noise)})
	case kindTime:
		r.time(rec)
	case kindSession:
		if last, ok := rec.uint32(sessionLast); ok {
			r.numbers.presume(last + 1)
		}
	}
	return used, nil
}

// reading returns a field that holds a time, if r has it.
func (r record) reading(id byte) (time.Duration, bool) {
	micros, ok := r.integer(id, 8)
	if !ok || micros > uint64(follow.MaxReading/time.Microsecond) {
		return 0, false
	}
	return time.Duration(micros) * time.Microsecond, true
}

func (r *reader) time(rec record) {
	reading, ok := rec.reading(timeMicros)
	if !ok || r.timeAsked.IsZero() {
		return
	}
	r.link.Time(reading, r.timeAsked)
	r.timeAsked = time.Time{}
	if r.firstTime == 0 {
		r.firstTime = reading
		// The session tells the next passing's number, in case the link fails before that passing.
		r.link.Send(record{kindSession, []field{{id: 0x01}, {id: 0x02}, {id: 0x03}, {id: sessionLast}}}.encode())
	}
}

func (r *reader) passing(rec record) error {
	reading, ok := rec.reading(passingMicros)
	if !ok {
		return follow.ErrUnreadable
	}
	p := readPassing(rec)
	// A time that goes back is of a restarted decoder, and not from the outage.
	repeated := r.catchingUp && reading >= r.latest-time.Second
	n, numbered := rec.uint32(passingNumber)
	if numbered {
		news := r.count(n, reading)
		repeated = repeated || news.wasMissing
		if news.duplicate || r.isFromBeforeStart(reading, repeated) {
			return nil
		}
	}
	r.latest = reading
	switch {
	case p == nil:
	case repeated:
		r.link.Repeated(p, reading)
	default:
		r.link.Event(p, reading)
	}
	return nil
}

// count takes a passing's number, and asks for those that it skips.
func (r *reader) count(number uint32, reading time.Duration) news {
	got := r.numbers.add(number, reading)
	for _, gap := range got.gaps {
		r.askAgain(gap)
	}
	if got.lost > 0 {
		r.link.Missed(got.lost)
	}
	return got
}

// isFromBeforeStart guards against a wrong guess at the session's fields. That would
// bring in old passings, which an earlier run of the station may have stored.
func (r *reader) isFromBeforeStart(reading time.Duration, repeated bool) bool {
	if !repeated && len(r.numbers.missing) == 0 {
		r.numbers.presumed = false
	}
	return repeated && r.numbers.presumed && reading < r.firstTime
}

// readPassing returns nil for a pulse at one of the decoder's inputs, such as a start gate's.
func readPassing(rec record) *event.Passing {
	strength, hasStrength := rec.integer(passingStrength, 2)
	hits, hasHits := rec.integer(passingHits, 2)
	transponder, hasNumber := rec.uint32(passingTransponder)
	name := rec.bytes(passingLabel)
	p := &event.Passing{Header: event.Header{Protocol: event.RC3}, Hits: int(hits), RSSIdB: feed.LevelDB(strength)}
	switch {
	case name != nil && !hasStrength && !hasHits:
		return nil
	case hasNumber:
		p.ID = strconv.FormatUint(uint64(transponder), 10)
	case label.Match(name):
		p.ID = string(name)
	default:
		return nil
	}
	return p
}
