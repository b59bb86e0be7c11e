package capture

import (
	"archive/tar"
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"strconv"
	"strings"
	"time"

	"github.com/lapwing-timing/lapwing/internal/signal/sample"
)

// Recording is a stretch of a stream, held in memory.
type Recording struct {
	sample.Signal
	// Name is that of the archive, without its extension.
	Name        string
	Description string
	// FixedGain says that the radio had no gain to set.
	FixedGain bool
	// WorkBudget is that of the loop which decoded it, in percent, so that a replay can take the same.
	WorkBudget int
	// Report is what a set-up check found, as JSON.
	Report json.RawMessage
	Pieces []Piece
}

// Between returns the part of the recording from one sample's place to another's,
// where lost samples count too. It shares the samples.
func (r Recording) Between(from, to int64) Recording {
	size, part := int64(r.Encoding.Size()), r
	part.Pieces = nil
	var next int64
	for _, p := range r.Pieces {
		first := next + p.Lost
		next = first + int64(len(p.Samples))/size
		lo, hi := max(from, first), min(to, next)
		if lo >= hi {
			continue
		}
		if part.Pieces == nil {
			if p.Lost = 0; !r.Start.IsZero() {
				part.Start = r.Start.Add(time.Duration(float64(lo) / r.Rate * 1e9))
			}
		}
		part.Pieces = append(part.Pieces, Piece{p.Lost, p.Samples[(lo-first)*size : (hi-first)*size]})
	}
	return part
}

// Piece is a run of whole samples.
type Piece struct {
	// Lost counts the samples that are missing before it.
	Lost    int64
	Samples []byte
}

// WriteSigMF writes the recording as a SigMF archive that keeps its gaps.
// One with a Report may have no Pieces.
func (r Recording) WriteSigMF(w io.Writer) error {
	if _, ok := layouts[r.Encoding]; !ok {
		return fmt.Errorf("SigMF holds samples, not %s", r.Encoding)
	}
	var size int64
	for _, p := range r.Pieces {
		size += int64(len(p.Samples))
	}
	head, tail := r.archive(size)
	if _, err := w.Write(head); err != nil {
		return err
	}
	for _, p := range r.Pieces {
		if _, err := w.Write(p.Samples); err != nil {
			return err
		}
	}
	_, err := w.Write(tail)
	return err
}

// archive is a [wrapping]. The metadata comes first, so that a pipe can bring it.
func (r Recording) archive(size int64) (head, tail []byte) {
	const block = 512
	name := cmp.Or(r.Name, "capture")
	meta := r.meta()
	var out bytes.Buffer
	archive := tar.NewWriter(&out)
	// SigMF asks for POSIX.1-2001. Its headers hold any name and size, so nothing here can fail.
	member := tar.Header{Name: name + "/" + name + metaExt, Size: int64(len(meta)), Mode: 0o644, ModTime: r.Start.Truncate(time.Second), Format: tar.FormatPAX}
	_ = archive.WriteHeader(&member)
	_, _ = archive.Write(meta)
	member.Name, member.Size = name+"/"+name+dataExt, size
	member.PAXRecords = map[string]string{"comment": roomForSize(size)}
	_ = archive.WriteHeader(&member)
	return out.Bytes(), make([]byte, -size&(block-1)+2*block)
}

// roomForSize returns a comment that keeps a PAX header as long for one size as
// for another. A size of 8 GiB or more takes a record of its own.
func roomForSize(size int64) string {
	room := 32
	if size >= 8<<30 {
		room -= len("00 size=\n") + len(strconv.FormatInt(size, 10))
	}
	return strings.Repeat(" ", room)
}

func (r Recording) meta() []byte {
	m := sigmfMeta{Annotations: []struct{}{}}
	m.Global.Datatype = layouts[r.Encoding].datatype()
	m.Global.Rate, m.Global.Description = r.Rate, r.Description
	m.Global.Version, m.Global.Recorder = "1.2.0", "Lapwing"
	m.Global.FixedGain, m.Global.WorkBudget, m.Global.Report = r.FixedGain, r.WorkBudget, r.Report
	m.Global.MetadataOnly = r.Report != nil && len(r.Pieces) == 0
	if r.FixedGain || r.WorkBudget != 0 || r.Report != nil {
		m.Global.Extensions = json.RawMessage(`[{"name": "lapwing", "version": "1.0.0", "optional": true}]`)
	}
	m.Captures = []sigmfSegment{r.segment(0, 0)}
	var kept, lost int64
	for _, p := range r.Pieces {
		if lost += p.Lost; p.Lost > 0 {
			m.Captures = append(m.Captures, r.segment(kept, kept+lost))
		}
		kept += int64(len(p.Samples) / r.Encoding.Size())
	}
	text, _ := json.MarshalIndent(m, "", "  ") // of finite numbers and strings
	return append(text, '\n')
}

func (r Recording) segment(start, index int64) sigmfSegment {
	s := sigmfSegment{SampleStart: start, GlobalIndex: &index}
	if r.Encoding.IsIQ() {
		s.FreqHz = &r.FreqHz
	}
	if !r.Start.IsZero() {
		s.Datetime = r.Start.Add(time.Duration(float64(index) / r.Rate * 1e9)).UTC().Format(time.RFC3339Nano)
	}
	return s
}
