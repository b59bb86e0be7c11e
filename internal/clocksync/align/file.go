package align

import (
	"bufio"
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/lapwing-timing/lapwing/internal/clocksync"
	"github.com/lapwing-timing/lapwing/internal/parse/text"
)

const (
	// maxLineBytes is thousands of times the longest event.
	maxLineBytes = 1 << 20
	// maxSeconds bounds t at over 300 years, where a microsecond no longer shows.
	maxSeconds = 1e10
	// restartS is how far t must move against the wall clock to mean a restart.
	restartS = 30
)

// field is a value in a line, and where it stands.
type field struct {
	raw []byte
	end int
}

func (f field) start() int { return f.end - len(f.raw) }

func (f field) text() string { return string(bytes.Trim(f.raw, `"`)) }

// entry is a line that holds an event.
type entry struct {
	fields map[string]field
	t      float64
	// wall is zero when the line has no time that can be read.
	wall time.Time
}

// parse reads a line if it is a JSON object with a number t.
func parse(line []byte) (entry, bool) {
	e := entry{fields: map[string]field{}}
	d := json.NewDecoder(bytes.NewReader(line))
	if open, _ := d.Token(); open != json.Delim('{') || !json.Valid(line) {
		return e, false
	}
	for d.More() {
		key, _ := d.Token() // the line is valid
		var raw json.RawMessage
		if name, ok := key.(string); ok && d.Decode(&raw) == nil {
			e.fields[name] = field{raw, int(d.InputOffset())}
		}
	}
	if wall, err := time.Parse(time.RFC3339Nano, e.fields["time"].text()); err == nil {
		e.wall = wall
	}
	var err error
	e.t, err = strconv.ParseFloat(string(e.fields["t"].raw), 64)
	return e, err == nil && math.Abs(e.t) < maxSeconds
}

// eachLine calls visit for every line, numbered from 1.
func eachLine(r io.Reader, visit func(number int, line []byte) error) error {
	lines := bufio.NewScanner(text.NewReader(r))
	lines.Buffer(nil, maxLineBytes)
	number := 1
	for ; lines.Scan(); number++ {
		if err := visit(number, lines.Bytes()); err != nil {
			return err
		}
	}
	if errors.Is(lines.Err(), bufio.ErrTooLong) {
		return fmt.Errorf("line %d is longer than %d bytes, so this is not JSON Lines", number, maxLineBytes)
	}
	return lines.Err()
}

// mark is what a survey keeps of an event.
type mark struct {
	line int
	t    float64
	// start is the wall time at t = 0, in seconds since 1970, or NaN.
	start float64
	code  *clocksync.Code
}

// run is a part of a file in which the station did not restart.
type run struct {
	firstLine int
	codes     []clocksync.Code
	// start is the wall time at t = 0, in seconds since 1970, if dated.
	start float64
	dated bool
}

// Survey is what aligning needs to know of an event file.
type Survey struct {
	runs []run
	// Strange holds the numbers of the lines that are neither events nor blank.
	Strange []int
	// BadCodes holds those of timesync events without an id or a 20-bit code.
	BadCodes []int
}

// Scan reads an event file.
func Scan(r io.Reader) (*Survey, error) {
	s := &Survey{}
	var marks []mark
	err := eachLine(r, func(number int, line []byte) error {
		if e, ok := parse(line); ok {
			marks = append(marks, s.mark(number, e))
		} else if len(bytes.TrimSpace(line)) > 0 {
			s.Strange = append(s.Strange, number)
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	if len(marks) == 0 {
		return nil, errors.New(`it holds no events: each line should be a JSON object with a number "t", as "lapwing decode --json" writes`)
	}
	for len(marks) > 0 {
		n := untilRestart(marks)
		s.runs = append(s.runs, newRun(marks[:n]))
		marks = marks[n:]
	}
	return s, nil
}

func (s *Survey) mark(number int, e entry) mark {
	m := mark{line: number, t: e.t, start: math.NaN()}
	if !e.wall.IsZero() {
		m.start = float64(e.wall.Unix()) - e.t + float64(e.wall.Nanosecond())/1e9
	}
	if e.fields["event"].text() == "timesync" {
		// Data-frame libraries save whole numbers with a point, and ids as numbers.
		timecode, err := strconv.ParseUint(strings.TrimSuffix(e.fields["timecode"].text(), ".0"), 10, 20)
		if id := strings.TrimSuffix(e.fields["id"].text(), ".0"); err == nil && id != "" && id != "null" {
			m.code = &clocksync.Code{Transponder: id, T: e.t, Timecode: uint32(timecode)}
		} else {
			s.BadCodes = append(s.BadCodes, number)
		}
	}
	return m
}

// untilRestart counts the events before the station's first restart. The wall
// clock shows one, or else a transponder's codes do by going back in time.
// Events as such are not in the order of t, so a fall alone shows nothing.
func untilRestart(marks []mark) int {
	start := math.NaN()
	latest := map[string]int{}
	for i, m := range marks {
		if math.Abs(m.start-start) > restartS {
			return i
		}
		if !math.IsNaN(m.start) {
			start = m.start
		}
		if m.code == nil {
			continue
		}
		if before, ok := latest[m.code.Transponder]; ok && math.IsNaN(start) && m.t < marks[before].t-restartS {
			return before + deepestFall(marks[before:i+1])
		}
		latest[m.code.Transponder] = i
	}
	return len(marks)
}

// deepestFall returns the index of the event whose t is furthest below the one before.
func deepestFall(marks []mark) int {
	deepest := 1
	for i := 2; i < len(marks); i++ {
		if marks[i].t-marks[i-1].t < marks[deepest].t-marks[deepest-1].t {
			deepest = i
		}
	}
	return deepest
}

func newRun(marks []mark) run {
	r := run{firstLine: marks[0].line}
	var starts []float64
	for _, m := range marks {
		if m.code != nil {
			r.codes = append(r.codes, *m.code)
		}
		if !math.IsNaN(m.start) {
			starts = append(starts, m.start)
		}
	}
	slices.SortStableFunc(r.codes, func(a, b clocksync.Code) int { return cmp.Compare(a.T, b.T) })
	if slices.Sort(starts); len(starts) > 0 {
		r.start, r.dated = starts[len(starts)/2], true
	}
	return r
}
