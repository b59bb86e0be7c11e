package follow

import (
	"bytes"
	"regexp"
	"time"
)

const (
	// maxSample is how many unreadable bytes are kept for a guess. That is several messages of any protocol.
	maxSample = 512
	// minNoise is how many unreadable bytes, with no message among them, suggest a wrong baud rate.
	minNoise = 8
	// collectFor is how long unreadable bytes are collected before the guess.
	collectFor = time.Second

	// Every serial decoder that we read runs at one of these speeds.
	slowBaud, fastBaud = 9600, 115200
)

// signatures tell protocols apart. Their names are those of the sources and feeds, where we have one.
var signatures = []struct {
	name    string
	matches func([]byte) bool
}{
	{"p3", regexpOverBytes(`\x8e\x02[^\x8e\x8f]{9,}\x8f`)},
	{"openstint", regexpOverBytes(`\xff[\x00-\xff]{8}\x7f`)},
	{"rtltcp", regexpOverBytes(`^RTL0`)},
	{"ambrc", regexpOverBytes(`\x01[@#$]\t[\d\t.]+\tx[\dA-F]{1,4}\r`)},
	{"ilap", regexpOverBytes(`\x01(@\t\d+\t\d+\t\d+\.\d{3}|%\t\d+\t0\t0)\r`)},
	{"tranx", regexpOverBytes(`(\$[\dA-F]{24}|#[\dA-F]{4})\r`)},
	{"cano", regexpOverBytes(`(?m)^[\dA-F]{14}(-[\dA-F]+)?\r`)},
	{"zround", regexpOverBytes(`%(A|T[\dA-F]+|L[\dA-F,]+)&`)},
	{"nmea", regexpOverBytes(`\$(G[PN]|PF)[A-Z]{3},`)},
	{"http", regexpOverBytes(`HTTP/1\.\d \d{3}`)},
}

// regexpOverBytes matches each byte as one character. Package regexp alone would read UTF-8.
func regexpOverBytes(pattern string) func([]byte) bool {
	compiled := regexp.MustCompile(pattern)
	return func(data []byte) bool {
		characters := make([]rune, len(data))
		for i, b := range data {
			characters[i] = rune(b)
		}
		return compiled.MatchString(string(characters))
	}
}

// unreadable collects the bytes that a reader has refused.
type unreadable struct {
	// sample holds the latest of those since the last good message.
	sample []byte
	// count is the number of bytes that have not been reported, and since is when the first came.
	count int
	since time.Time
}

func (u *unreadable) add(data []byte) {
	if u.count == 0 {
		u.since = time.Now()
	}
	u.count += len(data)
	u.sample = append(u.sample, data...)
	u.sample = u.sample[max(0, len(u.sample)-maxSample):]
}

// guess returns the likeliest cause. Its code is [Damaged] if there is no better one.
func (u *unreadable) guess(source Source) Trouble {
	for _, signature := range signatures {
		if !signature.matches(u.sample) {
			continue
		}
		if signature.name == source.Protocol.Name {
			return Trouble{Code: Damaged}
		}
		return Trouble{Code: WrongProtocol, Likely: signature.name}
	}
	if !source.isSerial() || len(u.sample) < minNoise || isMostlyText(u.sample) {
		return Trouble{Code: Damaged}
	}
	switch source.Baud {
	case slowBaud:
		return Trouble{Code: WrongBaud, Baud: fastBaud}
	case fastBaud:
		return Trouble{Code: WrongBaud, Baud: slowBaud}
	}
	return Trouble{Code: WrongBaud, Baud: source.Protocol.Baud}
}

// isMostlyText reports whether three quarters of data are ASCII text. Of random bytes, under 40 % are.
func isMostlyText(data []byte) bool {
	text := 0
	for _, b := range data {
		if (' ' <= b && b <= '~') || bytes.IndexByte([]byte("\x01\t\r\n"), b) >= 0 {
			text++
		}
	}
	return 4*text >= 3*len(data)
}
