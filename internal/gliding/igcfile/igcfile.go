// Package igcfile reads the IGC files that flight recorders write, and writes those of a station.
//
// Header lines begin with H. A fix is a line of fixed columns, to which a recorder may add more:
//
//	B 123456 4959252N 01138844E A 00461 00536
//	  UTC    latitude longitude | metres by pressure, and by GPS
//	                            A for a fix in three dimensions, V for less or none
//
// It follows appendix A of the FAI's Technical Specification for IGC-approved GNSS
// Flight Recorders, as https://github.com/Turbo87/aerofiles reads it. Signatures are not checked.
package igcfile

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/lapwing-timing/lapwing/internal/geo"
	"github.com/lapwing-timing/lapwing/internal/gliding"
	"github.com/lapwing-timing/lapwing/internal/parse/text"
)

const (
	// MaxBytes bounds a file: a day's flight with a long line each second has about 10 MiB.
	MaxBytes = 32 << 20
	// maxFixes is two days with a fix each second.
	maxFixes = 200_000
	// maxLineBytes is several times the longest line that recorders write. The rest of a line is passed over.
	maxLineBytes = 1024
	// maxName bounds the letters of a name in the header.
	maxName = 60
	// engineNoise is on the recorders' scale of 0 to 999. Engines give over 700, and gliding mostly under 300.
	engineNoise = 600
	// These comments are those of a Lapwing station.
	addressComment, geoidComment = "LXXXADDRESS", "LXXXGEOIDHEIGHT"
)

var (
	fixPattern    = regexp.MustCompile(`^B(\d\d)(\d\d)(\d\d)(\d\d)(\d{5})([NS])(\d{3})(\d{5})([EW])([AV])([-\d ]{5})([-\d ]{5})`)
	datePattern   = regexp.MustCompile(`(?i)^ *(?:DATE)? *:? *(\d{6})`)
	enginePattern = regexp.MustCompile(`(\d\d)(\d\d)(?:ENL|MOP)`)
	// zonePattern takes 2, +9.50, 2,00h and 5:30, after any of the names that recorders give the zone.
	zonePattern = regexp.MustCompile(`(?i)^(?:H.(?:TZN|TZO)[a-z ]*|[HL].*UTC ?OFFSET) *:? *(?:UTC|GMT)?([-+]?) *(\d\d?)(?:[.,](\d+)|:(\d\d))? *h?$`)
)

// Log is what one recorder wrote.
type Log struct {
	Pilot, Registration, CompetitionID string
	// Address is set in a file that a Lapwing station wrote.
	Address string
	// ZoneH is the time zone that the file names, in hours ahead of UTC, or nil.
	ZoneH *float64
	// Fixes are in the order of time. There is at least one.
	Fixes []gliding.Fix
	// Warnings tell, in sentences, what was passed over.
	Warnings []string
}

// reader is a Log in the making.
type reader struct {
	Log
	// valid and invalid hold the fixes that are marked A and V. The latter mostly repeat the last good position.
	valid, invalid timeline
	date           time.Time
	badDate        error
	// engineColumns are the starts and ends of the engine's sensors in a fix.
	engineColumns [][2]int
	geoidM        float64
	// bad counts the fixes that cannot be read, and firstBad says where the first is.
	bad, firstBad int
}

// Read reads a whole file. A damaged fix is passed over, with a warning.
func Read(file io.Reader) (Log, error) {
	// text.Read would refuse the zero bytes that some recorders leave in a file.
	limited := &io.LimitedReader{R: file, N: MaxBytes + 1}
	lines := bufio.NewReaderSize(text.NewReader(limited), maxLineBytes)
	r := new(reader)
	for number := 1; ; number++ {
		line, err := readLine(lines)
		switch {
		case limited.N == 0:
			return Log{}, fmt.Errorf("%w: the limit is %d MiB", text.ErrTooLarge, MaxBytes>>20)
		case r.valid.count+r.invalid.count > maxFixes:
			return Log{}, fmt.Errorf("this file has more than %d fixes", maxFixes)
		case errors.Is(err, io.EOF):
			return r.end()
		case err != nil:
			return Log{}, err
		}
		// Contest servers repeat the header in comments, with the time zone.
		r.line(number, strings.TrimPrefix(strings.TrimFunc(line, text.IsBlank), "LCU::"))
	}
}

// readLine returns as much of the next line as the reader's buffer holds.
func readLine(lines *bufio.Reader) (string, error) {
	head, more, err := lines.ReadLine()
	line := string(head)
	for more {
		_, more, _ = lines.ReadLine() // an error comes again with the next line
	}
	return line, err
}

func (r *reader) line(number int, line string) {
	if len(line) == 0 {
		return
	}
	switch line[0] {
	case 'B':
		if !r.fix(line) {
			r.bad++
			r.firstBad = cmp.Or(r.firstBad, number)
		}
	case 'I':
		r.extensions(line)
	case 'H':
		r.zone(line)
		r.header(number, line)
	case 'L':
		r.zone(line)
		r.stationsComment(line)
	}
}

func (r *reader) header(number int, line string) {
	if len(line) < 5 {
		return
	}
	code, rest := strings.ToUpper(line[2:5]), line[5:]
	_, value, _ := strings.Cut(rest, ":")
	value = fmt.Sprintf("%.*s", maxName, text.OneLine(value))
	switch code {
	case "DTE":
		r.setDate(number, rest)
	case "PLT":
		r.Pilot = cmp.Or(value, r.Pilot)
	case "GID":
		r.Registration = cmp.Or(value, r.Registration)
	case "CID":
		r.CompetitionID = cmp.Or(value, r.CompetitionID)
	}
}

// setDate dates the fixes that follow. A recorder may write one date before its GPS has told it the true one.
func (r *reader) setDate(number int, value string) {
	digits := append(datePattern.FindStringSubmatch(value), "", "")[1]
	date, err := time.Parse("020106", digits)
	if err == nil {
		r.date = date
	} else if r.badDate == nil {
		r.badDate = fmt.Errorf("line %d: %.20q is not a date: it must be day, month and year, as in HFDTE300518", number, value)
	}
}

func (r *reader) zone(line string) {
	parts := zonePattern.FindStringSubmatch(line)
	if parts == nil {
		return
	}
	hours, _ := strconv.ParseFloat(parts[2]+"."+parts[3], 64) // the pattern lets only numbers through
	minutes, _ := strconv.Atoi(parts[4])
	hours += float64(minutes) / 60
	if hours > 14 {
		return
	}
	if parts[1] == "-" && hours > 0 {
		hours = -hours
	}
	r.ZoneH = &hours
}

// stationsComment reads what a Lapwing station adds, so that its files score as its sky did.
func (r *reader) stationsComment(line string) {
	key, value, _ := strings.Cut(line, ":")
	switch key {
	case addressComment:
		r.Address = fmt.Sprintf("%.*s", maxName, text.OneLine(value))
	case geoidComment:
		metres, err := strconv.ParseFloat(value, 64)
		if err == nil && geo.CheckGeoid(metres) == nil {
			r.geoidM = metres
		}
	}
}

// extensions reads which further columns a fix has, as in I023638FXA3941ENL. They are counted from 1.
func (r *reader) extensions(line string) {
	r.engineColumns = nil
	for _, parts := range enginePattern.FindAllStringSubmatch(line, 2) {
		first, _ := strconv.Atoi(parts[1])
		last, _ := strconv.Atoi(parts[2])
		if 0 < first && first <= last {
			r.engineColumns = append(r.engineColumns, [2]int{first - 1, last})
		}
	}
}

func (r *reader) engine(line string) gliding.Engine {
	engine := gliding.EngineUnknown
	for _, columns := range r.engineColumns {
		noise, err := strconv.Atoi(line[min(columns[0], len(line)):min(columns[1], len(line))])
		if err == nil && noise >= engineNoise {
			return gliding.EngineOn
		}
		// A recorder without the sensor writes zeros.
		if err == nil && noise > 0 {
			engine = gliding.EngineOff
		}
	}
	return engine
}

// fix takes a line, and reports whether it could be read.
func (r *reader) fix(line string) bool {
	parts := fixPattern.FindStringSubmatch(line)
	if parts == nil {
		return false
	}
	whole := func(i int) int {
		n, _ := strconv.Atoi(strings.TrimSpace(parts[i])) // a height that is no number is none
		return n
	}
	angle := func(i int, negative string) float64 {
		degrees := float64(whole(i)) + float64(whole(i+1))/60_000
		if parts[i+2] == negative {
			return -degrees
		}
		return degrees
	}
	fix := gliding.Fix{Point: geo.Point{Lat: angle(4, "S"), Lon: angle(7, "W")}, Engine: r.engine(line)}
	if whole(1) > 23 || whole(2) > 59 || whole(3) > 60 || max(whole(5), whole(8)) > 60_000 || math.Abs(fix.Lat) > 90 || math.Abs(fix.Lon) > 180 {
		return false
	}
	if fix.Point == (geo.Point{}) {
		return true // a recorder writes that until its GPS has a position
	}
	fix.HeightM = float64(cmp.Or(whole(12), whole(11))) - r.geoidM
	fixes := &r.valid
	if parts[10] == "V" {
		fixes = &r.invalid
	}
	fixes.add(r.date, time.Duration(3600*whole(1)+60*whole(2)+whole(3))*time.Second, fix)
	return true
}

func (r *reader) warnf(format string, args ...any) {
	r.Warnings = append(r.Warnings, fmt.Sprintf(format, args...))
}

func (r *reader) end() (Log, error) {
	fixes := r.valid
	if fixes.count == 0 && r.invalid.count > 0 {
		fixes = r.invalid
		r.warnf("The recorder marks every fix as not valid. They are used all the same.")
	}
	switch {
	case r.date.IsZero() && r.badDate != nil:
		return Log{}, r.badDate
	case fixes.count == 0 && r.bad > 0:
		return Log{}, fmt.Errorf("line %d: this is no fix of an IGC file, and no other line is", r.firstBad)
	case fixes.count == 0:
		return Log{}, errors.New("this file holds no fixes: in an IGC file they are the lines that begin with B")
	case r.date.IsZero():
		return Log{}, errors.New("this file has no date: add a line such as HFDTE300518, with day, month and year, near its top")
	case r.bad > 0:
		r.warnf("The fix on line %d cannot be read. Such fixes are passed over: %d in all.", r.firstBad, r.bad)
	}
	var strays int
	r.Fixes, strays = fixes.inOrder(r.date)
	if strays > 0 {
		r.warnf("The time steps back in this log. Fixes that are out of order are passed over: %d in all.", strays)
	}
	return r.Log, nil
}
