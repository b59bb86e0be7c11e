package capture

import (
	"bytes"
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

// otherExtensions are those of SigMF, GNU Radio and Universal Radio Hacker.
var otherExtensions = map[string]Format{
	"sigmf-meta": SigMF, "sigmf-data": SigMF,
	"wave": WAV, "rf64": WAV,
	"cfile": "cf32", "fc32": "cf32", "sc16": "cs16", "sc8": "cs8",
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
	return formatNamed(filepath.Ext(path))
}

// magicLen reaches to the end of a tar header's signature.
const magicLen = 262

// formatOfContent knows a container by its first bytes.
func formatOfContent(head []byte) Format {
	switch {
	case isWAV(head):
		return WAV
	case bytes.HasPrefix(head, []byte("PK\x03\x04")):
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
