package capture

import (
	"bytes"
	"encoding/binary"
	"regexp"
	"strconv"
	"time"
)

// systemTime is how Windows, and so the auxi chunk, stores a time.
type systemTime struct{ Year, Month, Weekday, Day, Hour, Minute, Second, Milli uint16 }

// wavAuxi is the start of the auxi chunk of SpectraVue, HDSDR, SDRuno, SDR# and
// SDRangel (https://github.com/f4exb/sdrangel). Theirs go on, and ours ends here.
type wavAuxi struct {
	Start, Stop systemTime
	FreqHz      uint32
}

var (
	auxiXMLFreq = regexp.MustCompile(`RadioCenterFreq="(\d{1,12})"`)
	auxiXMLTime = regexp.MustCompile(`UTCSeconds="(\d+)"`)
)

// factsOfAuxi reads an auxi chunk: a wavAuxi, or SDR Console's XML in UTF-16.
func factsOfAuxi(body []byte) (f facts) {
	if ascii := bytes.ReplaceAll(body, []byte{0}, nil); bytes.Contains(ascii, []byte("<?xml")) {
		if parts := auxiXMLFreq.FindSubmatch(ascii); parts != nil {
			f.FreqHz, _ = strconv.ParseFloat(string(parts[1]), 64)
			f.tuned = true
		}
		var start Time
		if parts := auxiXMLTime.FindSubmatch(ascii); parts != nil && start.UnmarshalText(parts[1]) == nil {
			f.Start = start.Time
		}
		return f
	}
	var auxi wavAuxi
	if _, err := binary.Decode(body, le, &auxi); err != nil {
		return f
	}
	// Programs that do not know the tuning write 0.
	f.FreqHz, f.tuned = float64(auxi.FreqHz), auxi.FreqHz != 0
	if t := auxi.Start; 1970 <= t.Year && t.Year < 2200 {
		f.Start = time.Date(int(t.Year), time.Month(t.Month), int(t.Day),
			int(t.Hour), int(t.Minute), int(t.Second), int(t.Milli)*1e6, time.UTC)
		if len(body) > binary.Size(auxi) {
			f.zoneDoubt = "some programs, such as SDRangel, write local time in a WAV file"
		}
	}
	return f
}

func systemTimeOf(t time.Time) systemTime {
	if t.IsZero() {
		return systemTime{}
	}
	t = t.UTC()
	return systemTime{
		uint16(t.Year()), uint16(t.Month()), uint16(t.Weekday()), uint16(t.Day()),
		uint16(t.Hour()), uint16(t.Minute()), uint16(t.Second()), uint16(t.Nanosecond() / 1e6),
	}
}
