package ambrc

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/feed"
	"github.com/lapwing-timing/lapwing/internal/input/follow"
)

// Decoder is the source "ambrc".
var Decoder = follow.Protocol{
	Name:      Protocol.Name,
	Baud:      Protocol.Baud,
	Heartbeat: true,
	Wrap:      1 << 32 * time.Millisecond, // a guess; any other wrap counts as a restart
	NewReader: func(link *follow.Link) follow.Reader { return &reader{link: link} },
}

type reader struct {
	link *follow.Link
	// decoderID is what commands are addressed to. It is empty until the decoder has sent a line.
	decoderID string
	// startWanted means that the command to start waits for the decoder's id.
	startWanted bool
	// lastHeartbeat is the count of lines in the last heartbeat.
	lastHeartbeat uint64
}

func (r *reader) Greet() {
	r.startWanted, r.lastHeartbeat = false, 0
	r.link.Send([]byte(modeCommand + "\r\n"))
	r.askID()
	if r.decoderID != "" {
		r.command(commandClock)
	}
	r.decoderID = ""
}

// askID sends the empty command, whose refusal carries the decoder's id.
func (r *reader) askID() { r.link.Send([]byte{soh, '\r', '\n'}) }

func (r *reader) Start() {
	r.startWanted = r.decoderID == ""
	if r.startWanted {
		r.askID()
		return
	}
	r.command(commandStart)
}

func (r *reader) command(number int) {
	r.link.Send(fmt.Appendf(nil, "%c?,%s,0,%d,\r\n", soh, r.decoderID, number))
}

func (r *reader) Receive(data []byte) (int, error) {
	if data[0] != soh {
		return skipModeReply(data)
	}
	text, used, err := follow.Line(data)
	if used == 0 || err != nil {
		return used, err
	}
	m, ok := parse(text)
	if !ok || !r.handle(m) {
		return used, follow.ErrUnreadable
	}
	r.decoderID = strconv.FormatUint(m.decoderID, 10)
	if r.startWanted {
		r.Start()
	}
	return used, nil
}

// skipModeReply reads the only line that does not start with SOH. More words may follow the known ones.
func skipModeReply(data []byte) (int, error) {
	known := min(len(data), len(modeReply))
	if string(data[:known]) != modeReply[:known] {
		_, used, err := follow.Line(data)
		return used, err
	}
	end := bytes.IndexAny(data, "\n\x01")
	if end >= 0 && data[end] == soh {
		return end, nil
	}
	return end + 1, nil
}

// message is a line of the decoder.
type message struct {
	letter           string
	decoderID, count uint64
	fields           []string
}

// parse reads a line without its SOH and its end.
func parse(text string) (m message, ok bool) {
	end := strings.LastIndexByte(text, '\t') + 1
	body, trailer := text[:end], text[end:]
	fields := strings.Split(strings.TrimSuffix(body, "\t"), "\t")
	if len(fields) < 3 || !isChecksumOf(body, trailer) {
		return message{}, false
	}
	decoderID, badID := strconv.ParseUint(fields[1], 10, 32)
	count, badCount := strconv.ParseUint(fields[2], 10, 64)
	return message{fields[0], decoderID, count, fields[3:]}, badID == nil && badCount == nil
}

// isChecksumOf also accepts the sum as two plain bytes, which is how one client's notes give it.
func isChecksumOf(body, trailer string) bool {
	want := checksum([]byte(body))
	if trailer == string(binary.BigEndian.AppendUint16(nil, want)) {
		return true
	}
	digits, isText := strings.CutPrefix(trailer, "x")
	got, err := strconv.ParseUint(digits, 16, 16)
	return isText && err == nil && uint16(got) == want
}

// number returns a field's value, or zero if it is missing or no number.
func (m message) number(index int) uint64 {
	if index >= len(m.fields) {
		return 0
	}
	n, _ := strconv.ParseUint(m.fields[index], 10, 16)
	return n
}

// handle reports whether the message has the fields that its letter calls for.
func (r *reader) handle(m message) bool {
	switch m.letter {
	case "@":
		return r.passing(m)
	case "#":
		r.heartbeat(m)
	case "$":
		r.reply(m)
	}
	return true
}

func (r *reader) passing(m message) bool {
	if len(m.fields) < 2 {
		return false
	}
	number, err := strconv.ParseUint(m.fields[0], 10, 32)
	reading, ok := follow.Seconds(m.fields[1])
	if err != nil || !ok {
		return false
	}
	head := event.Header{Protocol: event.RC3, ID: strconv.FormatUint(number, 10)}
	r.link.Event(&event.Passing{Header: head, Hits: int(m.number(2)), RSSIdB: feed.LevelDB(m.number(3))}, reading)
	r.startWanted = false // It is running already.
	return true
}

func (r *reader) heartbeat(m message) {
	if m.count < r.lastHeartbeat {
		r.link.MayHaveRestarted()
		r.command(commandClock)
	}
	r.lastHeartbeat = m.count
	r.link.Heartbeat(&event.Status{Header: event.Header{Protocol: event.RC3}, NoiseDB: feed.LevelDB(m.number(0))})
}

func (r *reader) reply(m message) {
	switch command := m.number(0); {
	case command == commandStart:
		r.link.Started()
	case command == commandClock && len(m.fields) > 1:
		// That this command reads the clock is only likely, so no lap's time rests on it.
		reading, ok := follow.Seconds(m.fields[1])
		if ok {
			r.link.StillRunning(reading)
		}
	}
}
