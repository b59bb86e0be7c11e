// Package ambrc speaks the text protocol of AMBrc decoders, as a feed and as a source.
//
// A line is SOH, a letter and fields that each end in a tab, then "x", the
// checksum of those in hex, and CR LF. The fields start with the decoder's id and
// a count of its lines:
//
//	@  transponder, seconds, hits, strength, battery    a passing
//	#  noise                                            the heartbeat
//	$  command, results                                 a reply
//
// A command is SOH, "?", the decoder's id, a count, its number and arguments.
//
// It follows the clients https://github.com/scattyv/FlipSide-Racing and
// https://github.com/condac/RCtajm, and the lines in https://habr.com/ru/articles/196514.
package ambrc

import (
	"bytes"
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/feed"
)

// Protocol is the feed "ambrc".
var Protocol = feed.Protocol{
	Name:       "ambrc",
	Baud:       9600,
	MaxNumber:  math.MaxInt32,
	DecoderIDs: feed.IDRange{Min: 1, Max: 255, Default: 100},
	Heartbeat:  5 * time.Second,
	Open:       func(c *feed.Client) feed.Session { return &session{client: c} },
}

const soh = 0x01

// An RCHourglass speaks several protocols. This line selects ours, and the other confirms it.
const modeCommand, modeReply = "AMBRC MODE", "AMBRC MODE ON"

// Commands.
const (
	commandClock = 10
	commandStart = 11
	commandStop  = 12
	commandSetUp = 37 // its meaning is not public; a client waits for the echo
)

const (
	// minQuality is the least that is sent as hits and as strength. Clients
	// disagree on which is which, and some discard a passing when one is low,
	// whereas every passing that gets here is one to count.
	minQuality = 100
	// batteryGood is the battery's state in the one published passing.
	batteryGood = 2
)

func line(letter byte, fields ...any) []byte {
	text := []byte{soh, letter, '\t'}
	for _, f := range fields {
		text = fmt.Appendf(text, "%v\t", f)
	}
	return fmt.Appendf(text, "x%X\r\n", checksum(text[1:]))
}

// checksum covers a line from its letter to its last tab.
func checksum(body []byte) uint16 { return feed.Checksum(0xFFFF, body) }

func seconds(d time.Duration) string { return strconv.FormatFloat(d.Seconds(), 'f', 3, 64) }

type session struct {
	client *feed.Client
	lines  int
}

func (s *session) send(letter byte, fields ...any) {
	s.client.Send(line(letter, append([]any{s.client.DecoderID, s.lines}, fields...)...))
	s.lines++
}

func (s *session) Send(e event.Event) {
	switch e := e.(type) {
	case *feed.Passing:
		if elapsed, ok := s.client.ElapsedAt(e, time.Millisecond); ok {
			hits, strength := min(max(e.Hits, minQuality), 255), max(feed.Strength(e.RSSIdB), minQuality)
			s.send('@', e.Number, seconds(elapsed), hits, strength, batteryGood)
		}
	case *event.Status:
		s.send('#', feed.Strength(e.NoiseDB))
	}
}

func (s *session) Receive(data []byte) (int, error) {
	text, used := feed.Line(data)
	if start := bytes.LastIndexByte(data[:used], soh); start > 0 {
		return start, feed.ErrRubbish
	}
	if command, ok := strings.CutPrefix(text, string(rune(soh))); ok {
		return used, s.obey(command)
	}
	if strings.EqualFold(strings.TrimSpace(text), modeCommand) {
		s.client.Sendf("%s\r\n", modeReply)
		return used, nil
	}
	return used, feed.Unanswered(text)
}

func (s *session) obey(command string) error {
	fields := strings.FieldsFunc(command, func(r rune) bool { return strings.ContainsRune(",;\t ", r) })
	if len(fields) == 0 { // the refusal tells the client our id
		s.refuse()
		return nil
	}
	if len(fields) < 4 || fields[0] != "?" {
		s.refuse()
		return feed.ErrRubbish
	}
	switch number, _ := strconv.Atoi(fields[3]); number { // what is no number is no command
	case commandClock:
		s.send('$', number, seconds(s.client.Elapsed()))
	case commandStart:
		s.client.SetTimer(feed.Timer{Zero: s.client.Now()})
		s.send('$', number)
	case commandStop:
		s.send('$', number)
	case commandSetUp:
		argument := 0
		if len(fields) > 4 {
			argument, _ = strconv.Atoi(fields[4]) // zero will do
		}
		s.send('$', number, argument)
	default:
		s.refuse()
		return feed.ErrUnknown
	}
	return nil
}

func (s *session) refuse() { s.send('$', 0, 1, 1) }
