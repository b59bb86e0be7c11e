package feed

import (
	"bytes"
	"math"
	"unicode/utf8"
)

// Aviation's units.
const (
	FeetPerMetre        = 1 / 0.3048
	KnotsPerMPS         = 3600.0 / 1852
	FeetPerMinutePerMPS = 60 * FeetPerMetre
)

// Round returns the whole number nearest to x within the limits.
func Round(x float64, lowest, highest int) int {
	return int(math.Round(min(max(x, float64(lowest)), float64(highest))))
}

// Course returns a course in whole degrees from 0 to 359.
func Course(degrees float64) int { return (int(math.Round(degrees))%360 + 360) % 360 }

// Angle is a latitude or a longitude in degrees and minutes.
type Angle struct {
	Degrees, Minutes int
	// Fraction holds the decimals of the minutes.
	Fraction   int
	Hemisphere byte
}

// Angles splits a position into degrees and minutes with some decimals. The
// whole angle is rounded first, so that 60 minutes cannot appear.
func Angles(lat, lon float64, decimals int) (latitude, longitude Angle) {
	split := func(degrees float64, positive, negative byte) Angle {
		perMinute := int(math.Pow10(decimals))
		units := int(math.Round(math.Abs(degrees) * 60 * float64(perMinute)))
		a := Angle{units / perMinute / 60, units / perMinute % 60, units % perMinute, positive}
		if degrees < 0 {
			a.Hemisphere = negative
		}
		return a
	}
	return split(lat, 'N', 'S'), split(lon, 'E', 'W')
}

// Strength puts a level on the 8-bit scale of AMB's decoders, at four steps to
// the dB. A well-set loop then reads as theirs do: noise near 40, cars from 100 to 180.
func Strength(levelDB float64) int { return Round(200+4*levelDB, 1, 255) }

// LevelDB undoes [Strength]. Other makers' scales are not calibrated, so it serves only to compare.
func LevelDB(strength uint64) float64 { return (float64(min(strength, 255)) - 200) / 4 }

// Checksum continues the 16-bit checksum that AMB's formats and GDL90 share.
// The polynomial is 0x1021, but each byte enters at the low end after the shift,
// so no standard CRC gives the same.
func Checksum(sum uint16, data []byte) uint16 {
	for _, b := range data {
		for range 8 {
			sum = sum<<1 ^ sum>>15*0x1021
		}
		sum ^= uint16(b)
	}
	return sum
}

// Line returns the text before the first CR or LF and the bytes that it takes up
// with its line end, which are zero if the line is not yet whole.
func Line(data []byte) (text string, used int) {
	end := bytes.IndexAny(data, "\r\n")
	switch {
	case end < 0:
		return "", 0
	case bytes.HasPrefix(data[end:], []byte("\r\n")):
		return string(data[:end]), end + 2
	}
	return string(data[:end]), end + 1
}

// Unanswered returns what Receive should say of a line that it has no answer to.
func Unanswered(line string) error {
	if line == "" {
		return nil
	}
	for _, r := range line {
		if r == utf8.RuneError || (r < ' ' && r != '\t') {
			return ErrRubbish
		}
	}
	return ErrUnknown
}
