package sigrok

import (
	"archive/zip"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/lapwing-timing/lapwing/internal/parse/text"
	"github.com/lapwing-timing/lapwing/internal/parse/zipindex"
)

// Limits on an archive, whose few bytes can unpack to very many.
const (
	// maxBytes bounds all samples together: 12 minutes of 8 channels at 24 MHz.
	maxBytes = 16 << 30
	// maxChunkBytes bounds one member. sigrok starts another after 4 MiB.
	maxChunkBytes = 512 << 20
	// maxMetadataBytes bounds each member that is text.
	maxMetadataBytes = 1 << 20
)

func damaged(format string, args ...any) error {
	return fmt.Errorf("damaged sigrok capture: "+format, args...)
}

// archive is a zip file's members, by name.
type archive map[string]*zip.File

// openArchive reads the list of members, and holds their sizes to the limits.
// The zip package then holds each member to its stated size.
func openArchive(file io.ReaderAt, size int64) (archive, error) {
	z, err := zipindex.Open(file, size)
	if errors.Is(err, zipindex.ErrTooLong) {
		return nil, err
	} else if err != nil {
		return nil, fmt.Errorf("not a sigrok capture, or one that is damaged or cut short: %w", err)
	}

	a := archive{}
	var packed, unpacked uint64
	for _, f := range z.File {
		if f.UncompressedSize64 > maxChunkBytes {
			return nil, fmt.Errorf("this sigrok capture is too large: %.100q unpacks to %d MiB, and the limit for one member is %d MiB",
				f.Name, f.UncompressedSize64>>20, maxChunkBytes>>20)
		}
		if unpacked += f.UncompressedSize64; unpacked > maxBytes {
			return nil, fmt.Errorf("this sigrok capture is too large: it unpacks to over %d GiB", maxBytes>>30)
		}
		if f.CompressedSize64 > uint64(size)-packed {
			return nil, damaged("its zip members claim more bytes than the file has")
		}
		packed += f.CompressedSize64
		if a[f.Name] != nil {
			return nil, damaged("it has two members named %.100q", f.Name)
		}
		a[f.Name] = f
	}
	return a, nil
}

// text returns a member that is text.
func (a archive) text(name string) (string, error) {
	if a[name] == nil {
		return "", fmt.Errorf("not a sigrok capture: this zip archive has no member %.100q", name)
	}
	r, err := a[name].Open()
	if err != nil {
		return "", damaged("%s: %w", name, err)
	}
	defer r.Close()
	doc, err := text.Read(r, maxMetadataBytes)
	if err != nil {
		return "", damaged("%s: %w", name, err)
	}
	return doc.Text, nil
}

// series is a run of samples that is kept in one member or several.
type series struct {
	chunks []*zip.File
	size   int64 // bytes in all
	unit   int   // bytes in a sample
}

// series finds the member named base, or else base-1, base-2 and so on.
func (a archive) series(base string, unit int) (*series, error) {
	s := &series{unit: unit}
	count, prefix := 0, base+"-"
	for name := range a {
		suffix, isChunk := strings.CutPrefix(name, prefix)
		if isChunk && strings.Trim(suffix, "0123456789") == "" {
			count++
		}
	}
	for i := range count {
		name := prefix + strconv.Itoa(i+1)
		if a[name] == nil {
			return nil, damaged("the chunk %.100q is missing", name)
		}
		s.chunks = append(s.chunks, a[name])
	}
	if a[base] != nil {
		s.chunks = []*zip.File{a[base]}
	}
	for _, f := range s.chunks {
		s.size += int64(f.UncompressedSize64)
	}
	return s, nil
}

// chunkReader unpacks members one after another.
type chunkReader struct {
	chunks  []*zip.File
	current io.ReadCloser // of chunks[0]
}

func (r *chunkReader) Read(p []byte) (n int, err error) {
	for n == 0 && len(p) > 0 {
		if len(r.chunks) == 0 {
			return 0, io.EOF
		}
		if r.current == nil {
			r.current, err = r.chunks[0].Open()
		}
		if err == nil {
			n, err = r.current.Read(p)
		}
		if errors.Is(err, io.EOF) && r.current != nil {
			r.current.Close()
			r.chunks, r.current, err = r.chunks[1:], nil, nil
		} else if err != nil {
			// Not wrapped, lest an unexpected EOF pass for the end of the samples.
			return n, damaged("%.100q cannot be unpacked: %s", r.chunks[0].Name, err.Error())
		}
	}
	return n, nil
}
