package text

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/iotest"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

func TestEveryEncodingAndLineEndGivesTheSameText(t *testing.T) {
	encodings := []encoding.Encoding{
		unicode.UTF8, unicode.UTF8BOM, charmap.Windows1252,
		unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM),
		unicode.UTF16(unicode.BigEndian, unicode.UseBOM), unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
		utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), utf32.UTF32(utf32.BigEndian, utf32.UseBOM),
	}
	for _, want := range []string{"name;id\n\nGrüner Käfer €;7\n", "\nä\n", "é", "Команда,番号\n1,2\n", strings.Repeat("ö", 9000)} {
		for _, enc := range encodings {
			for _, end := range []string{"\n", "\r\n", "\r"} {
				saved, err := enc.NewEncoder().String(strings.ReplaceAll(want, "\n", end))
				if err != nil {
					continue // the code page lacks these letters
				}
				for _, r := range []io.Reader{strings.NewReader(saved), iotest.OneByteReader(strings.NewReader(saved))} {
					got, err := Read(r, 1<<20)
					if err != nil || got.Text != want || got.Legacy != (enc == charmap.Windows1252) {
						t.Errorf("%v with %q: got %.40q, legacy %v, %v; want %.40q", enc, end, got.Text, got.Legacy, err, want)
					}
				}
			}
		}
	}
}

func TestRefusals(t *testing.T) {
	if _, err := Read(strings.NewReader("12345"), 5); err != nil {
		t.Errorf("at the limit: %v", err)
	}
	if _, err := Read(strings.NewReader("123456"), 5); !errors.Is(err, ErrTooLarge) {
		t.Errorf("past the limit: %v", err)
	}
	if _, err := Read(iotest.ErrReader(io.ErrClosedPipe), 5); !errors.Is(err, io.ErrClosedPipe) {
		t.Errorf("a failed read: %v", err)
	}
	path := filepath.Join(t.TempDir(), "roster.xlsx")
	if err := os.WriteFile(path, []byte("PK\x03\x04\x14\x00\x00\x00\x08\x00"), 0o600); err != nil {
		t.Fatal(err)
	}
	if _, err := ReadFile(path, 100); !errors.Is(err, ErrBinary) || !strings.Contains(err.Error(), "roster.xlsx") {
		t.Errorf("a zip file: %v", err)
	}
}

func TestALineComesOutBeforeTheNextArrives(t *testing.T) {
	r, w := io.Pipe()
	defer r.Close()
	go func() { _, _ = io.WriteString(w, "first\r") }()
	if line, err := bufio.NewReader(NewReader(r)).ReadString('\n'); line != "first\n" {
		t.Errorf("got %q, %v", line, err)
	}
}

func FuzzReader(f *testing.F) {
	for _, seed := range []string{"a\r\nb", "\xff\xfea\x00", "\x00a\x00\n", "\xef\xbb\xbf\xe4", "\xff\xfe\x00\x00a"} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		whole, _ := io.ReadAll(NewReader(bytes.NewReader(data)))
		if !utf8.Valid(whole) || bytes.ContainsAny(whole, "\r\uFEFF") {
			t.Errorf("%q is not clean", whole)
		}
		if slow, _ := io.ReadAll(NewReader(iotest.OneByteReader(bytes.NewReader(data)))); !bytes.Equal(slow, whole) {
			t.Errorf("%q at once, but %q byte by byte", whole, slow)
		}
	})
}
