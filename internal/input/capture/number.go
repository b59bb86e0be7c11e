package capture

import (
	"encoding/binary"
	"errors"
	"io"
	"math"

	"github.com/lapwing-timing/lapwing/internal/signal/sample"
)

// number says how a container stores one reading.
type number struct {
	kind      byte // 'i', 'u' or 'f'
	size      int  // in bytes
	bigEndian bool
}

// layout says how a container stores one sample.
type layout struct {
	number
	iq bool
}

// layouts are those that the receivers take as they are.
var layouts = map[sample.Encoding]layout{
	sample.CU8: {number{kind: 'u', size: 1}, true}, sample.U8: {number{kind: 'u', size: 1}, false},
	sample.CS8: {number{kind: 'i', size: 1}, true}, sample.S8: {number{kind: 'i', size: 1}, false},
	sample.CS16: {number{kind: 'i', size: 2}, true}, sample.S16: {number{kind: 'i', size: 2}, false},
	sample.CF32: {number{kind: 'f', size: 4}, true}, sample.F32: {number{kind: 'f', size: 4}, false},
}

// sampleSize returns the bytes in one sample.
func (l layout) sampleSize() int {
	if l.iq {
		return 2 * l.size
	}
	return l.size
}

// contents describes size bytes (or unknownSize) of samples in r. Those that
// the receivers do not take are turned into floats on the way.
func (l layout) contents(r io.Reader, size int64) contents {
	c := contents{samples: r, size: size}
	for enc, native := range layouts {
		if l == native {
			c.Encoding = enc
			return c
		}
	}
	if c.Encoding = sample.F32; l.iq {
		c.Encoding = sample.CF32
	}
	c.samples = &floatReader{number: l.number, source: r, raw: make([]byte, 0, pieceLen/4*l.size)}
	if size != unknownSize {
		c.size = size / int64(l.size) * 4
	}
	return c
}

// value returns the reading at the start of b, with full scale at 1.
func (n number) value(b []byte) float32 {
	var bits uint64 // aligned at the top
	for i, octet := range b[:n.size] {
		if n.bigEndian {
			bits |= uint64(octet) << (56 - 8*i)
		} else {
			bits = bits>>8 | uint64(octet)<<56
		}
	}
	switch {
	case n.kind == 'f' && n.size == 4:
		return math.Float32frombits(uint32(bits >> 32))
	case n.kind == 'f':
		return float32(math.Float64frombits(bits))
	case n.kind == 'u':
		bits ^= 1 << 63
	}
	return float32(int64(bits)) / (1 << 63)
}

// floatReader turns readings into little-endian float32.
type floatReader struct {
	number
	source io.Reader
	raw    []byte // less than one reading, between calls
	floats []byte
	unread []byte // the end of floats
	err    error
}

func (f *floatReader) Read(p []byte) (int, error) {
	for len(f.unread) == 0 {
		if f.err != nil {
			return 0, f.err
		}
		f.fill()
	}
	n := copy(p, f.unread)
	f.unread = f.unread[n:]
	return n, nil
}

func (f *floatReader) fill() {
	n, err := f.source.Read(f.raw[len(f.raw):cap(f.raw)])
	raw := f.raw[:len(f.raw)+n]
	f.floats = f.floats[:0]
	for ; len(raw) >= f.size; raw = raw[f.size:] {
		f.floats = binary.LittleEndian.AppendUint32(f.floats, math.Float32bits(f.value(raw)))
	}
	f.raw, f.unread, f.err = append(f.raw[:0], raw...), f.floats, err
	if errors.Is(err, io.EOF) && len(raw) > 0 {
		f.err = io.ErrUnexpectedEOF
	}
}
