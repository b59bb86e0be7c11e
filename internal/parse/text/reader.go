package text

import (
	"bytes"
	"io"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/transform"
)

const byteOrderMark = '\uFEFF'

// Reader cleans a stream of text as it arrives. It holds back no finished line,
// so it suits a pipe.
type Reader struct {
	source  io.Reader
	clean   io.Reader // nil until the encoding is known
	cleaner cleaner
}

// NewReader returns a Reader of r's text. It reads nothing until it is read.
func NewReader(r io.Reader) *Reader { return &Reader{source: r} }

// Read implements [io.Reader].
func (r *Reader) Read(p []byte) (int, error) {
	if r.clean == nil {
		head, rest := readHead(r.source)
		all := io.MultiReader(bytes.NewReader(head), rest)
		if wide := wideEncoding(head); wide != nil {
			all = transform.NewReader(all, wide.NewDecoder())
		}
		r.clean = transform.NewReader(all, &r.cleaner)
	}
	return r.clean.Read(p)
}

// headLen is how far the search for UTF-16's zero bytes goes into the first line.
const headLen = 256

// readHead reads enough to tell the encoding: up to the end of the first line.
// An error comes again from rest.
func readHead(r io.Reader) (head []byte, rest io.Reader) {
	head = make([]byte, 0, headLen)
	for len(head) < headLen && (len(head) < 4 || lineEnd(head) < 0) {
		n, err := r.Read(head[len(head):headLen])
		if head = head[:len(head)+n]; err != nil {
			return head, failed{err}
		}
	}
	return head, r
}

// lineEnd finds the first line end among whole pairs of bytes.
func lineEnd(head []byte) int { return bytes.IndexAny(head[:len(head)&^1], "\r\n") }

type failed struct{ err error }

func (f failed) Read([]byte) (int, error) { return 0, f.err }

// wideEncoding returns the UTF-16 or UTF-32 that head is in, or nil. Without a
// mark, UTF-16 shows by the zero half of each digit, separator and line end.
func wideEncoding(head []byte) encoding.Encoding {
	little := unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	big := unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	switch {
	case bytes.HasPrefix(head, []byte("\xff\xfe\x00\x00")):
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case bytes.HasPrefix(head, []byte("\x00\x00\xfe\xff")):
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case bytes.HasPrefix(head, []byte("\xff\xfe")):
		return little
	case bytes.HasPrefix(head, []byte("\xfe\xff")):
		return big
	}
	if end := lineEnd(head); end >= 0 {
		head = head[:min(len(head), max(4, end&^1+2))]
	}
	var zeros [2]int
	for i, b := range head {
		if b == 0 {
			zeros[i%2]++
		}
	}
	switch {
	case zeros[1] > zeros[0]:
		return little
	case zeros[0] > zeros[1]:
		return big
	}
	return nil
}

// cleaner is a [transform.Transformer] from UTF-8 or Windows-1252 to UTF-8 with LF line ends.
type cleaner struct {
	afterCR bool
	legacy  bool
}

func (c *cleaner) Reset() { *c = cleaner{} }

func (c *cleaner) Transform(dst, src []byte, atEOF bool) (written, read int, err error) {
	for read < len(src) {
		if len(dst)-written < utf8.UTFMax {
			return written, read, transform.ErrShortDst
		}
		r, size := utf8.DecodeRune(src[read:])
		if r == utf8.RuneError && size == 1 {
			if !atEOF && !utf8.FullRune(src[read:]) {
				return written, read, transform.ErrShortSrc
			}
			r, c.legacy = charmap.Windows1252.DecodeByte(src[read]), true
		}
		read += size
		drop := r == byteOrderMark || r == '\n' && c.afterCR
		if c.afterCR = r == '\r'; c.afterCR {
			r = '\n'
		}
		if !drop {
			written += utf8.EncodeRune(dst[written:], r)
		}
	}
	return written, read, nil
}
