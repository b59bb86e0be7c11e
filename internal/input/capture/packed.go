package capture

import (
	"archive/zip"
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/lapwing-timing/lapwing/internal/parse/zipindex"
)

// sigmf-python (https://github.com/sigmf/sigmf-python) can write an archive as
// NAME.sigmf.gz, which is the tar file through gzip (RFC 1952), or as
// NAME.sigmf.zip, which holds the pair. Any other packed file must be unpacked first.

const (
	gzipMagic = "\x1f\x8b\x08"
	zipMagic  = "PK\x03\x04"
	// gzipPeekLen is more than gzip needs to give the start of a tar header.
	gzipPeekLen = 4 << 10
	// maxAfterSamples is how much of an archive is read past its samples, to reach gzip's checksum.
	maxAfterSamples = maxSigMFMeta + 1<<20
)

// packings has the first bytes of a packed file by its extension.
var packings = map[string]string{
	".gz": gzipMagic, ".tgz": gzipMagic, ".zip": zipMagic, ".xz": "\xfd7zXZ", ".bz2": "BZh", ".zst": "\x28\xb5\x2f\xfd", ".7z": "7z\xbc\xaf",
}

func (in *input) startsWith(magic string) bool { return string(in.peek(len(magic))) == magic }

// readPacked reads a packed SigMF archive, and refuses other packed files.
func readPacked(in *input, rate float64) (c contents, packed bool, err error) {
	if in.startsWith(gzipMagic) && isGzippedTar(in.peek(gzipPeekLen)) {
		c, err = readGzipped(in, rate)
		return c, true, err
	}
	if file := in.whole(); file != nil && in.startsWith(zipMagic) {
		if archive, meta := findZippedMeta(file); meta != nil {
			c, err = readZipped(archive, meta, rate)
			return c, true, err
		}
	}
	if magic, ok := packings[strings.ToLower(filepath.Ext(in.path))]; ok && in.startsWith(magic) {
		return c, true, errors.New("this file is compressed: unpack it, and name the capture that it holds")
	}
	return c, false, nil
}

func isGzippedTar(head []byte) bool {
	r, err := gzip.NewReader(bytes.NewReader(head))
	if err != nil {
		return false
	}
	unpacked, _ := io.ReadAll(io.LimitReader(r, magicLen)) // which may end early, as head does
	return isTar(unpacked)
}

func readGzipped(in *input, rate float64) (contents, error) {
	archive, err := gzip.NewReader(in)
	if err != nil {
		return contents{}, err
	}
	var index io.Reader
	if file := in.whole(); file != nil {
		if index, err = gzip.NewReader(file); err != nil {
			return contents{}, err
		}
	}
	c, err := readArchive(archive, index, rate)
	c.samples = io.MultiReader(c.samples, checksumReader{archive})
	return c, err
}

// checksumReader gives no bytes. It reads to the end of a packed file, where damage shows.
type checksumReader struct{ rest io.Reader }

func (r checksumReader) Read([]byte) (int, error) {
	_, err := io.CopyN(io.Discard, r.rest, maxAfterSamples)
	if errors.Is(err, gzip.ErrChecksum) || errors.Is(err, zip.ErrChecksum) {
		return 0, fmt.Errorf("the compressed file is damaged, so its samples may be wrong: %w", err)
	}
	return 0, io.EOF
}

// findZippedMeta returns nil for a file that is no zip archive of SigMF.
func findZippedMeta(file *io.SectionReader) (*zip.Reader, *zip.File) {
	archive, err := zipindex.Open(file, file.Size())
	if err != nil {
		return nil, nil
	}
	return archive, zipMember(archive, metaExt)
}

func zipMember(archive *zip.Reader, suffix string) *zip.File {
	i := slices.IndexFunc(archive.File, func(f *zip.File) bool { return isMember(f.Name, suffix) })
	if i < 0 {
		return nil
	}
	return archive.File[i]
}

// isMember passes over the notes that macOS adds to an archive.
func isMember(name, suffix string) bool {
	return strings.HasSuffix(name, suffix) && !strings.HasPrefix(path.Base(name), "._")
}

func readZipped(archive *zip.Reader, metaFile *zip.File, rate float64) (contents, error) {
	metaText, err := metaFile.Open()
	if err != nil {
		return contents{}, fmt.Errorf("cannot read this zip file (%w): unpack it", err)
	}
	defer metaText.Close()
	meta, err := parseMeta(metaText, rate)
	if err != nil {
		return contents{}, err
	}
	name := strings.TrimSuffix(metaFile.Name, metaExt) + dataExt
	dataFile := zipMember(archive, name)
	if dataFile == nil {
		return contents{}, fmt.Errorf("the SigMF archive has no file that ends in %.100q", name)
	}
	data, err := dataFile.Open()
	if err != nil {
		return contents{}, fmt.Errorf("cannot read this zip file (%w): unpack it", err)
	}
	c, err := meta.contents(data, dataFile.FileInfo().Size())
	c.samples, c.file = io.MultiReader(c.samples, checksumReader{data}), data
	return c, err
}
