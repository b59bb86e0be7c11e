package capture

import (
	"archive/tar"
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
	"time"

	"github.com/lapwing-timing/lapwing/internal/parse/text"
)

// A SigMF recording is NAME.sigmf-meta, which is JSON, beside NAME.sigmf-data,
// which is bare samples. NAME.sigmf is a tar archive of the two.
const (
	metaExt = ".sigmf-meta"
	dataExt = ".sigmf-data"

	// maxSigMFMeta leaves room for tens of thousands of annotations.
	maxSigMFMeta = 8 << 20
	// maxSigMFSegments bounds their text, which can be far smaller than they are in memory.
	maxSigMFSegments = 512 << 10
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

type sigmfSegments []sigmfSegment

func (s *sigmfSegments) UnmarshalJSON(list []byte) error {
	if len(list) > maxSigMFSegments {
		return fmt.Errorf("its list of captures is larger than %d KiB", maxSigMFSegments>>10)
	}
	return json.Unmarshal(list, (*[]sigmfSegment)(s))
}

// readSigMF reads an archive, or either file of a pair.
func readSigMF(in *input) (contents, error) {
	ext := filepath.Ext(in.path)
	switch stem := strings.TrimSuffix(in.path, ext); {
	case strings.EqualFold(ext, dataExt):
		return readPairFromData(in, stem+metaExt)
	case isTar(in.peek(magicLen)):
		return readArchive(in)
	case in.path == "":
		return contents{}, errors.New("this is not a SigMF archive, and a pair of files cannot come as one stream: name the " + metaExt + " file")
	case strings.EqualFold(ext, metaExt):
		return readPairFromMeta(in, stem+dataExt)
	}
	return contents{}, errors.New("this is neither a SigMF archive nor a " + metaExt + " or " + dataExt + " file")
}

func readPairFromData(data *input, metaPath string) (contents, error) {
	f, err := os.Open(metaPath)
	if err != nil {
		return contents{}, fmt.Errorf("its metadata is missing (%w): put that beside it, or give --format, --rate and --freq", err)
	}
	defer f.Close()
	meta, err := parseMeta(f)
	if err != nil {
		return contents{}, err
	}
	return meta.contents(data, data.size)
}

func readPairFromMeta(in *input, dataPath string) (contents, error) {
	meta, err := parseMeta(in)
	if err != nil {
		return contents{}, err
	}
	if name := meta.Global.Dataset; name != "" {
		if name != filepath.Base(name) {
			return contents{}, fmt.Errorf("damaged SigMF metadata: core:dataset %q is not the name of a file in the same folder", name)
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

// readArchive reads the first recording of an archive. In a file, its metadata
// may come after its samples.
func readArchive(in *input) (contents, error) {
	archive := tar.NewReader(in)
	index := archive
	if file := in.whole(); file != nil {
		index = tar.NewReader(file)
	}
	member, err := nextMember(index, metaExt)
	if err != nil {
		return contents{}, err
	}
	meta, err := parseMeta(index)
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
	for {
		member, err := archive.Next()
		switch {
		case errors.Is(err, io.EOF):
			return nil, fmt.Errorf("the SigMF archive has no file that ends in %q", suffix)
		case err != nil:
			return nil, fmt.Errorf("damaged SigMF archive: %w", err)
		case strings.HasPrefix(filepath.Base(member.Name), "._"): // macOS's notes on another member
		case member.Typeflag == tar.TypeReg && strings.HasSuffix(member.Name, suffix):
			return member, nil
		}
	}
}

func parseMeta(r io.Reader) (*sigmfMeta, error) {
	doc, err := text.Read(r, maxSigMFMeta)
	if err != nil {
		return nil, fmt.Errorf("SigMF metadata: %w", err)
	}
	var meta sigmfMeta
	if err := json.Unmarshal([]byte(doc.Text), &meta); err != nil {
		if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
			err = fmt.Errorf("line %d: %w", 1+strings.Count(doc.Text[:syntax.Offset], "\n"), err)
		} else if mismatch, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
			err = fmt.Errorf("%q cannot be a JSON %s", mismatch.Field[strings.LastIndex(mismatch.Field, ".")+1:], mismatch.Value)
		}
		return nil, fmt.Errorf("damaged SigMF metadata: %w", err)
	}
	return &meta, nil
}

var datatypeSyntax = regexp.MustCompile(`^([cr])(?:([iu])(8|16|32)|(f)(32|64))(_le|_be)?$`)

func (m *sigmfMeta) layout() (layout, error) {
	parts := datatypeSyntax.FindStringSubmatch(strings.ToLower(strings.TrimSpace(m.Global.Datatype)))
	switch {
	case parts == nil:
		return layout{}, fmt.Errorf("the SigMF metadata's core:datatype is %q, not one such as cu8, ci16_le or cf32_le", m.Global.Datatype)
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
	c.Rate = m.Global.Rate
	if first.FreqHz != nil {
		c.FreqHz, c.tuned = *first.FreqHz, true
	}
	if c.Start, err = first.start(c.Rate); err != nil {
		return contents{}, err
	}
	c.gaps, err = m.gaps()
	return c, err
}

// start returns the time of the file's first sample, or zero.
func (s sigmfSegment) start(rate float64) (time.Time, error) {
	if s.Datetime == "" {
		return time.Time{}, nil
	}
	var t Time
	// The standard demands UTC, and some programs leave out the Z that says so.
	if t.UnmarshalText([]byte(s.Datetime)) != nil && t.UnmarshalText([]byte(s.Datetime+"Z")) != nil {
		return time.Time{}, fmt.Errorf("damaged SigMF metadata: core:datetime is %q, not a time such as 2026-05-17T14:30:00Z", s.Datetime)
	}
	if rate > 0 {
		return t.Add(-time.Duration(float64(s.SampleStart) / rate * 1e9)), nil
	}
	return t.Time, nil
}

// gaps returns the places where the global index jumps.
func (m *sigmfMeta) gaps() ([]gap, error) {
	var gaps []gap
	var lost int64 // so far
	for i, s := range m.Captures {
		before, first := m.Captures[max(0, i-1)], m.Captures[0]
		switch {
		case s.SampleStart < max(0, before.SampleStart) || s.SampleStart > maxGap:
			return nil, fmt.Errorf("damaged SigMF metadata: the core:sample_start of segment %d is out of order", i)
		case s.FreqHz != nil && first.FreqHz != nil && *s.FreqHz != *first.FreqHz:
			return nil, fmt.Errorf("this SigMF recording is retuned at sample %d, and only one tuning can be decoded", s.SampleStart)
		case i > 0 && s.HeaderBytes != 0:
			return nil, errors.New("this SigMF recording has headers among its samples, which is not supported")
		case s.GlobalIndex == nil:
			continue
		}
		jump := *s.GlobalIndex - s.SampleStart - lost
		if *s.GlobalIndex < 0 || i > 0 && (jump < 0 || jump > maxGap) {
			return nil, fmt.Errorf("damaged SigMF metadata: the core:global_index of segment %d is out of order", i)
		}
		if lost += jump; i > 0 && jump > 0 {
			gaps = append(gaps, gap{after: s.SampleStart, lost: jump})
		}
	}
	return gaps, nil
}
