// Package igcfile reads the IGC files that flight recorders write.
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
	"errors"
	"fmt"
	"io"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/lapwing-timing/lapwing/internal/geo"
	"github.com/lapwing-timing/lapwing/internal/gliding/task"
	"github.com/lapwing-timing/lapwing/internal/parse/text"
)

const (
	// MaxBytes bounds a file: a day's flight with a long line each second has about 10 MiB.
	MaxBytes = 32 << 20
	// maxName bounds the letters of a name in the header.
	maxName = 60
	day     = 24 * time.Hour
)

var (
	fixPattern  = regexp.MustCompile(`^B(\d\d)(\d\d)(\d\d)(\d\d)(\d{5})([NS])(\d{3})(\d{5})([EW])([AV])([-\d ]{5})([-\d ]{5})`)
	datePattern = regexp.MustCompile(`^(?:DATE)?:? *(\d{6})`)
)

// Log is one flight.
type Log struct {
	Pilot, Registration, CompetitionID string
	// Local is the time zone that the file names, or nil.
	Local *time.Location
	Fixes []task.Fix
	// Warnings tell, in sentences, what was passed over.
	Warnings []string
}

// reader is a Log in the making. Until the end, its fixes are on the days from the zero time on.
type reader struct {
	Log
	date time.Time
	// invalid holds the fixes that are marked V, which mostly repeat the last good position.
	invalid []task.Fix
	// bad counts the fixes that cannot be read, and firstBad says where the first is.
	bad, firstBad int
}

// Read reads a whole file. A damaged fix is passed over, with a warning.
func Read(file io.Reader) (Log, error) {
	// text.Read would refuse the zero bytes that some recorders leave in a file.
	limited := &io.LimitedReader{R: file, N: MaxBytes + 1}
	document, err := io.ReadAll(text.NewReader(limited))
	if err != nil {
		return Log{}, err
	} else if limited.N == 0 {
		return Log{}, fmt.Errorf("%w: the limit is %d MiB", text.ErrTooLarge, MaxBytes>>20)
	}
	r, number := new(reader), 0
	for line := range strings.Lines(string(document)) {
		number++
		// Contest servers repeat the header in comments, with the time zone.
		switch line = strings.TrimPrefix(strings.TrimFunc(line, text.IsBlank), "LCU::"); {
		case strings.HasPrefix(line, "B"):
			if !r.fix(line) {
				if r.bad++; r.bad == 1 {
					r.firstBad = number
				}
			}
		case strings.HasPrefix(line, "H") && len(line) >= 5:
			if err := r.header(line[2:5], line[5:]); err != nil {
				return Log{}, fmt.Errorf("line %d: %w", number, err)
			}
		}
	}
	return r.end()
}

func (r *reader) header(code, rest string) error {
	_, value, _ := strings.Cut(rest, ":")
	value = fmt.Sprintf("%.*s", maxName, text.OneLine(value))
	names := map[string]*string{"PLT": &r.Pilot, "GID": &r.Registration, "CID": &r.CompetitionID}
	switch {
	case code == "DTE" && r.date.IsZero():
		digits := append(datePattern.FindStringSubmatch(rest), "", "")[1]
		var err error
		if r.date, err = time.Parse("020106", digits); err != nil {
			return fmt.Errorf("%.20q is not a date: it must be day, month and year, as in HFDTE300518", rest)
		}
	case code == "TZN":
		if hours, err := strconv.ParseFloat(value, 64); err == nil && math.Abs(hours) <= 14 {
			r.Local = task.Offset(hours)
		}
	case names[code] != nil && value != "":
		*names[code] = value
	}
	return nil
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
	fix := task.Fix{Point: geo.Point{Lat: angle(4, "S"), Lon: angle(7, "W")}, HeightM: float64(whole(12))}
	if whole(1) > 23 || whole(2) > 59 || whole(3) > 60 || max(whole(5), whole(8)) > 60_000 || math.Abs(fix.Lat) > 90 || math.Abs(fix.Lon) > 180 {
		return false
	}
	if fix.HeightM == 0 {
		fix.HeightM = float64(whole(11))
	}
	fixes := &r.Fixes
	if parts[10] == "V" {
		fixes = &r.invalid
	}
	fix.Time = time.Time{}.Add(time.Duration(3600*whole(1)+60*whole(2)+whole(3)) * time.Second)
	if n := len(*fixes); n > 0 {
		// A fix has no date, so it is on the day that puts it nearest to the one before.
		fix.Time = fix.Time.Add((*fixes)[n-1].Time.Sub(fix.Time).Round(day))
	}
	if fix.Point != (geo.Point{}) { // which a recorder writes until its GPS has a position
		*fixes = append(*fixes, fix)
	}
	return true
}

func (r *reader) end() (Log, error) {
	if len(r.Fixes) == 0 && len(r.invalid) > 0 {
		r.Fixes = r.invalid
		r.Warnings = append(r.Warnings, "The recorder marks every fix as not valid. They are used all the same.")
	}
	switch {
	case len(r.Fixes) == 0 && r.bad > 0:
		return Log{}, fmt.Errorf("line %d: this is no fix of an IGC file, and no other line is", r.firstBad)
	case len(r.Fixes) == 0:
		return Log{}, errors.New("this file holds no fixes: in an IGC file they are the lines that begin with B")
	case r.date.IsZero():
		return Log{}, errors.New("this file has no date: add a line such as HFDTE300518, with day, month and year, near its top")
	case r.bad > 0:
		r.Warnings = append(r.Warnings, fmt.Sprintf("The fix on line %d cannot be read. Such fixes are passed over: %d in all.", r.firstBad, r.bad))
	}
	for i := range r.Fixes {
		r.Fixes[i].Time = r.date.Add(r.Fixes[i].Time.Sub(time.Time{}))
	}
	r.dropStrays()
	return r.Log, nil
}

// dropStrays leaves out a lone fix whose time is later than those of the next two.
// Taken as true, it would hide all fixes until then.
func (r *reader) dropStrays() {
	kept := r.Fixes[:0]
	for i, fix := range r.Fixes {
		if i+2 >= len(r.Fixes) || !fix.Time.After(r.Fixes[i+1].Time) || !fix.Time.After(r.Fixes[i+2].Time) {
			kept = append(kept, fix)
		}
	}
	r.Fixes = kept
}
