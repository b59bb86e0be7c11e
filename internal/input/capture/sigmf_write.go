package capture

import (
	"archive/tar"
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"time"

	"github.com/lapwing-timing/lapwing/internal/signal/sample"
)

// Recording is a stretch of a stream, held in memory.
type Recording struct {
	sample.Signal
	// Name is that of the archive, without its extension.
	Name        string
	Description string
	Pieces      []Piece
}

// Piece is a run of whole samples.
type Piece struct {
	// Lost counts the samples that are missing before it.
	Lost    int64
	Samples []byte
}

// WriteSigMF writes the recording as a SigMF archive that keeps its gaps.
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
	// In GNU's format a header holds any name and size, so nothing here can fail.
	member := tar.Header{Name: name + "/" + name + metaExt, Size: int64(len(meta)), Mode: 0o644, ModTime: r.Start, Format: tar.FormatGNU}
	_ = archive.WriteHeader(&member)
	_, _ = archive.Write(meta)
	member.Name, member.Size = name+"/"+name+dataExt, size
	_ = archive.WriteHeader(&member)
	return out.Bytes(), make([]byte, -size&(block-1)+2*block)
}

func (r Recording) meta() []byte {
	m := sigmfMeta{Annotations: []struct{}{}}
	m.Global.Datatype = layouts[r.Encoding].datatype()
	m.Global.Rate, m.Global.Description = r.Rate, r.Description
	m.Global.Version, m.Global.Recorder = "1.2.0", "Lapwing"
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
