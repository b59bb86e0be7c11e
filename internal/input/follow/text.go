package follow

import (
	"bytes"
	"strconv"
	"strings"
	"time"
)

// soh starts each line of AMBrc and of iLap.
const soh = 0x01

// Line returns the text between the SOH and the line end at the start of data, and
// the bytes that all three take up. Those are zero if the line is not yet whole.
func Line(data []byte) (text string, used int, err error) {
	end := bytes.IndexAny(data[1:], "\x01\n") + 1
	switch {
	case end == 0 && data[0] == soh && (len(data) == 1 || (' ' < data[1] && data[1] <= '~')): // Text must follow.
		return "", 0, nil
	case end == 0:
		return "", len(data), ErrUnreadable
	case data[end] == soh:
		return "", end, ErrUnreadable
	case data[0] != soh:
		return "", end + 1, ErrUnreadable
	}
	return strings.TrimSuffix(string(data[1:end]), "\r"), end + 1, nil
}

// Seconds reads a time with exactly three decimals. Anything else has lost a byte on its way.
func Seconds(text string) (reading time.Duration, ok bool) {
	whole, decimals, _ := strings.Cut(text, ".")
	millis, err := strconv.ParseUint(whole+decimals, 10, 64)
	if err != nil || whole == "" || len(decimals) != 3 || millis > uint64(MaxReading/time.Millisecond) {
		return 0, false
	}
	return time.Duration(millis) * time.Millisecond, true
}
