package sigrok

import (
	"errors"
	"io"

	"github.com/lapwing-timing/lapwing/internal/signal/sample"
)

// logicHigh is the sample for a high level, and 0 that for a low one. It is half
// of full scale, so that it does not count as clipping.
const logicHigh = 64

// pieceLen is the number of samples that are unpacked at a time.
const pieceLen = 8192

// channel is one probe's samples.
type channel struct {
	name  string
	data  *series // shared among the logic channels
	logic bool
	bit   int
}

func (c channel) encoding() sample.Encoding {
	if c.logic {
		return sample.S8
	}
	return sample.F32
}

// len returns the number of samples.
func (c channel) len() int64 { return c.data.size / int64(c.data.unit) }

// open returns the samples from their start.
func (c channel) open() io.Reader {
	if c.logic {
		return &bitReader{pieces: c.data.pieces(), bit: c.bit}
	}
	return &chunkReader{chunks: c.data.chunks}
}

// pieces reads a series in whole samples.
type pieces struct {
	chunks chunkReader
	unit   int
	buffer []byte
}

func (s *series) pieces() *pieces {
	return &pieces{chunkReader{chunks: s.chunks}, s.unit, make([]byte, pieceLen*s.unit)}
}

// next returns at least one sample and at most limit, or else an error.
func (p *pieces) next(limit int) ([]byte, error) {
	n, err := io.ReadFull(&p.chunks, p.buffer[:min(limit, pieceLen)*p.unit])
	if err != nil && !errors.Is(err, io.ErrUnexpectedEOF) {
		return nil, err
	}
	if n < p.unit {
		return nil, io.EOF
	}
	return p.buffer[:n-n%p.unit], nil
}

// bitReader turns one bit of each logic sample into a byte.
type bitReader struct {
	*pieces
	bit int
}

func (r *bitReader) Read(p []byte) (int, error) {
	if len(p) == 0 {
		return 0, nil
	}
	piece, err := r.next(len(p))
	unit, offset, shift := r.unit, r.bit/8, r.bit&7
	p = p[:len(piece)/unit]
	for i := range p {
		p[i] = piece[i*unit+offset] >> shift & 1 * logicHigh
	}
	return len(p), err
}
