package decoder

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"math"
	"regexp"
	"strings"
	"time"
	"unicode"

	"github.com/lapwing-timing/lapwing/event"
	"github.com/lapwing-timing/lapwing/internal/aircraft"
	"github.com/lapwing-timing/lapwing/internal/band/air/packet"
	"github.com/lapwing-timing/lapwing/internal/message"
	"github.com/lapwing-timing/lapwing/internal/parse/hexbytes"
)

const (
	// maxLogLine is the longest line of a packet log, in bytes.
	maxLogLine = 4096
	// maxLineNotices bad lines get a notice each. The rest are only counted.
	maxLineNotices = 20
)

// packetLog receives aircraft from text, with a packet and its time on each line.
type packetLog struct {
	reader *packet.Reader
	emit   func(event.Event)
	given  time.Time // by the user; may be zero
	start  time.Time // where T is 0: given, or else the first time in the log
	t      float64   // of the last good line
	line   []byte
	// Lines so far.
	number, good, bad int64
	// lastFault is more telling than the first, which is often a row of headings.
	lastFault error
}

func openPacketLog(cfg Config, emit func(event.Event)) (receiver, error) {
	l := &packetLog{emit: emit, given: cfg.Start, start: cfg.Start}
	var err error
	l.reader, err = newPacketReader(cfg, l.stamp)
	return l, err
}

// stamp ties an event to the log's own times.
func (l *packetLog) stamp(e event.Event) {
	if h := e.Head(); !l.start.IsZero() {
		h.Time = time.UnixMicro(l.start.UnixMicro() + int64(math.Round(h.T*1e6))).UTC()
	}
	l.emit(e)
}

var errOnlyComments = errors.New("there are only comments and blank lines")

func (l *packetLog) receive(b block) error {
	for piece := range bytes.Lines(b.bytes) {
		l.line = append(l.line, piece[:min(len(piece), maxLogLine+1-len(l.line))]...)
		if piece[len(piece)-1] == '\n' {
			l.endLine()
		}
	}
	return nil
}

func (l *packetLog) skip(int64) {}

func (l *packetLog) flush() error {
	empty := l.number == 0 && len(l.line) == 0
	l.endLine()
	l.reader.Flush()
	if l.good == 0 && !empty {
		return fmt.Errorf("no line holds a FLARM, ADS-L or OGN packet: %w", cmp.Or(l.lastFault, errOnlyComments))
	}
	return nil
}

func (l *packetLog) report() Report {
	remarks := l.reader.Remarks()
	remarks.AddIf(l.bad > 0, message.AirBadLines, l.bad)
	return Report{Detected: l.good + l.bad, Decoded: l.good, Remarks: remarks}
}

func (l *packetLog) endLine() {
	l.number++
	err := l.take(string(l.line))
	if l.line = l.line[:0]; err == nil {
		return
	}
	// The line itself is not quoted: it may be a hidden aircraft's.
	l.lastFault = fmt.Errorf("line %d: %w", l.number, err)
	if l.bad++; l.bad <= maxLineNotices {
		l.stamp(message.AirBadLine.With(l.lastFault).Notice(event.Header{Protocol: event.FLARM, T: l.t}))
	}
}

func (l *packetLog) take(line string) error {
	line, _, commented := strings.Cut(line, "#")
	if !commented && len(line) > maxLogLine {
		return fmt.Errorf("wrong length: the line has more than %d bytes", maxLogLine)
	}
	timeText, hexText := splitLogLine(line)
	if timeText == "" && hexText == "" {
		return nil
	}
	raw, err := hexbytes.Parse(hexText)
	if err != nil {
		return err
	}
	protocol, body, err := packet.Identify(raw)
	if err != nil {
		return err
	}
	var a aircraft.Arrival
	if a.T, a.Unix, err = l.when(timeText); err != nil {
		return err
	}
	l.t = a.T
	l.good++
	l.reader.Hear(protocol, body, a)
	return nil
}

// when returns a line's time as T and as Unix seconds, which are 0 if unknown.
func (l *packetLog) when(text string) (t, unix float64, err error) {
	if text == "" {
		return l.t, unixAt(l.start, l.t), nil
	}
	at, err := parseLogTime(text)
	if err != nil {
		return 0, 0, err
	}
	if seconds := unixAt(at, 0); seconds >= 0 && seconds < maxRelativeSeconds {
		return seconds, unixAt(l.given, seconds), nil
	}
	if l.start.IsZero() {
		l.start = at
	}
	return float64(at.UnixMicro()-l.start.UnixMicro()) / 1e6, unixAt(at, 0), nil
}

// maxRelativeSeconds parts the times that count from --time from those that count from 1970.
const maxRelativeSeconds = 1e8

func parseLogTime(text string) (time.Time, error) {
	if at, err := time.Parse(time.RFC3339, strings.ToUpper(text)); err == nil {
		return at, nil
	}
	if since1970, err := time.ParseDuration(text + "s"); err == nil && logSeconds.MatchString(text) {
		return time.Unix(0, 0).Add(since1970), nil
	}
	return time.Time{}, errors.New("bad time: write seconds, such as 1750000005.6, or RFC 3339 with its zone, such as 2025-06-15T15:06:45.6Z")
}

var (
	logSeconds = regexp.MustCompile(`^\d+(\.\d+)?$`)
	// logTime matches what is meant as a time, and cannot be a group of hex digits.
	logTime = regexp.MustCompile(`^(\d{9,13}|\d*\.\d.*|\d{4}-\d\d-\d\d.*)$`)
	// dateThenClock finds the space that may stand for the T of RFC 3339.
	dateThenClock = regexp.MustCompile(`(\d{4}-\d\d-\d\d) (\d\d:)`)
	// decimalComma finds seconds in the first column of a continental spreadsheet.
	decimalComma = regexp.MustCompile(`^(\s*"?\d{1,10}),(\d{1,9}"?[;\t])`)
)

// splitLogLine finds the time at either end of a line, and takes the rest for the packet.
func splitLogLine(line string) (timeText, hexText string) {
	line = decimalComma.ReplaceAllString(dateThenClock.ReplaceAllString(line, "${1}T$2"), "$1.$2")
	fields := strings.FieldsFunc(line, func(r rune) bool { return unicode.IsSpace(r) || strings.ContainsRune(`,;"`, r) })
	isTime := func(i int) bool {
		return logTime.MatchString(fields[i]) || len(fields) == 2 && len(fields[i]) < 9 && len(fields[1-i]) >= 32
	}
	switch last := len(fields) - 1; {
	case last < 0:
	case isTime(0):
		timeText, fields = fields[0], fields[1:]
	case isTime(last):
		timeText, fields = fields[last], fields[:last]
	}
	return timeText, strings.Join(fields, " ")
}
