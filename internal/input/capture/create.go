package capture

import (
	"bufio"
	"errors"
	"io"
	"math"
	"os"
	"path/filepath"
	"strings"

	"github.com/lapwing-timing/lapwing/internal/signal/dsp"
	"github.com/lapwing-timing/lapwing/internal/signal/sample"
)

// wrapping returns what a container puts before and after size bytes of
// samples. The length of head must not depend on size.
type wrapping func(size int64) (head, tail []byte)

// Create starts a file for a stream of signal. Its extension chooses the
// format: an encoding's name, wav, sigmf (an archive), or sigmf-meta or
// sigmf-data (the pair). Samples are converted where the format demands it. A
// bare file keeps neither rate, tuning nor time. Close completes the file.
func Create(path string, signal sample.Signal) (io.WriteCloser, error) {
	stored, err := storedAs(path, signal)
	if err != nil {
		return nil, err
	}
	var wrap wrapping
	switch ext := filepath.Ext(path); strings.ToLower(ext) {
	case metaExt, dataExt:
		stem := strings.TrimSuffix(path, ext)
		if err := os.WriteFile(stem+metaExt, Recording{Signal: stored}.meta(), 0o666); err != nil {
			return nil, err
		}
		path = stem + dataExt
	case ".sigmf":
		wrap = Recording{Signal: stored, Name: strings.TrimSuffix(filepath.Base(path), ext)}.archive
	default:
		if formatOfPath(path) == WAV {
			wrap = func(size int64) (head, tail []byte) { return wavHead(stored, size), make([]byte, size%2) }
		}
	}
	f, err := os.Create(path)
	if err != nil {
		return nil, err
	}
	w := &fileWriter{file: f, out: bufio.NewWriterSize(f, pieceLen), wrap: wrap}
	if wrap != nil {
		head, _ := wrap(0)
		_, _ = w.out.Write(head) // an error stays in out
	}
	if stored.Encoding != signal.Encoding {
		return &converter{WriteCloser: w, from: signal.Encoding, to: layouts[stored.Encoding], floats: dsp.MakeIQ(convertLen)}, nil
	}
	return w, nil
}

// storedAs returns signal with the encoding that the file at path can hold.
func storedAs(path string, signal sample.Signal) (sample.Signal, error) {
	format, have := formatOfPath(path), signal.Encoding
	want := sample.Encoding(format)
	switch {
	case format == WAV && have == sample.CS8: // 8-bit WAV is unsigned
		want = sample.CU8
	case format == WAV && have == sample.S8:
		want = sample.U8
	case format == WAV || format == SigMF:
		want = have
	}
	fitting := string(have)
	switch {
	case have.IsIQ() && want.IsIQ(), have.IsReal() && want.IsReal(), format == Format(have):
		signal.Encoding = want
		return signal, nil
	case have.IsIQ():
		fitting = "cu8, .cs8, .cs16, .cf32, .wav or .sigmf"
	case have.IsReal():
		fitting = "wav, .sigmf, .u8, .s8, .s16 or .f32"
	}
	return signal, OptionErrorf("%s: the name must end in .%s", path, fitting)
}

// fileWriter writes samples, and at the end the header that tells their length.
type fileWriter struct {
	file *os.File
	out  *bufio.Writer
	wrap wrapping // nil for a bare file
	size int64
}

func (w *fileWriter) Write(p []byte) (int, error) {
	n, err := w.out.Write(p)
	w.size += int64(n)
	return n, err
}

func (w *fileWriter) Close() error {
	var head, tail []byte
	if w.wrap != nil {
		head, tail = w.wrap(w.size)
	}
	_, _ = w.out.Write(tail) // an error stays in out
	err := w.out.Flush()
	if err == nil && head != nil {
		_, err = w.file.WriteAt(head, 0)
	}
	return errors.Join(err, w.file.Close())
}

// convertLen is the number of samples that a converter takes at a time.
const convertLen = 4096

// converter stores samples in another encoding.
type converter struct {
	io.WriteCloser
	from    sample.Encoding
	to      layout
	pending []byte
	floats  dsp.IQ
	packed  []byte
}

func (c *converter) Write(p []byte) (int, error) {
	size := c.from.Size()
	c.pending = append(c.pending, p...)
	raw := c.pending
	for len(raw) >= size {
		floats := c.floats.Slice(0, min(convertLen, len(raw)/size))
		c.from.Unpack(floats, raw[:floats.Len()*size])
		raw, c.packed = raw[floats.Len()*size:], c.packed[:0]
		for i, v := range floats.I {
			if c.packed = c.to.append(c.packed, v); c.to.iq {
				c.packed = c.to.append(c.packed, floats.Q[i])
			}
		}
		if _, err := c.WriteCloser.Write(c.packed); err != nil {
			return 0, err
		}
	}
	c.pending = append(c.pending[:0], raw...)
	return len(p), nil
}

// append adds a reading to b. It serves the numbers that are in layouts.
func (n number) append(b []byte, v float32) []byte {
	if n.kind == 'f' {
		return le.AppendUint32(b, math.Float32bits(v))
	}
	full := float64(int(1) << (8*n.size - 1))
	counts := int(max(-full, min(full-1, math.Round(float64(v)*full))))
	switch {
	case n.size == 2:
		return le.AppendUint16(b, uint16(counts))
	case n.kind == 'u':
		counts += 128
	}
	return append(b, byte(counts))
}
