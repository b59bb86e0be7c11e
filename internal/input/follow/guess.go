package follow

import (
	"bytes"
	"regexp"
	"time"

	"github.com/lapwing-timing/lapwing/internal/message"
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

// signatures tell protocols apart. Their names are those of the sources, where we have one.
var signatures = []struct {
	name    string
	kind    message.Kind
	matches func([]byte) bool
}{
	{"p3", message.DecoderWrongProtocol, regexpOverBytes(`\x8e\x02[^\x8e\x8f]{9,}\x8f`)},
	{"openstint", message.DecoderWrongProtocol, regexpOverBytes(`\xff[\x00-\xff]{8}\x7f`)},
	{"rtltcp", message.DecoderWrongProtocol, regexpOverBytes(`^RTL0`)},
	{"ambrc", message.DecoderWrongProtocol, regexpOverBytes(`\x01[@#$]\t[\d\t.]+\tx[\dA-F]{1,4}\r`)},
	{"ilap", message.DecoderWrongProtocol, regexpOverBytes(`\x01(@\t\d+\t\d+\t\d+\.\d{3}|%\t\d+\t0\t0)\r`)},
	{"TranX", message.DecoderUnsupported, regexpOverBytes(`(\$[\dA-F]{24}|#[\dA-F]{4})\r`)},
	{"cano", message.DecoderWrongProtocol, regexpOverBytes(`(?m)^[\dA-F]{14}(-[\dA-F]+)?\r`)},
	{"ZRound", message.DecoderUnsupported, regexpOverBytes(`%(A|T[\dA-F]+|L[\dA-F,]+)&`)},
	{"NMEA", message.DecoderUnsupported, regexpOverBytes(`\$(G[PN]|PF)[A-Z]{3},`)},
	{"HTTP", message.DecoderUnsupported, regexpOverBytes(`HTTP/1\.\d \d{3}`)},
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
	// since is when the first came that has not been reported, or zero.
	since time.Time
}

func (u *unreadable) add(data []byte) {
	if u.since.IsZero() {
		u.since = time.Now()
	}
	u.sample = append(u.sample, data...)
	u.sample = u.sample[max(0, len(u.sample)-maxSample):]
}

// guess returns the likeliest cause. That is damage, if there is no better one.
func (u *unreadable) guess(source Source) message.Message {
	for _, signature := range signatures {
		if !signature.matches(u.sample) {
			continue
		}
		if signature.name == source.Protocol.Name {
			return message.DecoderDamaged.With()
		}
		return signature.kind.With(signature.name, source.Protocol.Name)
	}
	if !source.IsSerial() || len(u.sample) < minNoise || isMostlyText(u.sample) {
		return message.DecoderDamaged.With()
	}
	switch source.Baud {
	case slowBaud:
		return message.DecoderWrongBaud.With(fastBaud)
	case fastBaud:
		return message.DecoderWrongBaud.With(slowBaud)
	}
	return message.DecoderWrongBaud.With(source.Protocol.Baud)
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
