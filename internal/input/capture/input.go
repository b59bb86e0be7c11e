package capture

import (
	"bufio"
	"context"
	"errors"
	"io"
	"os"
)

const unknownSize = -1

// input is a file or a stream, before its format is known.
type input struct {
	// The buffer is for headers and for looking ahead. Reads of samples are larger, and go past it.
	*bufio.Reader
	source io.Reader
	path   string // empty for a stream
	size   int64  // or unknownSize
	err    error  // from looking ahead
}

func newInput(ctx context.Context, source io.Reader, path string) *input {
	in := &input{source: source, path: path, size: unknownSize}
	if f, ok := source.(*os.File); ok {
		if info, err := f.Stat(); err == nil && info.Mode().IsRegular() {
			in.size = info.Size()
		}
	}
	if in.size == unknownSize && ctx.Done() != nil {
		source = &interruptible{ctx: ctx, source: source, results: make(chan readResult, 1)}
	}
	in.Reader = bufio.NewReaderSize(source, signednessLen)
	return in
}

// peek returns the next n bytes, or as many as there are, and leaves them unread.
func (in *input) peek(n int) []byte {
	head, err := in.Peek(n)
	if err != nil && !errors.Is(err, io.EOF) {
		in.err = err
	}
	return head
}

// whole returns the input for reading in any order, or nil if it is a stream.
func (in *input) whole() *io.SectionReader {
	if in.size == unknownSize {
		return nil
	}
	return io.NewSectionReader(in.source.(io.ReaderAt), 0, in.size)
}

// openFile is [os.Open], but gives up when ctx ends: a named pipe does not open
// until it has a writer. The garbage collector closes one that opens too late.
func openFile(ctx context.Context, path string) (*os.File, error) {
	var f *os.File
	opened := make(chan error, 1)
	go func() {
		var err error
		f, err = os.Open(path)
		opened <- err
	}()
	select {
	case err := <-opened:
		return f, err
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}

// interruptible reads a pipe, whose Read may block for ever, until ctx ends.
// It has its own buffer, since a read that is given up may still fill it.
type interruptible struct {
	ctx     context.Context
	source  io.Reader
	buffer  []byte
	results chan readResult
}

type readResult struct {
	n   int
	err error
}

func (r *interruptible) Read(p []byte) (int, error) {
	if err := r.ctx.Err(); err != nil {
		return 0, err
	}
	if len(r.buffer) < len(p) {
		r.buffer = make([]byte, len(p))
	}
	go func(buffer []byte) {
		n, err := r.source.Read(buffer)
		r.results <- readResult{n, err}
	}(r.buffer[:len(p)])
	select {
	case result := <-r.results:
		return copy(p, r.buffer[:result.n]), result.err
	case <-r.ctx.Done():
		return 0, r.ctx.Err()
	}
}

// exactReader reads as many bytes as a header promised, and fails if there are fewer.
type exactReader struct {
	source io.Reader
	left   int64
}

func (r *exactReader) Read(p []byte) (int, error) {
	if r.left == 0 {
		return 0, io.EOF
	}
	n, err := r.source.Read(p[:min(int64(len(p)), r.left)])
	if r.left -= int64(n); err == io.EOF && r.left > 0 {
		err = io.ErrUnexpectedEOF
	}
	return n, err
}

// endedAs returns meaning in place of an error that only says that the input ended.
func endedAs(meaning, err error) error {
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return meaning
	}
	return err
}
