package capture

import (
	"bytes"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/lapwing-timing/lapwing/internal/signal/sample"
)

// Format is a kind of file: a container, or bare samples of the
// [sample.Encoding] with the same name.
type Format string

// The containers.
const (
	WAV    Format = "wav"
	SigMF  Format = "sigmf"
	Sigrok Format = "sr"
)

const formatList = "cu8, cs8, cs16, cf32, u8, s8, s16, f32, wav, sigmf, sr, uart or hex"

// otherExtensions are those of SigMF, GNU Radio, Universal Radio Hacker and the PortaPack.
var otherExtensions = map[string]Format{
	"sigmf-meta": SigMF, "sigmf-data": SigMF,
	"wave": WAV, "rf64": WAV,
	"cfile": "cf32", "fc32": "cf32", "sc16": "cs16", "sc8": "cs8",
	"c8": "cs8", "c16": "cs16",
	"complex": "cf32", "complex16u": "cu8", "complex16s": "cs8", "complex32s": "cs16",
}

// UnmarshalText takes a format's name or extension, in either case.
func (f *Format) UnmarshalText(text []byte) error {
	if *f = formatNamed(string(text)); *f == "" {
		return fmt.Errorf("unknown format %q: --format takes %s", text, formatList)
	}
	return nil
}

// formatNamed returns "" for a name that it does not know.
func formatNamed(name string) Format {
	name = strings.ToLower(strings.TrimPrefix(strings.TrimSpace(name), "."))
	if f := Format(name); sample.Encoding(f).Size() > 0 || slices.Contains([]Format{WAV, SigMF, Sigrok}, f) {
		return f
	}
	return otherExtensions[name]
}

func formatOfPath(path string) Format {
	if gqrxName.MatchString(filepath.Base(path)) {
		return Format(sample.CF32)
	}
	format := formatNamed(filepath.Ext(path))
	if sample.Encoding(format).IsReal() && satDumpName.MatchString(filepath.Base(path)) {
		return "c" + format // SatDump names IQ by the type of one reading
	}
	return format
}

// checkRealName asks about a name whose extension says real samples, while its
// tuning is too high for real samples at its rate.
func checkRealName(path string, enc sample.Encoding) error {
	if f := factsOfName(path); enc.IsReal() && f.Rate > 0 && f.FreqHz > f.Rate/2 {
		return OptionErrorf("the name ends in .%s, as for a photodiode, but has a radio's tuning: give --format c%[1]s for a radio, or --format %[1]s", enc)
	}
	return nil
}

// textLen is how many bytes show whether a file is text.
const textLen = 512

var errText = errors.New("this is text, not samples: export the recording as WAV or as binary samples. (For a log of packets, give --format hex.)")

// isText knows a table of numbers, as an oscilloscope saves. Samples that
// keep to printable values never make several lines with digits in them.
func (in *input) isText() bool {
	head, _ := in.Peek(textLen) // an error comes again, after the samples before it
	if bytes.HasPrefix(head, []byte("\xff\xfe")) || bytes.HasPrefix(head, []byte("\xfe\xff")) {
		head = bytes.ReplaceAll(head[2:], []byte{0}, nil) // UTF-16
	}
	var seen [256]bool
	var levels, digits, lines, foreign int
	for _, b := range head {
		if !seen[b] {
			seen[b], levels = true, levels+1
		}
		switch {
		case b == '\n' || b == '\r':
			lines++
		case b < ' ' && b != '\t':
			return false
		case '0' <= b && b <= '9':
			digits++
		case b > '~': // as in µs
			foreign++
		}
	}
	return lines >= 2 && levels >= 5 && digits >= len(head)/20 && foreign <= len(head)/10
}

// magicLen reaches to the end of a tar header's signature.
const magicLen = 262

// formatOfContent knows a container by its first bytes.
func formatOfContent(head []byte) Format {
	switch {
	case isWAV(head):
		return WAV
	case bytes.HasPrefix(head, []byte(zipMagic)):
		return Sigrok
	case isTar(head):
		return SigMF
	}
	return ""
}

func isTar(head []byte) bool { return len(head) >= magicLen && string(head[257:magicLen]) == "ustar" }

// signednessLen is how many bytes show whether 8-bit samples are signed. It is
// long enough to hold the quiet between a transponder's frames.
const signednessLen = 16 << 10

// checkSignedness finds cu8 taken for cs8, and the reverse. The mistake moves
// zero to where the scale wraps around, so that the readings crowd at both ends
// and leave the middle empty. Even a badly clipped signal swings through the middle.
func checkSignedness(enc sample.Encoding, head []byte) error {
	other, maker, flip := sample.CU8, "unsigned, as rtl_sdr writes them", byte(0)
	if enc == sample.CU8 {
		other, maker, flip = sample.CS8, "signed, as hackrf_transfer writes them", 0x80
	}
	var seen [256]bool
	var levels, middle, ends int
	for _, b := range head {
		if !seen[b] {
			seen[b] = true
			levels++
		}
		switch v := int8(b ^ flip); {
		case -16 <= v && v < 16:
			middle++
		case v < -96 || 96 <= v:
			ends++
		}
	}
	// With fewer than three levels it could be a square wave, or a file of zeros.
	if len(head) < 256 || levels < 3 || middle > len(head)/1000 || ends < len(head)/2 {
		return nil
	}
	return OptionErrorf("these samples are not %s but look like %s (%s): give --format %s", enc, other, maker, other)
}
