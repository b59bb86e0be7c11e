// Package charset tells which of the encodings from before Unicode a short list
// of names is in. Such a file does not say, so each is tried, and the one that
// gives the likeliest words wins. Detectors for prose need far more text than a
// club's few names.
//
// The encodings have the names of https://encoding.spec.whatwg.org where that has them.
package charset

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/korean"
	"golang.org/x/text/encoding/simplifiedchinese"
	"golang.org/x/text/encoding/traditionalchinese"
	"golang.org/x/text/encoding/unicode"
)

// Western is the encoding that is taken when nothing speaks for another.
const Western = "windows-1252"

type charset struct {
	name, title string
	encoding    encoding.Encoding
	// rarityBits is how much likelier than Western text its reading must be, to draw level.
	rarityBits float64
	languages  []language
}

var charsets = []charset{
	{Western, "Western European", charmap.Windows1252, 0, western},
	{"windows-1250", "Central European", charmap.Windows1250, 4, central},
	{"windows-1257", "Baltic", charmap.Windows1257, 6, baltic},
	{"windows-1254", "Turkish", charmap.Windows1254, 6, turkish},
	{"windows-1251", "Cyrillic", charmap.Windows1251, 2, cyrillic},
	{"koi8-r", "Cyrillic, KOI8-R", charmap.KOI8R, 9, cyrillic},
	{"ibm866", "Cyrillic, DOS", charmap.CodePage866, 9, cyrillic},
	{"windows-1253", "Greek", charmap.Windows1253, 5, greek},
	{"windows-1255", "Hebrew", charmap.Windows1255, 6, hebrew},
	{"windows-1256", "Arabic", charmap.Windows1256, 6, arabic},
	{"windows-874", "Thai", charmap.Windows874, 6, thai},
	{"gbk", "Chinese, simplified (GBK)", simplifiedchinese.GB18030, 2, []language{simplified}},
	{"big5", "Chinese, traditional (Big5)", traditionalchinese.Big5, 4, []language{traditional}},
	{"shift_jis", "Japanese (Shift JIS)", japanese.ShiftJIS, 2, []language{kanaAndKanji}},
	{"euc-jp", "Japanese (EUC-JP)", japanese.EUCJP, 9, []language{kanaAndKanji}},
	{"euc-kr", "Korean (EUC-KR)", korean.EUCKR, 2, []language{hangul}},
	{"macintosh", "Western European, old Mac", charmap.Macintosh, 9, western},
	{"ibm850", "Western European, DOS", charmap.CodePage850, 9, western},
	{"utf-8", "Unicode (UTF-8)", unicode.UTF8, 0, western},
}

// Decode returns a reader of file's text in UTF-8.
func Decode(file []byte, name string) (io.Reader, error) {
	var names []string
	for _, c := range charsets {
		if strings.EqualFold(c.name, name) {
			return c.encoding.NewDecoder().Reader(bytes.NewReader(file)), nil
		}
		names = append(names, c.name)
	}
	return nil, fmt.Errorf("the encoding %.40q is none of %s", name, strings.Join(names, ", "))
}

// Reading is what a file looks like in one encoding.
type Reading struct {
	Name  string `json:"name"`
	Title string `json:"title"`
	// Sample is a few of the words that depend on the encoding.
	Sample string `json:"sample"`
	// Likely marks the best reading, and those that differ from it and are nearly as good.
	Likely bool `json:"likely"`

	text string
	bits float64
}

const (
	// sampleBytes of names settle the matter, if any number does.
	sampleBytes = 2048
	// doubtBits is the lead that the best reading needs to stand alone. With less,
	// TestAWrongGuessIsNeverSure fails. With more, people are asked more often.
	doubtBits = 8
)

// Guess returns the readings of a file that is not UTF-8, the best first.
func Guess(file []byte) []Reading {
	sample := sampleOf(file)
	readings := make([]Reading, len(charsets))
	for i, c := range charsets {
		text := c.read(sample)
		readings[i] = Reading{Name: c.name, Title: c.title, Sample: firstWords(text), text: text, bits: c.rarityBits + textBits(text, c.languages)}
	}
	slices.SortStableFunc(readings, func(a, b Reading) int { return cmp.Compare(a.bits, b.bits) })
	for i, r := range readings {
		repeated := slices.ContainsFunc(readings[:i], func(better Reading) bool { return better.text == r.text })
		readings[i].Likely = !repeated && r.bits < readings[0].bits+doubtBits
	}
	return readings
}

// read decodes a sample. Western text may be mixed with UTF-8, as when a file has
// been added to with another program, and package text reads it so.
func (c charset) read(sample string) string {
	if c.name != Western {
		text, _ := c.encoding.NewDecoder().String(sample) // what it cannot read becomes U+FFFD
		return text
	}
	var text strings.Builder
	for i, r := range sample {
		if r == utf8.RuneError {
			r = charmap.Windows1252.DecodeByte(sample[i])
		}
		text.WriteRune(r)
	}
	return text.String()
}

// sampleOf returns the different words of a file that are not plain ASCII, a line each.
// In none of the encodings is a byte below '0' part of a longer character.
func sampleOf(file []byte) string {
	var sample strings.Builder
	seen := map[string]bool{}
	for line := range bytes.Lines(file) {
		if utf8.Valid(line) {
			continue
		}
		for word := range bytes.FieldsFuncSeq(line, func(r rune) bool { return r < '0' || r == ';' }) {
			if seen[string(word)] || !bytes.ContainsFunc(word, notASCII) {
				continue
			}
			word = word[:min(len(word), sampleBytes)]
			seen[string(word)] = true
			sample.Write(word)
			if sample.WriteByte('\n'); sample.Len() >= sampleBytes {
				return sample.String()
			}
		}
	}
	return sample.String()
}

func notASCII(r rune) bool { return r >= utf8.RuneSelf }

func firstWords(text string) string {
	words := strings.Fields(text)
	return fmt.Sprintf("%.40s", strings.Join(words[:min(len(words), 4)], " "))
}
