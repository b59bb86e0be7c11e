package capture

import (
	"archive/tar"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"

	"github.com/lapwing-timing/lapwing/internal/parse/text"
)

// A SigMF recording is NAME.sigmf-meta, which is JSON, beside NAME.sigmf-data,
// which is bare samples. NAME.sigmf is a tar archive of the two. The standard
// is at https://github.com/sigmf/SigMF.
const (
	metaExt = ".sigmf-meta"
	dataExt = ".sigmf-data"

	// maxSigMFMeta leaves room for tens of thousands of annotations.
	maxSigMFMeta = 8 << 20
	// maxSigMFSegments bounds their text, which can be far smaller than they are in memory.
	maxSigMFSegments = 512 << 10
	// maxReport is several times the longest report that a set-up check writes.
	maxReport = 512 << 10
	// maxTarMembers bounds the search for a recording, as empty members pack to almost nothing.
	maxTarMembers = 10_000
	// maxFileName is more bytes than any file system allows.
	maxFileName = 1024
	// maxGap keeps a damaged index from overflowing the count of samples.
	maxGap = 1 << 48
)

type sigmfMeta struct {
	Global struct {
		Datatype      string  `json:"core:datatype"`
		Rate          float64 `json:"core:sample_rate,omitzero"`
		Version       string  `json:"core:version"`
		Recorder      string  `json:"core:recorder,omitzero"`
		Description   string  `json:"core:description,omitzero"`
		Channels      int     `json:"core:num_channels,omitzero"`
		Dataset       string  `json:"core:dataset,omitzero"`
		TrailingBytes int64   `json:"core:trailing_bytes,omitzero"`
		Offset        int64   `json:"core:offset,omitzero"`
		MetadataOnly  bool    `json:"core:metadata_only,omitzero"`

		// These are our own, which a file must declare in Extensions.
		Extensions json.RawMessage `json:"core:extensions,omitzero"`
		FixedGain  bool            `json:"lapwing:fixed_gain,omitzero"`
		WorkBudget int             `json:"lapwing:work_budget,omitzero"`
		Report     json.RawMessage `json:"lapwing:report,omitzero"`
	} `json:"global"`
	Captures    sigmfSegments `json:"captures"`
	Annotations []struct{}    `json:"annotations"`
}

// sigmfSegment begins a run of samples without a gap.
type sigmfSegment struct {
	// SampleStart counts the samples in the file, and GlobalIndex lost ones too.
	SampleStart int64    `json:"core:sample_start"`
	GlobalIndex *int64   `json:"core:global_index,omitzero"`
	FreqHz      *float64 `json:"core:frequency,omitzero"`
	Datetime    string   `json:"core:datetime,omitzero"`
	HeaderBytes int64    `json:"core:header_bytes,omitzero"`
}

// NoSamplesError says that a SigMF file holds only metadata, as the report on a
// radio that could not be opened does.
type NoSamplesError struct{ Report json.RawMessage }

func (NoSamplesError) Error() string { return "this SigMF file holds only metadata, and no samples" }

type sigmfSegments []sigmfSegment

func (s *sigmfSegments) UnmarshalJSON(list []byte) error {
	if len(list) > maxSigMFSegments {
		return fmt.Errorf("its list of captures is larger than %d KiB", maxSigMFSegments>>10)
	}
	return json.Unmarshal(list, (*[]sigmfSegment)(s))
}

// readSigMF reads an archive, or either file of a pair. A rate above 0 counts
// for more than the metadata's.
func readSigMF(in *input, rate float64) (contents, error) {
	ext := filepath.Ext(in.path)
	switch stem := strings.TrimSuffix(in.path, ext); {
	case strings.EqualFold(ext, dataExt):
		return readPairFromData(in, stem+metaExt, rate)
	case isTar(in.peek(magicLen)):
		if file := in.whole(); file != nil {
			return readArchive(in, file, rate)
		}
		return readArchive(in, nil, rate)
	case in.path == "":
		return contents{}, errors.New("this is not a SigMF archive, and a pair of files cannot come as one stream: name the " + metaExt + " file")
	case strings.EqualFold(ext, metaExt):
		return readPairFromMeta(in, stem+dataExt, rate)
	}
	return contents{}, errors.New("this is neither a SigMF archive nor a " + metaExt + " or " + dataExt + " file")
}

func readPairFromData(data *input, metaPath string, rate float64) (contents, error) {
	f, err := os.Open(metaPath)
	if err != nil {
		return contents{}, fmt.Errorf("its metadata is missing (%w): put that beside it, or give --format, --rate and --freq", err)
	}
	defer f.Close()
	meta, err := parseMeta(f, rate)
	if err != nil {
		return contents{}, err
	}
	return meta.contents(data, data.size)
}

func readPairFromMeta(in *input, dataPath string, rate float64) (contents, error) {
	meta, err := parseMeta(in, rate)
	if err != nil {
		return contents{}, err
	}
	if name := meta.Global.Dataset; name != "" {
		if name != filepath.Base(name) || len(name) > maxFileName {
			return contents{}, fmt.Errorf("damaged SigMF metadata: core:dataset %.100q is not the name of a file in the same folder", name)
		}
		dataPath = filepath.Join(filepath.Dir(in.path), name)
	}
	f, err := os.Open(dataPath)
	if err != nil {
		return contents{}, fmt.Errorf("its samples are missing: %w", err)
	}
	data := newInput(context.Background(), f, dataPath)
	c, err := meta.contents(data, data.size)
	c.file = f
	return c, err
}

// readArchive reads the first recording of an archive. If again brings the same
// bytes a second time, the metadata may come after the samples.
func readArchive(in, again io.Reader, rate float64) (contents, error) {
	archive := tar.NewReader(in)
	index := archive
	if again != nil {
		index = tar.NewReader(again)
	}
	member, err := nextMember(index, metaExt)
	if err != nil {
		return contents{}, err
	}
	meta, err := parseMeta(index, rate)
	if err != nil {
		return contents{}, err
	}
	if member, err = nextMember(archive, strings.TrimSuffix(member.Name, metaExt)+dataExt); err != nil {
		if index == archive {
			err = fmt.Errorf("%w after its metadata: save it as a file, and name that", err)
		}
		return contents{}, err
	}
	return meta.contents(archive, member.Size)
}

// nextMember moves on to the next file whose name has the suffix.
func nextMember(archive *tar.Reader, suffix string) (*tar.Header, error) {
	for range maxTarMembers {
		member, err := archive.Next()
		switch {
		case errors.Is(err, io.EOF):
			return nil, fmt.Errorf("the SigMF archive has no file that ends in %.100q", suffix)
		case err != nil:
			return nil, fmt.Errorf("damaged SigMF archive: %w", err)
		case member.Typeflag == tar.TypeReg && isMember(member.Name, suffix):
			return member, nil
		}
	}
	return nil, fmt.Errorf("the SigMF archive has no file that ends in %.100q among its first %d", suffix, maxTarMembers)
}

func parseMeta(r io.Reader, rate float64) (*sigmfMeta, error) {
	doc, err := text.Read(r, maxSigMFMeta)
	if err != nil {
		return nil, fmt.Errorf("SigMF metadata: %w", err)
	}
	var meta sigmfMeta
	if err := json.Unmarshal([]byte(doc.Text), &meta); err != nil {
		if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
			err = fmt.Errorf("line %d: %w", 1+strings.Count(doc.Text[:syntax.Offset], "\n"), err)
		} else if mismatch, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
			err = fmt.Errorf("%.100q cannot be a JSON %.100s", mismatch.Field[strings.LastIndex(mismatch.Field, ".")+1:], mismatch.Value)
		}
		return nil, fmt.Errorf("damaged SigMF metadata: %w", err)
	}
	if len(meta.Global.Report) > maxReport {
		return nil, fmt.Errorf("damaged SigMF metadata: its report of a set-up check is larger than %d KiB", maxReport>>10)
	}
	if meta.Global.MetadataOnly {
		return nil, NoSamplesError{meta.Global.Report}
	}
	meta.Global.Rate = cmp.Or(rate, meta.Global.Rate)
	return &meta, nil
}

var datatypeSyntax = regexp.MustCompile(`^([cr])(?:([iu])(8|16|32)|(f)(32|64))(_le|_be)?$`)

func (m *sigmfMeta) layout() (layout, error) {
	parts := datatypeSyntax.FindStringSubmatch(strings.ToLower(strings.TrimSpace(m.Global.Datatype)))
	switch {
	case parts == nil:
		return layout{}, fmt.Errorf("the SigMF metadata's core:datatype is %.100q, not one such as cu8, ci16_le or cf32_le", m.Global.Datatype)
	case m.Global.Channels > 1:
		return layout{}, fmt.Errorf("this SigMF recording has %d channels, and only one can be decoded", m.Global.Channels)
	}
	bits, _ := strconv.Atoi(parts[3] + parts[5])
	return layout{number{(parts[2] + parts[4])[0], bits / 8, bits > 8 && parts[6] == "_be"}, parts[1] == "c"}, nil
}

func (l layout) datatype() string {
	field, order := 'r', ""
	if l.iq {
		field = 'c'
	}
	if l.size > 1 {
		order = "_le"
	}
	return fmt.Sprintf("%c%c%d%s", field, l.kind, 8*l.size, order)
}

// contents describes the size bytes (or unknownSize) of the recording's data.
func (m *sigmfMeta) contents(data io.Reader, size int64) (contents, error) {
	l, err := m.layout()
	if err != nil {
		return contents{}, err
	}
	var first sigmfSegment
	if len(m.Captures) > 0 {
		first = m.Captures[0]
	}
	header, trailer := max(0, first.HeaderBytes), max(0, m.Global.TrailingBytes)
	if _, err := io.CopyN(io.Discard, data, header); err != nil {
		return contents{}, endedAs(errEmpty, err)
	}
	if size != unknownSize {
		size = max(0, size-header-min(size, trailer))
		data = &exactReader{data, size}
	}
	c := l.contents(data, size)
	c.Rate, c.fixedGain, c.report = m.Global.Rate, m.Global.FixedGain, m.Global.Report
	c.workBudget = m.Global.WorkBudget
	if first.FreqHz != nil {
		c.FreqHz, c.tuned = *first.FreqHz, true
	}
	if c.Start, err = m.start(); err != nil {
		return contents{}, err
	}
	c.gaps, c.warnings, err = m.gaps()
	return c, err
}
